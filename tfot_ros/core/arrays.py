"""Array types and the small batched linear algebra that the core shares."""

from __future__ import annotations

import functools
import math
import statistics
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree, distance

Array = NDArray[Any]
R = TypeVar("R", bound="Rows")

WORST_CONDITION = 1e8
"""Greatest ratio of a covariance's eigenvalues that the fits have the precision for."""
_ALL_PAIRS_UP_TO = 20_000
_SORT_UP_TO = 16
_COFACTOR_SIGNS = np.array([[1.0, -1], [-1, 1]])


class Rows:
    """Base of a dataclass whose fields, arrays or None, share their first axis: a table."""

    def __len__(self) -> int:
        return len(next(iter(self.__dict__.values())))

    def take(self: R, rows: Array, axis: int = 0) -> R:
        """``axis`` is there so that a table can be a column of another."""
        columns = self.__dict__.values()
        return type(self)(*[None if c is None else c.take(rows, 0) for c in columns])

    def where(self: R, wanted: Array) -> R:
        rows = wanted.nonzero()[0]
        return self if len(rows) == len(wanted) else self.take(rows)


def read_only(array: Array) -> Array:
    array.setflags(write=False)
    return array


@functools.cache
def identity(size: int) -> Array:
    return read_only(np.eye(size))


@functools.cache
def _ones(size: int) -> Array:
    return np.ones(size)


def padded(rows: Array, shape: tuple[int, ...]) -> Array:
    """Each row filled up with zeros to this shape."""
    if rows.shape[1:] == shape:
        return rows
    padded = np.zeros((len(rows), *shape))
    padded[tuple(map(slice, rows.shape))] = rows
    return padded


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


def nearest(points: Array, queries: Array, count: int) -> Array:
    """Rows of the ``count`` points nearest each query, in no order; of all, if that is no more."""
    if len(points) <= count:
        return np.arange(len(points))[None].repeat(len(queries), axis=0)
    if len(points) * len(queries) > _ALL_PAIRS_UP_TO * (10 if count == 1 else 1):
        tree = cKDTree(points, balanced_tree=False, compact_nodes=False)
        return tree.query(np.nan_to_num(queries).clip(-1e99, 1e99), count)[1].reshape(-1, count)
    squared = distance.cdist(queries, points, "sqeuclidean")
    if count == 1:
        return squared.argmin(axis=1)[:, None]
    is_short = len(points) <= _SORT_UP_TO
    order = squared.argsort(axis=1) if is_short else squared.argpartition(count - 1, axis=1)
    return order[:, :count]


def is_sound(covariance: Array) -> bool:
    """Finite and positive definite, by more than rounding could undo. Absurd input spoils that."""
    (xx, xy, *xz), (yx, yy, *yz), *third = covariance.tolist()
    scale, area, skew = xx + yy, xx * yy - xy * xy, abs(xy - yx)
    if not (scale > 0 and area > 1e-14 * scale * scale and skew < 1e-7 * scale):
        return False
    if not third:
        return True
    (x,), (y,), (zx, zy, zz) = xz, yz, third[0]
    volume, scale = zz * area - yy * x * x + 2 * xy * x * y - xx * y * y, scale + zz
    return bool(volume > 1e-14 * scale * scale * scale and abs(x - zx) + abs(y - zy) < 1e-7 * scale)
