"""Tell a dense cloud, whose returns are mostly of the surroundings, from a list of detections."""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array, dot
from tfot_ros.core.config import MAX_RETURNS
from tfot_ros.core.sensing.checks import NO_LIDAR, check_count
from tfot_ros.core.sensing.own_motion import OwnMotion
from tfot_ros.formats.raw import RawDetections
from tfot_ros.frontends.range_sensors.sweep import FARTHEST
from tfot_ros.journal import Journal

DENSE = 100
"""The least returns in a scan for a cloud to count as dense."""
FEW = 25
"""The least returns to stay dense, or to be so under ``background: remove``."""
STANDING = 0.5
"""With Doppler: the share of the returns that must stand still."""
MOVING = 0.25
"""In m/s: a return with a greater range rate of its own moves."""
SLIP = 0.05
"""The share of the sensor's speed that is added to ``MOVING``."""
FLAT = 0.25
"""In m: a cloud whose z spans no more is a 2-D lidar's."""
CLOSE = 0.15
"""In m: without Doppler, most returns must have a neighbour this near."""
CLUMPED = 0.4
"""That neighbour must also be within this share of the spacing of evenly strewn points."""
SAMPLES = 31
PATIENCE = 50
"""Scans that are not dense, which undo the verdict of as many that were."""


class Density:
    def __init__(self, journal: Journal) -> None:
        self._journal, self._own_motion, self._evidence = journal, OwnMotion(), 0
        self.has_doppler = False
        self.is_moving: Array | None = None
        """Whether each of the last scan's returns moves by its Doppler; None without any."""

    def is_dense(self, raw: RawDetections, is_asked: bool, min_range_rate: float) -> bool:
        """Take in a scan. ``is_asked``: the user has asked for the background to go."""
        least = FEW if is_asked or self._evidence else DENSE
        if len(raw) < least and not self._evidence:
            return False
        check_count(len(raw), MAX_RETURNS)
        is_finite, rates = dot(raw.positions, raw.positions) < FARTHEST**2, raw.range_rates
        points, self.is_moving = raw.positions[is_finite], None
        self.has_doppler |= rates is not None and bool((np.abs(rates) > 0).any())
        if rates is not None and self.has_doppler:
            standing = self._own_motion.standing_rates(raw.positions, rates, is_dense=True)
            slip = SLIP * np.abs(standing[is_finite]).max(initial=0)
            self.is_moving = np.abs(rates - standing) > (min_range_rate or MOVING + slip)
        elif not is_flat(points):
            check_count(len(raw))
            if self._evidence:
                self._journal.note(f"the cloud is not flat, and has no Doppler: {NO_LIDAR}", True)
        if len(points) < least:
            seems_dense = False
        elif self.is_moving is not None:
            seems_dense = bool(self.is_moving[is_finite].mean() < 1 - STANDING)
        else:
            seems_dense = _lie_on_surfaces(points[:, :2])
        self._evidence = min(max(self._evidence + (1 if seems_dense else -1), 0), PATIENCE)
        return self._evidence > 0


def is_flat(points: Array) -> bool:
    return not points[:, 2:].size or bool(np.ptp(points[:, 2]) <= FLAT)


def _lie_on_surfaces(points: Array) -> bool:
    samples = points[np.linspace(0, len(points) - 1, SAMPLES).astype(int)]
    apart = np.hypot(*(points[kernels.nearest(points, samples, 2)[:, 1]] - samples).T)
    even = math.sqrt(np.ptp(points, axis=0).max() ** 2 / len(points)) / 2
    return bool(np.median(apart) < min(CLOSE, CLUMPED * even))
