"""Least squares for polynomials in time. Everything is batched over leading axes."""

from __future__ import annotations

import functools
import math

import numpy as np

from tfot_ros.core.arrays import Array


@functools.cache
def identity(size: int) -> Array:
    return np.eye(size)


@functools.cache
def _power_rule(order: int, derivative: int) -> tuple[Array, Array]:
    factors = [math.perm(k, derivative) for k in range(order + 1)]
    return np.array(factors, float), np.maximum(np.arange(order + 1.0) - derivative, 0)


def basis(lags: Array, order: int, derivative: int = 0) -> Array:
    """The given derivative of 1, t, ..., t^order at each lag: (...) to (..., order + 1)."""
    factors, powers = _power_rule(order, derivative)
    return factors * lags[..., None] ** powers


def on_each_axis(rows: Array, dimensions: int) -> Array:
    """Kronecker product with the identity: (..., p) to (..., d, p d)."""
    spread = rows[..., None, :, None] * identity(dimensions)[:, None, :]
    return spread.reshape(*rows.shape[:-1], dimensions, rows.shape[-1] * dimensions)


def covariance_at(rows: Array, coefficient_covariance: Array, straying: Array) -> Array:
    """H P H^T + straying I, where H applies the basis ``rows`` (..., p) to each axis."""
    dimensions = coefficient_covariance.shape[-1] // rows.shape[-1]
    design = on_each_axis(rows, dimensions)
    fitted = design @ coefficient_covariance @ design.swapaxes(-1, -2)
    return fitted + straying[..., None, None] * identity(dimensions)


def least_squares(design: Array, observed: Array, noise: Array) -> tuple[Array, Array, Array]:
    """Fit y = A c + e, where e has covariance S: A (..., m, p), y (..., m), S (..., m, m).

    Returns c = P A^T S^-1 y, its covariance P = (A^T S^-1 A)^-1, and the misfit e^T S^-1 e.
    """
    both = np.concatenate([design, observed[..., None]], axis=-1)
    moments = both.swapaxes(-1, -2) @ np.linalg.solve(noise, both)
    covariance = np.linalg.inv(moments[..., :-1, :-1])
    coefficients = (covariance @ moments[..., :-1, -1:])[..., 0]
    misfit = moments[..., -1, -1] - (coefficients * moments[..., -1, :-1]).sum(-1)
    return coefficients, covariance, misfit
