"""Two ways to push Gaussians, means (k, n) and covariances (k, n, n), through a function.

Each returns the means and covariances of the values, and their cross-covariances with the states.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from tfot_ros.core.arrays import Array, identity
from tfot_ros.evaluation.bernoulli.model import Mapping

Moments = tuple[Array, Array, Array]
Transform = Callable[[Mapping, Array, Array], Moments]

_STEP = 1e-4


def linearised(function: Mapping, means: Array, covariances: Array) -> Moments:
    """By the Jacobian at each mean: the function's matrix, or else central differences."""
    if function.matrix is not None:
        values, slopes = means @ function.matrix.T, function.matrix.T
    else:
        size = means.shape[1]
        around = function.apply(_star(means, _STEP * identity(size)[None]))
        values = around[:, 0]
        slopes = function.subtract(around[:, 1 : size + 1], around[:, size + 1 :]) / (2 * _STEP)
    cross = covariances @ slopes
    return values, slopes.swapaxes(-1, -2) @ cross, cross


def unscented(function: Mapping, means: Array, covariances: Array) -> Moments:
    """By 2 n + 1 sigma points, with alpha = 1, beta = 2 and kappa = 2."""
    size = means.shape[1]
    weights = np.full(2 * size + 1, 0.5 / (size + 2))
    weights[0] = 2 / (size + 2)
    points = _star(means, np.linalg.cholesky((size + 2) * covariances).swapaxes(1, 2))
    values = function.apply(points)
    offsets = function.subtract(values, values[:, :1])  # about the centre, so that angles average
    shift = weights @ offsets
    offsets -= shift[:, None]
    weights[0] += 2
    weighted = weights[:, None] * offsets
    cross = (points - means[:, None]).swapaxes(1, 2) @ weighted
    return values[:, 0] + shift, offsets.swapaxes(1, 2) @ weighted, cross


def _star(means: Array, arms: Array) -> Array:
    centre = means[:, None]
    return np.concatenate([centre, centre + arms, centre - arms], axis=1)
