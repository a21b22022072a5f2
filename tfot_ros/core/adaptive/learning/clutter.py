"""Learn how dense, place by place, one sensor's detections are that no track explains.

They are clutter, and the first detections of new targets.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.arrays import Array, full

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


@dataclass(slots=True)
class _Points:
    position: Array
    came: Array
    """At which count of scans."""
    range_rate: Array
    log_density: Array
    """Of the local estimate before it came; NaN if there were too few points for one."""


class ClutterMap:
    def __init__(self, axes: int) -> None:
        self.scans = 0.0
        """A scan that shows a part of the scene counts as that part."""
        self._forgotten = self._tidied = 0.0
        self._points = _Points(np.empty((0, axes)), *np.empty((3, 0)))
        self.typical = math.nan
        """The density at a typical point; NaN until there are a few."""

    @property
    def rate(self) -> float:
        """Points a scan."""
        return len(self._points.came) / max(self.scans - self._forgotten, 1)

    def moderated(self, local: Array) -> Array:
        """The typical density, as far as the local estimate allows. By itself that is noisy, and
        false tracks would start wherever it happens to be low."""
        if math.isnan(self.typical):
            return local
        return kernels.moderated(local, self.typical, CHANCE_ABOVE, CHANCE_BELOW)

    def local_density(self, scan: CalibratedScan) -> Array:
        """Per scan and m^d, from the nearest points. Their volume is the ellipsoid that they fill,
        so a shoreline counts as the strip it is. Their time is twice their mean age, so new
        clutter counts at once."""
        places, came, newest = self._points.position, self._points.came, self.scans
        if (settled := self._count_until(newest - UNSETTLED)) >= NEIGHBOURS:
            places, came, newest = places[:settled], came[:settled], newest - UNSETTLED
        known = places, kernels.gaps(came, newest)
        asked, watched = (scan.position, scan.noise, scan.variance), min(max(self.scans, 1), MEMORY)
        return kernels.local_density(*known, *asked, NEIGHBOURS, FINEST, EMPTY_REACH, watched)

    def range_rate_density(self, scan: CalibratedScan) -> Array:
        """Per m/s, from how closely the clutter's range rates lie about the scan's."""
        rates, variance = scan.detections.range_rate, scan.detections.range_rate_variance
        assert rates is not None and variance is not None
        known, noise = self._points.range_rate, np.sqrt(variance)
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
        if len(rows):
            columns = scan.position, scan.detections.range_rate, local
            position, rates, density = kernels.take(columns, rows)
            unknown = full(len(rows), math.nan)
            new = _Points(
                position,
                full(len(rows), self.scans),
                unknown if rates is None else rates,
                np.log(density) if len(self._points.came) >= NEIGHBOURS else unknown,
            )
            self._points = kernels.join([self._points, new])
        if self.scans < NEIGHBOURS or self.scans >= self._tidied + UNSETTLED:
            self._tidy()

    def recount(self, share: float) -> None:
        """Each scan so far has proved to show only this share of the scene."""
        self._points.came *= share
        self._points.log_density -= math.log(share)
        self.scans, self._forgotten = share * self.scans, share * self._forgotten
        self._tidy()

    def _tidy(self) -> None:
        """Forget what is too old or not needed, and work out the typical density."""
        came, self._tidied = self._points.came, self.scans
        needless = came.item(-2 * MEMORY) - 1 if len(came) > 2 * MEMORY else 0
        needless = min(needless, self.scans - UNSETTLED - 1)
        self._forgotten = max(self._forgotten, needless, self.scans - MEMORY)
        if old := self._count_until(self._forgotten):
            self._points = kernels.take(self._points, np.arange(old, len(came)))
        mean, count = kernels.finite_mean(self._points.log_density)
        self.typical = math.exp(mean) if count >= NEIGHBOURS else math.nan

    def _count_until(self, scans: float) -> int:
        return int(self._points.came.searchsorted(scans, "right"))
