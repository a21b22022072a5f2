"""Estimate a radar's own velocity from Doppler: all that stands recedes at -u . v."""

from __future__ import annotations

from collections import deque

import numpy as np

from tfot_ros.core.arrays import Array, dot, unit

LEAST_RETURNS, MOST_RETURNS = 6, 200
TRIALS = 24
"""Velocities that are tried, each from a few returns."""
TOLERANCE, MAJORITY = 0.15, 0.5
"""In m/s, plus a twentieth of the speed: over this share of the returns must agree so well."""
BEARINGS, RANGES = 0.25, 0.25
"""They must spread over so many rad, and this share of their range, or they may be one object."""
SLOWEST = 0.2
"""In m/s: a slower sensor stands still."""
SCANS, MOVING_SHARE = 30, 0.3
"""It moves if this share of so many scans have shown that."""


class OwnMotion:
    def __init__(self) -> None:
        self._shown: deque[bool] = deque(maxlen=SCANS)
        self._velocity = np.zeros(3)
        self.speed = 0.0
        """In m/s, when it last showed clearly."""

    @property
    def is_moving(self) -> bool:
        return sum(self._shown) > MOVING_SHARE * max(len(self._shown), 3)

    def standing_rates(self, points: Array, rates: Array) -> Array:
        """The range rate that each of a scan's points has if it stands still in the world."""
        directions = unit(points)
        rows = np.isfinite(rates + dot(points, points)).nonzero()[0]
        rows = rows[np.lexsort(points[rows].T)][:: len(rows) // MOST_RETURNS + 1]
        if len(rows) >= LEAST_RETURNS:
            velocity, agree = _consensus(directions[rows], rates[rows])
            ranges, speed = np.linalg.norm(points[rows[agree]], axis=1), np.linalg.norm(velocity)
            is_shown = (
                agree.mean() > MAJORITY
                and speed > SLOWEST
                and np.mean(np.abs(rates[rows[agree]]) > TOLERANCE) > MAJORITY
                and np.sqrt(directions[rows[agree]].var(axis=0).sum()) > BEARINGS
                and ranges.std() > RANGES * ranges.mean()
            )
            self._shown.append(bool(is_shown))
            self._velocity[: len(velocity)] = velocity
            self.speed = float(speed) if is_shown else self.speed
        return -directions @ self._velocity[: points.shape[1]] * self.is_moving


def _consensus(directions: Array, rates: Array) -> tuple[Array, Array]:
    """The velocity that most of the returns agree with, and which they are."""
    count, axes = directions.shape
    picks = np.random.default_rng(0).integers(count, size=(TRIALS, axes))
    trials = _least_squares(directions[picks], rates[picks])
    tolerance = TOLERANCE + np.median(np.abs(rates)) / 20
    agree = np.abs(trials @ directions.T + rates) < tolerance
    agree = agree[agree.sum(axis=1).argmax()]
    velocity = _least_squares(directions[agree], rates[agree])
    return velocity, np.abs(directions @ velocity + rates) < tolerance


def _least_squares(directions: Array, rates: Array) -> Array:
    """A slight pull towards rest settles the axes that the returns do not show."""
    across = directions.swapaxes(-1, -2)
    normal = across @ directions + 1e-3 * np.eye(directions.shape[-1])
    return np.linalg.solve(normal, -across @ rates[..., None])[..., 0]
