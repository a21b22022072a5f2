"""The motion model: how a polynomial's coefficients move on in time, and their process noise.

That noise is the polynomial's own error, which the paper drops: white noise of intensity q, the
agility, drives the first derivative that the polynomial lacks. The state is the coefficients
about the present, c_k = F^(k)(t) / k!, with each k's axes side by side.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from tfot_ros.core.arrays import Array, identity


def transition(order: int, axes: int, lags: Array | float) -> Array:
    """A, with c(t + lag) = A c(t): A_ij = C(j, i) lag^(j - i). Lags (...) give (..., m, m)."""
    factors, powers, _, _ = _tables(order, axes)
    return factors * np.asarray(lags)[..., None, None] ** powers


def process_noise(order: int, axes: int, lags: Array | float) -> Array:
    """Q, the covariance that an agility of 1 adds to the coefficients over each lag >= 0.

    Q_ij = lag^p / (p (n - i)! (n - j)! i! j!), with n the order and p = 2 n + 1 - i - j.
    """
    _, _, factors, powers = _tables(order, axes)
    return factors * np.asarray(lags)[..., None, None] ** powers


@functools.cache
def _tables(order: int, axes: int) -> tuple[Array, Array, Array, Array]:
    terms = range(order + 1)
    choices = np.array([[math.comb(j, i) for j in terms] for i in terms], float)
    scale = np.array([math.factorial(k) * math.factorial(order - k) for k in terms], float)
    i, j = np.indices(choices.shape)
    powers = 2.0 * order + 1 - i - j
    same_axis, any_axis = identity(axes), np.ones((axes, axes))
    return (
        np.kron(choices, same_axis),
        np.kron(np.maximum(j - i, 0), any_axis),
        np.kron(1 / (powers * np.outer(scale, scale)), same_axis),
        np.kron(powers, any_axis),
    )
