"""Estimate a radar's own velocity from Doppler: all that stands recedes at -u . v."""

from __future__ import annotations

from collections import deque

import numpy as np

from tfot_ros.core.arrays import Array, dot, unit

LEAST_RETURNS = 6
MOST_RETURNS = 200
LEAST_SCANS = 3
"""Scans that must show the radar's motion, since one scan's false returns may agree by chance."""
TRIALS = 24
"""Velocities that are tried, each from a few returns. So many scans are remembered too."""
TOLERANCE = 0.15
"""In m/s: most returns must agree this well, and the sensor must be faster than that."""
SPREAD = 0.25
"""They must spread over so many rad, and this share of their range, or they may be one object."""


class OwnMotion:
    def __init__(self) -> None:
        self._shown: deque[bool] = deque(maxlen=TRIALS)
        self._velocity = np.zeros(3)
        self.speed = 0.0
        """In m/s, when it last showed clearly."""

    @property
    def is_moving(self) -> bool:
        return sum(self._shown) >= max(len(self._shown) / 3, LEAST_SCANS)

    def standing_rates(self, points: Array, rates: Array, is_dense: bool = False) -> Array:
        """The range rate that each of a scan's points has if it stands still in the world.

        One dense scan is enough to show the sensor's motion.
        """
        directions = unit(points)
        rows = np.isfinite(rates + dot(points, points)).nonzero()[0]
        rows = rows[np.lexsort(points[rows].T)][:: len(rows) // MOST_RETURNS + 1]
        if len(rows) >= LEAST_RETURNS:
            velocity, agree = _consensus(directions[rows], rates[rows])
            ranges, speed = np.linalg.norm(points[rows[agree]], axis=1), np.linalg.norm(velocity)
            is_shown = (
                agree.mean() > 0.5
                and speed > TOLERANCE
                and np.mean(np.abs(rates[rows[agree]]) > TOLERANCE) > 0.5
                and np.sqrt(directions[rows[agree]].var(axis=0).sum()) > SPREAD
                and ranges.std() > SPREAD * ranges.mean()
                and _are_three_places(points[rows[agree]], SPREAD * ranges.mean())
            )
            self._shown.append(bool(is_shown))
            self._velocity[: len(velocity)] = velocity
            self.speed = float(speed) if is_shown else self.speed
        is_moving = self.is_moving or (is_dense and bool(self._shown) and self._shown[-1])
        return -directions @ self._velocity[: points.shape[1]] * is_moving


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


def _are_three_places(points: Array, gap: float) -> bool:
    """Some velocity in a plane explains any two objects, however they move."""
    for _ in range(2):
        points = points[np.linalg.norm(points - points[:1], axis=1) > gap]
    return bool(len(points))


def _least_squares(directions: Array, rates: Array) -> Array:
    """A slight pull towards rest settles the axes that the returns do not show."""
    across = directions.swapaxes(-1, -2)
    normal = across @ directions + 1e-3 * np.eye(directions.shape[-1])
    return np.linalg.solve(normal, -across @ rates[..., None])[..., 0]
