"""Check past forecasts against the detections that followed, and so make their ellipses honest.

The modes tell how a target has moved, not what it may do next: one who stands may walk off. As in
conformal prediction, the margin is the least that would have held 95% of the recent forecasts.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import chdtri

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import Estimates, Hit, picked
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array

OUTSIDE = 0.05
"""The share of the truth that the ellipse may miss."""
HORIZON_SCANS = 8
HORIZON = 2.0
"""In s. Forecasts are checked this far ahead, or so many scans if that is further."""
MEMORY = 500
"""In forecasts."""
MOST_TRACKS = 8
"""Checked in one round, which comes twice a horizon."""
PER_TRACK = 4
"""Forecasts of each, in one round."""
OWN_SHARE = 0.25
"""The margin grows as this power of a target's own agility. The rest is the scene's."""
UNCHECKED = 8.0
"""About how many noise deviations a target may stray within the horizon, until the checks tell."""
PRIOR_MISSES = 0.6
"""What counts against each smaller margin at first."""

_STRAYING = np.append(np.zeros(10), np.geomspace(0.4, 400, 40))
"""For each margin, likewise."""
_FACTORS = np.append(np.geomspace(0.08, 1, 10), (1 + _STRAYING[10:] ** 2) ** 0.08)
"""And its factor on the model's own variance of the motion."""


class ForecastCheck:
    def __init__(self, imm: Imm) -> None:
        self._imm = imm
        self._edge = chdtri(imm.axes, OUTSIDE)
        """Of the ellipse, as a squared Mahalanobis distance."""
        self._misses = PRIOR_MISSES * (_STRAYING < UNCHECKED)
        """For each margin, how many of the forecasts would have missed."""
        self._count, self._rounds = 0.0, 0
        self._time, self._horizon = -math.inf, HORIZON
        self._choose()

    def widened(self, estimates: Estimates) -> tuple[Array, Array]:
        """Their covariances and agilities, with the margin."""
        own = estimates.covariances, estimates.agilities, estimates.variances
        margin = self._factor, self._added * self._unit, OWN_SHARE
        return kernels.widen(*own, self._imm.axes, *margin)

    def follow(self, targets: Targets, time: float, interval: float) -> None:
        """After each scan. ``interval`` is the s between scans."""
        self._horizon = max(HORIZON_SCANS * interval, HORIZON)
        if time - self._time < (self._horizon - interval) / 2:
            return
        rows = targets.confirmed
        rows = rows[targets.realness[rows] > 0.5]
        stride = max(-(-len(rows) // MOST_TRACKS), 1)
        tracks = targets.hits[rows[self._rounds % stride :: stride]]
        if pairs := [pair for hits in tracks for pair in self._forecasts(hits)]:
            kept = 1 - len(pairs) / MEMORY
            self._misses = kept * self._misses + self._are_missed(pairs).sum(axis=0)
            self._count = kept * self._count + len(pairs)
            self._choose()
        self._time, self._rounds = time, self._rounds + 1

    def _forecasts(self, hits: Sequence[Hit]) -> Iterator[tuple[Hit, Hit]]:
        """Some of the hits since the last round, each behind the one from which it was forecast."""
        hits = hits if hits[0].scan.estimates else hits[2:]  # it takes three to show a motion
        times = [hit.scan.time for hit in hits]
        new = [row for row, time in enumerate(times) if time > self._time]
        ahead = np.array(times) + self._horizon
        for row in new[:: max(-(-len(new) // PER_TRACK), 1)]:
            origin = np.abs(ahead - times[row]).argmin()
            if times[row] - times[origin] > self._horizon / 2 and hits[origin].scan.estimates:
                yield hits[origin], hits[row]

    def _are_missed(self, pairs: Sequence[tuple[Hit, Hit]]) -> Array:
        """(forecasts, margins): whether the detection lies outside the ellipse, with its noise."""
        (origins, hits), axes = zip(*pairs, strict=True), self._imm.axes
        before = picked(origins, "estimates")
        places, noise = picked(hits, "position", "noise")
        lags = np.array([hit.scan.time - then.scan.time + then.scan.lag for then, hit in pairs])
        means = before.means.reshape(len(pairs), -1, axes)
        forecasts = means, before.covariances, lags, before.agilities, before.variances
        margins = _FACTORS, self._unit * _STRAYING**2, OWN_SHARE
        squared = kernels.forecast_distances(*forecasts, places, noise, *margins)
        return np.asarray(squared > self._edge)

    @property
    def _unit(self) -> float:
        """The added agility's unit lies between the target's own, and 3 variance / horizon^3,
        which strays by a noise deviation within the horizon. This is its constant factor."""
        return float((3 / self._horizon**3) ** (1 - OWN_SHARE))

    def _choose(self) -> None:
        least = np.count_nonzero(self._misses[:-1] > OUTSIDE * self._count)
        self._factor, self._added = float(_FACTORS[least]), float(_STRAYING[least]) ** 2
