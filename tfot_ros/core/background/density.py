"""Tell a dense cloud, whose returns are mostly of the surroundings, from a list of detections."""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array

DENSE = 100
"""Returns in a scan, that it takes at first."""
FEW = 25
"""Those that it takes to stay dense, or where the user has asked for the background to go."""
STANDING = 0.5
"""With Doppler: the share of them that must stand still."""
CLOSE = 0.15
"""Without: most must have a neighbour within so many m."""
CLUMPED = 0.4
"""And within this share of the distance that they would have if they were strewn evenly."""
SAMPLES = 31
PATIENCE = 50
"""Scans that are not dense, which undo the verdict of as many that were."""


class Density:
    def __init__(self) -> None:
        self._evidence = 0

    @property
    def is_dense(self) -> bool:
        return self._evidence > 0

    def least(self, is_asked: bool) -> int:
        return FEW if is_asked or self.is_dense else DENSE

    def note(self, points: Array, by_doppler: Array | None, is_asked: bool) -> None:
        """``points`` are the finite returns, and ``by_doppler`` says which of them move."""
        if len(points) < self.least(is_asked):
            seems_dense = False
        elif by_doppler is not None:
            seems_dense = bool(by_doppler.mean() < 1 - STANDING)
        else:
            seems_dense = _lie_on_surfaces(points[:, :2])
        self._evidence = min(max(self._evidence + (1 if seems_dense else -1), 0), PATIENCE)


def _lie_on_surfaces(points: Array) -> bool:
    samples = points[np.linspace(0, len(points) - 1, SAMPLES).astype(int)]
    apart = np.hypot(*(points[kernels.nearest(points, samples, 2)[:, 1]] - samples).T)
    even = math.sqrt(np.ptp(points, axis=0).max() ** 2 / len(points)) / 2
    return bool(np.median(apart) < min(CLOSE, CLUMPED * even))
