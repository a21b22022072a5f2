"""Learn how dense, place by place, one sensor's detections are that no track explains.

They are clutter, and the first detections of new targets.
"""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.arrays import Array, determinant, identity, nearest, total

NEIGHBOURS = 10
"""The local density is that of so many points."""
CHANCE_ABOVE = 2.0
"""A local estimate may exceed the typical density by this factor through chance alone."""
CHANCE_BELOW = 6.0
"""Or fall short of it by this one."""
UNSETTLED = 3
"""Scans. Their points may be a new target's own, and wait if there are others."""
FINEST = 2.0
"""In noise deviations. Were the map any finer, a standing target would be its own clutter."""
EMPTY_REACH = 60.0
"""In noise deviations: how far off the neighbours count that the map lacks."""
MEMORY = 100
"""In scans. The map forgets sooner once it has twice as many points."""

# The volume of a ball is this factor times sqrt(det) of the scatter of points that fill it.
_VOLUME = {2: 4 * math.pi, 3: 4 / 3 * math.pi * 5**1.5}
_SCAN, _RANGE_RATE, _LOG_DENSITY = range(-3, 0)


class ClutterMap:
    def __init__(self, axes: int) -> None:
        self.scans = 0.0
        """A scan that shows a part of the scene counts as that part."""
        self._forgotten = self._tidied = 0.0
        self._points: Array = np.empty((0, axes + 3))
        """Position; ``scans`` when it came; range rate; and the local estimate before it came."""
        self.typical = math.nan
        """The density at a typical point; NaN until there are a few."""

    @property
    def rate(self) -> float:
        """Points a scan."""
        return float(len(self._points) / max(self.scans - self._forgotten, 1))

    def moderated(self, local: Array) -> Array:
        """The typical density, as far as the local estimate allows. By itself that is noisy, and
        false tracks would start wherever it happens to be low."""
        if math.isnan(self.typical):
            return local
        dense = np.minimum(local * local / (CHANCE_ABOVE**2 * self.typical), local)
        return np.minimum(np.maximum(self.typical, dense), local * CHANCE_BELOW)

    def local_density(self, scan: CalibratedScan) -> Array:
        """Per scan and m^d: k / (volume * scans), from the k nearest points.

        The volume is the ellipsoid that they fill, so a shoreline counts as the strip it is. The
        scans are twice their mean age, so new clutter counts at once.
        """
        position, axes = scan.position, scan.position.shape[1]
        points, newest = self._points, self.scans
        settled = points[:, _SCAN].searchsorted(newest - UNSETTLED, side="right")
        if settled >= NEIGHBOURS:
            points, newest = points[:settled], newest - UNSETTLED
        near = points.take(nearest(points[:, :axes], position, NEIGHBOURS), 0)
        found = near.shape[1]
        offsets = near[..., :axes] - position[:, None]
        scatter = offsets.swapaxes(1, 2) @ offsets / NEIGHBOURS + FINEST**2 * scan.noise
        if found < NEIGHBOURS:
            reach = scatter.trace(0, 1, 2) + EMPTY_REACH**2 * scan.variance
            scatter += ((1 - found / NEIGHBOURS) * reach)[:, None, None] * identity(axes)
            scans = min(max(self.scans, 1), MEMORY)
        else:
            scans = 2 * newest + 1 - total(near[..., _SCAN]) * (2 / found)
            scans /= 1 + (found / len(points)) ** 2 / 2  # of a few, all lie to one side
        # Rounding may leave points on a line with no width at all.
        size = np.maximum(determinant(scatter), scan.variance**axes)
        return max(found - 1, 1) / _VOLUME[axes] / (np.sqrt(size) * scans)

    def range_rate_density(self, scan: CalibratedScan) -> Array:
        """Per m/s, from how closely the clutter's range rates lie about the scan's."""
        rates, variance = scan.detections.range_rate, scan.detections.range_rate_variance
        assert rates is not None and variance is not None
        known, noise = self._points[:, _RANGE_RATE], np.sqrt(variance)
        known = np.sort(known[np.isfinite(known)])
        if len(known) < NEIGHBOURS:
            return 1 / (EMPTY_REACH * noise)
        at = known.searchsorted(rates)
        low, high = np.maximum(at - NEIGHBOURS, 0), np.minimum(at + NEIGHBOURS, len(known) - 1)
        width = np.fmax(known[high], rates) - np.fmin(known[low], rates) + 2 * noise
        return (high - low) / (len(known) * width)

    def add(self, scan: CalibratedScan, rows: Array, local: Array, share: float) -> None:
        """Add these rows of a scan, which showed this share of the scene."""
        self.scans += share
        points, rates = self._points, scan.detections.range_rate
        if len(rows):
            new = np.empty((len(rows), points.shape[1]))
            new[:, :_SCAN], new[:, _SCAN] = scan.position.take(rows, 0), self.scans
            new[:, _RANGE_RATE] = np.nan if rates is None else rates[rows]
            new[:, _LOG_DENSITY] = np.log(local[rows]) if len(points) >= NEIGHBOURS else np.nan
            points = np.concatenate([points, new])
        self._points = points
        if self.scans < NEIGHBOURS or self.scans >= self._tidied + UNSETTLED:
            self._tidy()

    def recount(self, share: float) -> None:
        """Each scan so far has proved to show only this share of the scene."""
        self._points[:, _SCAN] *= share
        self._points[:, _LOG_DENSITY] -= math.log(share)
        self.scans, self._forgotten = share * self.scans, share * self._forgotten
        self._tidy()

    def _tidy(self) -> None:
        """Forget what is too old or not needed, and work out the typical density."""
        came, self._tidied = self._points[:, _SCAN], self.scans
        needless = came[-2 * MEMORY] - 1 if len(came) > 2 * MEMORY else 0
        needless = min(needless, self.scans - UNSETTLED - 1)
        self._forgotten = max(self._forgotten, needless, self.scans - MEMORY)
        self._points = self._points[came.searchsorted(self._forgotten, side="right") :]
        logs = self._points[:, _LOG_DENSITY]
        logs = logs[np.isfinite(logs)]
        self.typical = math.exp(logs.sum() / len(logs)) if len(logs) >= NEIGHBOURS else math.nan
