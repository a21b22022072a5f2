"""Array types and the small batched linear algebra that the core shares."""

from __future__ import annotations

import functools
import math
import statistics
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

WORST_CONDITION = 1e8
"""Greatest ratio of a covariance's eigenvalues that the fits have the precision for."""
_COFACTOR_SIGNS = np.array([[1.0, -1], [-1, 1]])


def read_only(array: Array) -> Array:
    array.setflags(write=False)
    return array


@functools.cache
def identity(size: int) -> Array:
    return read_only(np.eye(size))


@functools.cache
def _ones(size: int) -> Array:
    return np.ones(size)


def full(shape: int | tuple[int, ...], value: float) -> Array:
    """As NumPy's, in a quarter of the time for a small one."""
    array = np.empty(shape, type(value))
    array.fill(value)
    return array


def padded(rows: Array, shape: tuple[int, ...]) -> Array:
    """Each row filled up with zeros to this shape."""
    if rows.shape[1:] == shape:
        return rows
    padded = np.zeros((len(rows), *shape))
    padded[tuple(map(slice, rows.shape))] = rows
    return padded


def thinned(points: Array, cell: float, most: int) -> Array:
    """The first point of each square of this side in x and y, and no more than ``most``."""
    cells = np.floor(points[:, :2] / cell).dot([1, 1j])
    rows = np.sort(np.unique(cells, return_index=True)[1])
    return points[rows[:: len(rows) // (most + 1) + 1]]


def outer(vectors: Array) -> Array:
    """v v^T of each vector: (..., d) to (..., d, d)."""
    return vectors[..., :, None] * vectors[..., None, :]


def total(values: Array) -> Array:
    """Along the last axis. On short axes, a product with ones is the fastest sum."""
    return values.dot(_ones(values.shape[-1]))


def dot(first: Array, second: Array) -> Array:
    """Along the last axis."""
    return total(first * second)


def median(values: Array) -> float:
    """Of a few values, for which NumPy's own is ten times slower."""
    return float(statistics.median(values.tolist()))


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.sqrt(dot(vectors, vectors)), 1e-30)[..., None]


def along(direction: Array, covariance: Array) -> Array:
    """u^T S u."""
    return dot(direction, (covariance @ direction[..., None])[..., 0])


def mean_variance(covariances: Array) -> Array:
    """The mean of each diagonal: (..., d, d) to (...)."""
    total, axes = covariances[..., 0, 0] + covariances[..., 1, 1], covariances.shape[-1]
    return (total if axes == 2 else total + covariances[..., 2, 2]) / axes


def determinant(matrices: Array) -> Array:
    """Of symmetric 2 x 2 or 3 x 3 matrices."""
    if matrices.shape[-1] == 2:
        return matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] ** 2
    return matrices[..., 0, 0] * determinant(_given_first(matrices))


def inverse(matrices: Array) -> Array:
    """Of symmetric matrices up to 3 x 3. A singular one gives no error, but inf or NaN."""
    if matrices.shape[-1] == 1:
        return 1 / matrices
    if matrices.shape[-1] == 2:
        return matrices[..., ::-1, ::-1] * _COFACTOR_SIGNS / determinant(matrices)[..., None, None]
    after, last = matrices.take((1, 2, 0), -1), matrices.take((2, 0, 1), -1)
    cofactors = after.take((1, 2, 0), -2) * last.take((2, 0, 1), -2)
    cofactors -= last.take((1, 2, 0), -2) * after.take((2, 0, 1), -2)
    return cofactors / dot(matrices[..., 0], cofactors[..., 0])[..., None, None]


def mahalanobis(offsets: Array, covariances: Array) -> tuple[Array, Array]:
    """e^T S^-1 e of offsets (..., d) under covariances (..., d, d), and det S.

    Written out, this is several times faster than LAPACK, and a singular S raises no error.
    """
    x, xx = offsets[..., 0], covariances[..., 0, 0]
    if offsets.shape[-1] == 2:
        slope = covariances[..., 0, 1] / xx
        size = covariances[..., 1, 1] - slope * covariances[..., 0, 1]
        squared = (offsets[..., 1] - slope * x) ** 2 / size
    else:
        rest = offsets[..., 1:] - covariances[..., 0, 1:] * (x / xx)[..., None]
        squared, size = mahalanobis(rest, _given_first(covariances))
    return x * x / xx + squared, xx * size


def _given_first(covariances: Array) -> Array:
    """The covariance of the other axes, given the first."""
    return covariances[..., 1:, 1:] - outer(covariances[..., 0, 1:]) / covariances[..., :1, :1]


def student(squared: Array, size: Array, dimensions: int, degrees_of_freedom: float) -> Array:
    """Student's t density, from the two results of ``mahalanobis``."""
    freedom = degrees_of_freedom
    exponent = (freedom + dimensions) / 2
    peak = math.gamma(exponent) / math.gamma(freedom / 2) * freedom ** (freedom / 2)
    tails = np.exp(-exponent * np.log(freedom + squared))  # faster than the power
    return peak / math.pi ** (dimensions / 2) * tails / np.sqrt(size)
