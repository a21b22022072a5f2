"""Check past forecasts against the detections that followed, and so make their ellipses honest.

The modes tell how a target has moved, not what it may do next: one who stands may walk off. As in
conformal prediction, the margin is the least that would have held 95% of the recent forecasts.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np
from scipy.special import chdtri

from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import Hit
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array, identity, mahalanobis, outer, read_only
from tfot_ros.core.fit import basis, for_each_axis, straying_variance

Number = TypeVar("Number", float, Array)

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
        self._misses = PRIOR_MISSES * (_STRAYING < UNCHECKED)
        """For each margin, how many of the forecasts would have missed."""
        self._count, self._rounds = 0.0, 0
        self._time, self._horizon = -math.inf, HORIZON
        self._choose()

    def widened(self, covariance: Array, agility: float, variance: float) -> tuple[Array, float]:
        """An estimate's covariance and agility with the margin, if its noise has this variance."""
        added = self._added * self._unit(agility, variance)
        return read_only(covariance * self._scaling), self._factor * agility + added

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
        hits = hits[2:] if hits[0].estimate is None else hits  # it takes three to show a motion
        times = np.array([hit.scan.time for hit in hits])
        new = (times > self._time).nonzero()[0]
        for row in new[:: max(-(-len(new) // PER_TRACK), 1)].tolist():
            origin = np.abs(times[row] - times - self._horizon).argmin()
            if times[row] - times[origin] > self._horizon / 2 and hits[origin].estimate:
                yield hits[origin], hits[row]

    def _are_missed(self, pairs: Sequence[tuple[Hit, Hit]]) -> Array:
        """(forecasts, margins): whether the detection lies outside the ellipse, with its noise."""
        imm, axes = self._imm, self._imm.axes
        rows = [self._columns(*pair) for pair in pairs]
        lags, means, covariances, agility, variance, places, noise = map(
            np.array, zip(*rows, strict=True)
        )
        design = for_each_axis(basis(lags, imm.order)[:, None], axes)
        errors = places - (design @ means[..., None])[..., 0]
        design = design[:, None] * self._deviations(_FACTORS)[:, None]
        spread = design @ covariances[:, None] @ design.swapaxes(2, 3) + noise[:, None]
        added = np.outer(self._unit(agility, variance), _STRAYING**2)
        straying = (np.outer(agility, _FACTORS) + added) * straying_variance(lags)[:, None]
        squared, _ = mahalanobis(
            errors[:, None], spread + straying[..., None, None] * identity(axes)
        )
        return np.asarray(squared > chdtri(axes, OUTSIDE))

    def _columns(self, origin: Hit, hit: Hit) -> tuple[Array | float, ...]:
        assert origin.estimate is not None
        (mean, covariance, weights, scale, _), then = origin.estimate, origin.scan
        lag, agility = (
            hit.scan.time - then.time + then.lag,
            self._imm.agility(weights, scale, then.interval),
        )
        return (
            lag,
            mean,
            covariance,
            agility,
            origin.variance,
            hit.position,
            hit.scan.noise[hit.row],
        )

    def _unit(self, agility: Number, variance: Number) -> Number:
        """Of the added agility: between the target's own, and the one that strays by a noise
        deviation within the horizon."""
        return agility**OWN_SHARE * (3 * variance / self._horizon**3) ** (1 - OWN_SHARE)

    def _choose(self) -> None:
        least = np.count_nonzero(self._misses[:-1] > OUTSIDE * self._count)
        self._factor, self._added = float(_FACTORS[least]), float(_STRAYING[least]) ** 2
        self._scaling = outer(self._deviations(_FACTORS[least]))

    def _deviations(self, factors: Array) -> Array:
        """The factor on each coefficient's deviation. The position's stays."""
        return np.sqrt(factors)[..., None] ** (np.arange(self._imm.size) >= self._imm.axes)
