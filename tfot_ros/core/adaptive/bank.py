"""Fit each target's polynomial recursively, once for each of a ladder of agilities.

The recursion is the generalised least squares of all of a target's detections, at a fixed cost:
how far back a fit reaches follows from its agility alone.

``fits`` is (targets, m + m^2 + 2, levels). Each fit has its m coefficients, their covariance, its
agility and its probability. The levels come last, since NumPy is fast along long runs.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from tfot_ros.core.arrays import Array, inverse
from tfot_ros.core.fit import basis, for_each_axis
from tfot_ros.core.straying import straying, transition

LEVELS = 12
SHORTEST_MEMORY, MEMORY_STEP = 0.45, 1.7
"""The most agile fit remembers so many scans, and each next one this many times more."""
AGILITY, WEIGHT = -2, -1
"""Rows of ``fits``."""


def memories() -> Array:
    """How far back each level's fit reaches, in scans."""
    return SHORTEST_MEMORY * MEMORY_STEP ** np.arange(LEVELS)


class Bank:
    def __init__(self, order: int, axes: int) -> None:
        self.order, self.axes, self.size = order, axes, (order + 1) * axes
        self.rows = self.size + self.size**2 + 2
        self._forgetting = 1 / memories()
        self.ladder = memories() ** (-2.0 * order - 2)
        """The agilities, in noise variances per scan interval^(2 order + 1)."""

    def moments(self, fits: Array) -> Array:
        """A view, (n, 1 + m, m, levels): the coefficients, above their covariance."""
        return fits[:, :AGILITY].reshape(len(fits), self.size + 1, self.size, fits.shape[2])

    def blend(self, fits: Array, terms: int) -> Array:
        """The mean over the levels of the first coefficients, (n, terms * d)."""
        return (fits[:, : terms * self.axes] @ fits[:, WEIGHT, :, None])[..., 0]

    def predict(self, fits: Array, lag: float) -> Array:
        """The fits about a time ``lag`` s later: c <- A c, P <- A P A^T + q Q."""
        return _motion(self.order, self.axes, lag) @ fits

    def design(self, lag: float, derivative: int = 0) -> Array:
        """H, (d, m), which gives the position (or the velocity) at this lag."""
        return _design(self.order, self.axes, lag, derivative)

    def project(self, fits: Array, design: Array) -> tuple[Array, Array]:
        """H c above P H^T, (n, 1 + m, r, levels); and H P H^T. H is (r, m) or (n, r, m)."""
        cross = design[..., None, :, :] @ self.moments(fits)
        count, _, rank, levels = cross.shape
        spread = design @ cross[:, 1:].reshape(count, self.size, rank * levels)
        return cross, spread.reshape(count, rank, rank, levels)

    def positions(self, fits: Array, lag: float) -> tuple[Array, Array]:
        """``project`` for the position at this lag. A late detection has strayed on its own."""
        axes = self.axes
        if not lag:
            cross = self.moments(fits)[:, :, :axes]
            return cross, cross[:, 1 : 1 + axes]
        cross, spread = self.project(fits, self.design(lag))
        strayed = straying(self.order, axes, abs(lag))[:axes, :axes, None]
        return cross, spread + strayed * fits[:, AGILITY, None, None]

    def correct(
        self, fits: Array, projected: tuple[Array, Array], measured: Array, noise: Array
    ) -> None:
        """Take y = H c + v into each fit: G = P H^T S^-1, c += G (y - H c), P -= G H P.

        ``measured`` is y, (n, r), and ``noise`` the covariance of v.
        """
        cross, spread = projected[0].copy(), projected[1] + noise[..., None]
        cross[:, 0] -= measured[..., None]
        gain = np.einsum("nirk,nkrs->nisk", cross[:, 1:], inverse(spread.transpose(0, 3, 1, 2)))
        moments = self.moments(fits)
        moments -= np.einsum("nirk,njrk->nijk", cross, gain)

    def mix(self, fits: Array, shares: Array) -> Array:
        """Fit j of the result has the mean and covariance of the mixture ``shares[:, :, j]``.

        It spoils ``fits``.
        """
        moments = self.moments(fits)
        origin = moments[:, 0, :, :1].copy()  # far from it, squares would lose the covariance
        moments[:, 0] -= origin
        moments[:, 1:] += moments[:, 0, :, None] * moments[:, :1]
        mixed = fits @ shares
        moments = self.moments(mixed)
        moments[:, 1:] -= moments[:, 0, :, None] * moments[:, :1]
        moments[:, 0] += origin
        return mixed

    def forecast_agility(self, weights: Array, top_agility: float, interval: float) -> float:
        """In m^2/s^3: the white acceleration that strays as far as the typical fit over its memory.

        A plain mean of the agilities would be that of the liveliest, however unlikely.
        """
        order, memory = self.order, 1 / float(weights.dot(self._forgetting))
        agility = top_agility * (memory / SHORTEST_MEMORY) ** (-2 * order - 2)
        factor = 3 / ((2 * order + 1) * math.factorial(order) ** 2)
        return float(factor * agility * (memory * interval) ** (2 * order - 2))


@functools.lru_cache(maxsize=16)
def _design(order: int, axes: int, lag: float, derivative: int) -> Array:
    return for_each_axis(basis(np.array([lag]), order, derivative), axes)


@functools.lru_cache(maxsize=16)
def _motion(order: int, axes: int, lag: float) -> Array:
    """The linear map of a fit's rows, which also keeps P symmetric."""
    step = transition(order, axes, lag)
    size = len(step)
    both, move = step[:, None, :, None] * step[:, None], np.eye(size + size**2 + 2)
    move[:size, :size] = step
    move[size:AGILITY, size:AGILITY] = (both + both.swapaxes(0, 1)).reshape(size**2, -1) / 2
    move[size:AGILITY, AGILITY] = straying(order, axes, lag).ravel()
    return move
