"""Learn how dense one sensor's clutter is, place by place, from detections that no track took."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tfot_ros.core.arrays import Array, Rows, determinant, identity, mean_variance, nearest
from tfot_ros.core.sensing.detections import Detections

NEIGHBOURS = 10
CHANCE_ABOVE, CHANCE_BELOW = 3.0, 6.0
"""A local estimate may stray by these factors from the typical density by chance alone."""
ONE_PLACE, BLUR = 2.2, 5.0
"""Points that scatter no more than the first, in noise deviations, are spread by the second: else
a standing target would be its own clutter."""
EMPTY_REACH = 100.0
"""Where the map holds too few points, the others count as this many noise deviations away."""
LEAST_SCANS, MOST_SCANS, ENOUGH_POINTS = 4, 100, 200

# The volume of a ball is this factor times sqrt(det) of the scatter of points that fill it.
_VOLUME = {2: 4 * math.pi, 3: 4 / 3 * math.pi * 5**1.5}


@dataclass
class Clutter(Rows):
    """What clutter is like at each detection of a scan."""

    density: Array
    """Points per scan and m^d."""
    local_density: Array
    rate_density: Array
    """Probability density of range rates, per m/s; NaN without Doppler."""


class ClutterMap:
    def __init__(self, dimensions: int) -> None:
        self.scans = 0
        self._forgotten = 0
        self._scan: Array = np.empty(0, int)
        self._position: Array = np.empty((0, dimensions))
        self._rate: Array = np.empty(0)
        self._log_density: Array = np.empty(0)
        """The local estimate at each of the newest points, from before it joined the map."""

    @property
    def rate(self) -> float:
        """Points a scan."""
        return len(self._scan) / max(self.scans - self._forgotten, 1)

    @property
    def typical(self) -> float:
        """The density at a typical clutter point; NaN until there are a few."""
        logs = self._log_density
        return math.exp(logs.sum() / len(logs)) if len(logs) >= NEIGHBOURS else math.nan

    def at(self, detections: Detections) -> Clutter:
        """The density is the typical one, as far as the local estimate allows. By itself that is
        noisy, and false tracks would start wherever it happens to be low."""
        local = self._local_density(detections)
        density = np.minimum(np.maximum(self.typical, local / CHANCE_ABOVE), local * CHANCE_BELOW)
        density = local if math.isnan(self.typical) else density
        return Clutter(density, local, self._rate_density(detections))

    def learn(self, detections: Detections, clutter: Clutter, unclaimed: Array) -> None:
        """Add these rows of a scan, and forget the scans that it can do without."""
        if len(self._scan) >= NEIGHBOURS:
            logs = np.log(clutter.local_density[unclaimed])
            self._log_density = np.concatenate([self._log_density[-ENOUGH_POINTS:], logs])
        self.scans += 1
        scan = np.concatenate([self._scan, np.full(len(unclaimed), self.scans)])
        needless = int(scan[-ENOUGH_POINTS]) - 1 if len(scan) > ENOUGH_POINTS else 0
        needless = min(needless, self.scans - LEAST_SCANS)
        self._forgotten = max(self._forgotten, needless, self.scans - MOST_SCANS)
        first = scan.searchsorted(self._forgotten, side="right")
        self._scan = scan[first:]
        self._position = np.concatenate([self._position, detections.position.take(unclaimed, 0)])[
            first:
        ]
        self._rate = np.concatenate([self._rate, detections.rate[unclaimed]])[first:]

    def _local_density(self, detections: Detections) -> Array:
        """k / (volume * scans), from the k nearest points.

        The volume is the ellipsoid that they fill, so a shoreline counts as the strip it is. The
        scans are twice their mean age, so new clutter counts at once.
        """
        noise, axes = detections.covariance, detections.position.shape[1]
        rows = nearest(self._position, detections.position, NEIGHBOURS)
        found = rows.shape[1]
        offsets = self._position.take(rows, 0) - detections.position[:, None]
        scatter = offsets.swapaxes(1, 2) @ offsets / NEIGHBOURS + noise
        spread, variance = mean_variance(scatter), mean_variance(noise)
        margin = np.where(spread < ONE_PLACE**2 * variance, BLUR**2 * variance, 1e-9 * spread)
        scans: int | Array = max(self.scans - self._forgotten, 1)
        if found < NEIGHBOURS:
            margin += (1 - found / NEIGHBOURS) * EMPTY_REACH**2 * variance
        else:
            scans = 2 * self.scans + 1 - self._scan[rows].sum(axis=1) * (2 / found)
        size = determinant(scatter + margin[:, None, None] * identity(axes))
        return max(found - 1, 1) / _VOLUME[axes] / (np.sqrt(size) * scans)

    def _rate_density(self, detections: Detections) -> Array:
        """From how closely the clutter's range rates lie about each detection's."""
        rates = detections.rate
        if not np.isfinite(rates).any():
            return rates
        noise, known = (
            np.sqrt(detections.rate_variance),
            np.sort(self._rate[np.isfinite(self._rate)]),
        )
        if len(known) < NEIGHBOURS:
            return 1 / (EMPTY_REACH * noise)
        half = max(NEIGHBOURS // 2, len(known) // 20)
        at = known.searchsorted(rates)
        low, high = np.maximum(at - half, 0), np.minimum(at + half, len(known) - 1)
        width = np.fmax(known[high], rates) - np.fmin(known[low], rates) + 2 * noise
        return (high - low) / (len(known) * width)
