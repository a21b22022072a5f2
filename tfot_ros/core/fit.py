"""Least squares for polynomials in time. Everything is batched over leading axes."""

from __future__ import annotations

import functools
import math

import numpy as np

from tfot_ros.core.arrays import Array, identity, inverse


@functools.cache
def _power_rule(order: int, derivative: int) -> tuple[Array, Array]:
    factors = [math.perm(k, derivative) for k in range(order + 1)]
    return np.array(factors, float), np.maximum(np.arange(order + 1.0) - derivative, 0)


def basis(lags: Array, order: int, derivative: int = 0) -> Array:
    """The given derivative of 1, t, ..., t^order at each lag: (...) to (..., order + 1)."""
    factors, powers = _power_rule(order, derivative)
    return factors * lags[..., None] ** powers


def straying_variance(lags: Array, derivative: int = 0) -> Array:
    """Of position (or velocity) under a white acceleration of intensity 1: |t|^3 / 3 (or |t|)."""
    return np.abs(lags) if derivative else np.abs(lags) ** 3 / 3


def covariance_at(rows: Array, coefficient_covariance: Array, straying: Array) -> Array:
    """H P H^T + straying I, where H applies the basis ``rows`` (..., p) to each axis."""
    dimensions = coefficient_covariance.shape[-1] // rows.shape[-1]
    design = for_each_axis(rows[..., None, :], dimensions)
    fitted = design @ coefficient_covariance @ design.swapaxes(-1, -2)
    return fitted + straying[..., None, None] * identity(dimensions)


def least_squares(rows: Array, weighted: Array, terms: int) -> tuple[Array, Array]:
    """Fit Y = A C + E, where each column of E has the covariance S.

    ``rows`` is [A Y], (..., m, terms + columns), and ``weighted`` is S^-1 [A Y]. Returns
    C = P A^T S^-1 Y, and the covariance P = (A^T S^-1 A)^-1 of each of its columns.
    """
    moments = rows[..., :terms].swapaxes(-1, -2) @ weighted
    if terms == 2:  # the usual straight line, where LAPACK's overhead would be most of the cost
        covariance = inverse(moments[..., :2])
    else:
        covariance = solve(moments[..., :terms], identity(terms)[(None,) * (rows.ndim - 2)])
    return covariance @ moments[..., terms:], covariance


def solve(matrices: Array, columns: Array) -> Array:
    """NaN where a matrix is singular, so that one hopeless fit spoils no other."""
    try:
        return np.linalg.solve(matrices, columns)
    except np.linalg.LinAlgError:
        is_regular = (np.abs(np.linalg.slogdet(matrices)[0]) == 1)[..., None, None]
        regular = np.where(is_regular, matrices, identity(matrices.shape[-1]))
        return np.where(is_regular, np.linalg.solve(regular, columns), np.nan)


def for_each_axis(matrices: Array, dimensions: int) -> Array:
    """Kronecker product with the identity: (..., m, n) to (..., m d, n d)."""
    *batch, rows, columns = matrices.shape
    spread = np.zeros((*batch, rows * dimensions, columns * dimensions))
    for axis in range(dimensions):
        spread[..., axis::dimensions, axis::dimensions] = matrices
    return spread
