"""Array types and the small batched linear algebra that the core shares."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
R = TypeVar("R", bound="Rows")


class Rows:
    """Base of a dataclass of arrays that share their first axis: a table, one row an item."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self: R, rows: Array | slice) -> R:
        return type(self)(*[column[rows] for column in vars(self).values()])

    def joined(self: R, *others: R) -> R:
        columns = zip(*[vars(table).values() for table in (self, *others)], strict=True)
        return type(self)(*map(np.concatenate, columns))


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def outer(vectors: Array) -> Array:
    """v v^T of each vector: (..., d) to (..., d, d)."""
    return vectors[..., :, None] * vectors[..., None, :]


def mean_variance(covariances: Array) -> Array:
    """The mean of each diagonal: (..., d, d) to (...)."""
    return np.einsum("...ii->...", covariances) / covariances.shape[-1]


def determinant(matrices: Array) -> Array:
    if matrices.shape[-1] == 2:
        return matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] ** 2
    return np.linalg.det(matrices)


def squared_distance(offsets: Array, covariances: Array) -> Array:
    """Mahalanobis e^T S^-1 e of offsets (..., d) under covariances (..., d, d)."""
    if offsets.shape[-1] == 2:  # written out, this is several times faster than LAPACK
        x, y = offsets[..., 0], offsets[..., 1]
        xx, xy, yy = covariances[..., 0, 0], covariances[..., 0, 1], covariances[..., 1, 1]
        return (x * (x * yy - 2 * y * xy) + y * y * xx) / (xx * yy - xy * xy)
    return (offsets * np.linalg.solve(covariances, offsets[..., None])[..., 0]).sum(-1)
