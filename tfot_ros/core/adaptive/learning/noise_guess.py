"""The noise with which tracks start, until they show the true one: a share of the scene's scale."""

from __future__ import annotations

import math
from collections.abc import Reversible, Sequence

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.learning.noise import ROUNDING
from tfot_ros.core.arrays import dot, median
from tfot_ros.core.measurements import Measurements

SPACING = 16.0
"""The usual distance between a scan's detections, in noise deviations."""
BOX_SIDE = 50.0
"""A box's side, likewise. It is also the most that is learned, since a detector errs alike for
many frames, which no difference shows."""
EMPTY_SCAN = -0.6
"""What one adds to the log odds of a lone object, where a scan with one detection adds 1."""


class LoneObject:
    """Clutter seldom gives exactly one detection scan after scan, so such a run is one object."""

    def __init__(self) -> None:
        self._log_odds = math.nan

    @property
    def is_likely(self) -> bool:
        return self._log_odds >= 3

    @property
    def is_unlikely(self) -> bool:
        return self._log_odds < -1

    def note(self, count: int, is_regular: bool) -> None:
        """A scan had so many detections. Those before the first detection tell nothing."""
        if math.isnan(self._log_odds) and count:
            self._log_odds = -1.0
        change = {0: EMPTY_SCAN, 1: 1}.get(count, -math.inf) - 3 * (not is_regular)
        self._log_odds = min(max(self._log_odds + change, -3), 3)


def spacing(scans: Reversible[Measurements]) -> float:
    """The usual distance from a detection to the next in its scan, in m; NaN if there is none."""
    squared: list[float] = []
    for points in (scan.position for scan in reversed(scans) if len(scan) > 1):
        offsets = points[kernels.nearest(points, points, 2)] - points[:, None]
        squared += dot(offsets, offsets).max(axis=1).tolist()
        if len(squared) > SPACING:
            break
    return math.sqrt(median(np.array(squared))) if squared else math.nan


def guessed_noise(scans: Sequence[Measurements], lone: LoneObject) -> float:
    """A deviation in m; NaN while the scans show no scale.

    One object's second differences are its noise, and few, so that guess errs on the high side.
    Any other is the smaller, the fewer detections a scan has: their spacing is then that of the
    whole scene.
    """
    counts = [len(scan) for scan in scans]
    points = np.concatenate([scan.position for scan in scans])[-4:]
    if lone.is_likely and len(points) > 2:
        variance = (np.diff(points, 2, axis=0) ** 2).mean() / 3
        is_real = variance > ROUNDING * (points.var(axis=0).sum() + ROUNDING * (points**2).max())
        return math.sqrt(variance) if is_real else math.nan
    apart = spacing(scans)
    if math.isnan(apart) and lone.is_unlikely:
        apart = math.dist(points[-2:][0], points[-1])
    return float(apart / SPACING / (1 + 2 / np.mean(counts[-3:]))) or math.nan
