"""Rows of a table whose columns are arrays, tables or None."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array


def take(columns: Iterable[Any], rows: Array) -> list[Any]:
    """These rows, none of them negative, of each column."""
    return [None if column is None else column.take(rows, 0) for column in columns]


def join(columns: Iterable[Sequence[Array]], rows: Array | None) -> list[Array]:
    """Each column's parts, one after another; or only these rows of that."""
    whole = [np.concatenate(parts) for parts in columns]
    return whole if rows is None else take(whole, rows)


def pick(arrays: Sequence[Array], rows: Array) -> Array:
    """One row of each."""
    return np.array([array[row] for array, row in zip(arrays, rows.tolist(), strict=True)])


def greatest(
    values: Array, kinds: Array, kind: int, least: float, count: int
) -> tuple[Array, float]:
    """The rows of this kind whose values exceed ``least``, and that bound. If they are more than
    ``count``: so many from the top, the earlier of equals first, and the last one's value."""
    rows = np.flatnonzero((kinds == kind) & (values > least))
    if len(rows) <= count:
        return rows, least
    rows = rows[(-values[rows]).argsort(kind="stable")[:count]]
    return rows, float(values[rows[-1]])
