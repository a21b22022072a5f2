"""Tell whether a radar's objects have velocities over the ground, or relative to the radar.

radar_msgs asks for the second, and Nebula sends the first. They differ only while the radar moves.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array, dot, unit
from tfot_ros.core.sensing.checks import LARGEST_VALUE
from tfot_ros.core.sensing.pose_velocity import PoseVelocity
from tfot_ros.formats.raw import RawDetections
from tfot_ros.pipeline.journal import Journal

DOUBT = 0.5
"""In m^2/s: the weight of the message's own word, as that of an object approached at 1 m/s for
half a second."""
STRAY = 1.0
"""In m: a step this far from what either kind of velocity says is from another object."""


class RadarVelocities:
    """Of one radar.

    Along the line of sight u, an object moves u . dp = rate dt + (1 - k) u . ds in the world while
    the radar moves ds, where k is 0 for relative velocities and 1 for absolute ones. k is fitted by
    least squares over the whole run, in which the errors of successive steps cancel.
    """

    def __init__(self, journal: Journal) -> None:
        self._journal, self._velocity = journal, PoseVelocity()
        self._last: tuple[float, Array, Array] | None = None
        self._evidence, self._weight = 0.0, DOUBT

    @np.errstate(all="ignore")  # non-finite detections are the tracker's to drop
    def made_relative(self, raw: RawDetections, time: float, pose: Array) -> RawDetections:
        """With the range rates that a radar of this pose would measure."""
        assert raw.range_rates is not None
        offsets = raw.positions @ pose[:3, :3].T
        velocity = self._velocity.updated(time, pose[:3, 3])
        is_sound = dot(offsets, offsets) + raw.range_rates**2 < LARGEST_VALUE
        self._weigh(time, pose[:3, 3], offsets[is_sound], raw.range_rates[is_sound])
        if velocity is None or abs(self._evidence / self._weight - 1) >= 0.5:
            return raw
        self._journal.note("the radar's velocities are over the ground, and are taken so")
        return replace(raw, range_rates=raw.range_rates - unit(offsets) @ velocity)

    def _weigh(self, time: float, place: Array, offsets: Array, rates: Array) -> None:
        last, points = self._last, place + offsets
        self._last = time, place, points
        if last is None or not (time > last[0] and len(points) and len(last[2])):
            return
        lag, sight = time - last[0], unit(offsets)
        steps = points - last[2][kernels.nearest(last[2], points, 1)[:, 0]]
        approach = sight @ (place - last[1])
        excess = rates * lag + approach - dot(sight, steps)
        is_same = np.abs(excess - approach / 2) < np.abs(approach) / 2 + STRAY
        self._evidence += float(excess[is_same] @ approach[is_same]) / lag
        self._weight += float(approach[is_same] @ approach[is_same]) / lag
