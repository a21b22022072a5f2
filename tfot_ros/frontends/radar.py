"""Tell whether a radar's objects have velocities over the ground, or relative to the radar.

radar_msgs asks for the second, and Nebula sends the first. They differ only while the radar moves.
"""

from __future__ import annotations

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array, dot, unit
from tfot_ros.core.sensing.checks import LARGEST_VALUE
from tfot_ros.core.sensing.doppler import Doppler
from tfot_ros.frontends.boxes import BoxFrontEnd
from tfot_ros.frontends.setup import Setup
from tfot_ros.journal import Journal

DOUBT = 0.5
"""In m^2/s: the prior weight of relative velocities, which the message's definition asks for. It
equals that of an object approached at 1 m/s for half a second."""
STRAY = 1.0
"""In m: a step this far from what either kind of velocity says is from another object."""


class RadarFrontEnd(BoxFrontEnd):
    def __init__(self, setup: Setup, tracking_frame: str, dimensions: int) -> None:
        super().__init__(setup, tracking_frame, dimensions)
        self._converter.doppler = ObjectDoppler(setup.journal)


class ObjectDoppler(Doppler):
    """Along the line of sight u, an object moves u . dp = rate dt + (1 - k) u . ds in the world
    while the radar moves ds, where k is 0 for relative velocities and 1 for absolute ones. k is
    fitted by least squares over the whole run, in which the errors of successive steps cancel.
    """

    def __init__(self, journal: Journal) -> None:
        super().__init__(journal.dropped)
        self._journal = journal
        self._last: tuple[float, Array, Array] | None = None
        self._evidence, self._weight = 0.0, DOUBT

    def _by_velocity(self, sights: Array, rates: Array) -> Array | None:
        is_sound = dot(sights, sights) + rates**2 < LARGEST_VALUE
        self._weigh(*self._places[-1], sights[is_sound], rates[is_sound])
        relative = super()._by_velocity(sights, rates)
        if relative is None or abs(self._evidence / self._weight - 1) >= 0.5:
            return relative
        self._journal.note("the radar's velocities are over the ground, and are taken so")
        return np.zeros(len(rates))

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
