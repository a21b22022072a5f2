"""Learn how dense, place by place, one sensor's detections are that no track explains.

They are clutter, and the first detections of new targets.
"""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.arrays import Array, determinant, identity, nearest
from tfot_ros.core.sensing.detections import Detections

NEIGHBOURS = 10
CHANCE_ABOVE, CHANCE_BELOW = 2.0, 6.0
"""A local estimate may stray by these factors from the typical density by chance alone."""
UNSETTLED = 3
"""The points of so many newest scans may be a new target's own, and wait if there are others."""
LEAST_REACH = 2.0
"""In noise deviations. Were the map any finer, a standing target would be its own clutter."""
EMPTY_REACH = 60.0
"""Where the map holds too few points, the others count as this many noise deviations away."""
LEAST_SCANS, MOST_SCANS, ENOUGH_POINTS = 4, 100, 200

# The volume of a ball is this factor times sqrt(det) of the scatter of points that fill it.
_VOLUME = {2: 4 * math.pi, 3: 4 / 3 * math.pi * 5**1.5}


class ClutterMap:
    def __init__(self, axes: int) -> None:
        self.scans = 0.0
        """A scan that shows a part of the scene counts as that part."""
        self._forgotten = 0.0
        self._points: Array = np.empty((0, axes + 3))
        """Position; ``scans`` when it came; range rate; and the logarithm of the local estimate
        there, from before it joined the map."""
        self._local: Array = np.empty(0)
        self.typical = math.nan
        """The density at a typical point; NaN until there are a few."""

    @property
    def rate(self) -> float:
        """Points a scan."""
        return float(len(self._points) / max(self.scans - self._forgotten, 1))

    def density(self, look: Look) -> Array:
        """Per scan and m^d: the typical density, as far as the local estimate allows. By itself
        that is noisy, and false tracks would start wherever it happens to be low."""
        self._local = local = self._local_density(look) if len(look.variance) else look.variance
        if math.isnan(self.typical):
            return local
        dense = local * np.minimum(local / (CHANCE_ABOVE**2 * self.typical), 1)
        return np.minimum(np.maximum(self.typical, dense), local * CHANCE_BELOW)

    def _local_density(self, look: Look) -> Array:
        """k / (volume * scans), from the k nearest points.

        The volume is the ellipsoid that they fill, so a shoreline counts as the strip it is. The
        scans are twice their mean age, so new clutter counts at once.
        """
        position, axes = look.detections.position, look.noise.shape[1]
        points, newest = self._points, self.scans
        settled = points[:, axes].searchsorted(newest - UNSETTLED, side="right")
        if settled >= NEIGHBOURS:
            points, newest = points[:settled], newest - UNSETTLED
        near = points.take(nearest(points[:, :axes], position, NEIGHBOURS), 0)
        found = near.shape[1]
        offsets = near[..., :axes] - position[:, None]
        scatter = offsets.swapaxes(1, 2) @ offsets / NEIGHBOURS + LEAST_REACH**2 * look.noise
        if found < NEIGHBOURS:
            reach = scatter.trace(0, 1, 2) + EMPTY_REACH**2 * look.variance
            scatter += ((1 - found / NEIGHBOURS) * reach)[:, None, None] * identity(axes)
            scans = min(max(self.scans, 1), MOST_SCANS)
        else:
            scans = 2 * newest + 1 - near[..., axes].sum(axis=1) * (2 / found)
        # Rounding may leave points on a line with no width at all.
        size = np.maximum(determinant(scatter), look.variance**axes)
        return max(found - 1, 1) / _VOLUME[axes] / (np.sqrt(size) * scans)

    def rate_density(self, detections: Detections) -> Array:
        """Per m/s, from how closely the clutter's range rates lie about these."""
        rates, variance = detections.range_rate, detections.range_rate_variance
        assert rates is not None and variance is not None
        known, noise = self._points[:, -2], np.sqrt(variance)
        known = np.sort(known[np.isfinite(known)])
        if len(known) < NEIGHBOURS:
            return 1 / (EMPTY_REACH * noise)
        half = max(NEIGHBOURS // 2, len(known) // 20)
        at = known.searchsorted(rates)
        low, high = np.maximum(at - half, 0), np.minimum(at + half, len(known) - 1)
        width = np.fmax(known[high], rates) - np.fmin(known[low], rates) + 2 * noise
        return (high - low) / (len(known) * width)

    def learn(self, look: Look, unclaimed: Array, share: float) -> None:
        """Add these rows of a scan, and forget the scans that the map can do without."""
        self.scans += share
        points, detections = self._points, look.detections
        if len(unclaimed):
            new = np.empty((len(unclaimed), points.shape[1]))
            rates = detections.range_rate
            new[:, :-3], new[:, -3] = detections.position.take(unclaimed, 0), self.scans
            new[:, -2] = np.nan if rates is None else rates[unclaimed]
            new[:, -1] = np.log(self._local[unclaimed]) if len(points) >= NEIGHBOURS else np.nan
            points = np.concatenate([points, new])
        needless = points[-ENOUGH_POINTS, -3] - 1 if len(points) > ENOUGH_POINTS else 0
        needless = min(needless, self.scans - LEAST_SCANS)
        self._forgotten = max(self._forgotten, needless, self.scans - MOST_SCANS)
        self._points = points[points[:, -3].searchsorted(self._forgotten, side="right") :]
        logs = self._points[:, -1]
        logs = logs[logs == logs]
        self.typical = math.exp(logs.sum() / len(logs)) if len(logs) >= NEIGHBOURS else math.nan
