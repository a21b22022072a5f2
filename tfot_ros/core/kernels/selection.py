"""Rows that are chosen by their values. They come in rising order unless it says otherwise."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array


def equal(kinds: Array, kind: int) -> Array:
    return (kinds == kind).nonzero()[0]


def split(values: Array, bound: float) -> tuple[Array, Array]:
    """Those whose values exceed the bound, and the others."""
    exceeds = values > bound
    return exceeds.nonzero()[0], (~exceeds).nonzero()[0]


def greatest(
    values: Array, kinds: Array, kind: int, least: float, count: int
) -> tuple[Array, float]:
    """The rows of this kind whose values exceed ``least``, and that bound. If they are more than
    ``count``: so many from the top, the earlier of equals first, and the last one's value."""
    rows = ((kinds == kind) & (values > least)).nonzero()[0]
    if len(rows) <= count:
        return rows, least
    rows = rows[(-values[rows]).argsort(kind="stable")[:count]]
    return rows, float(values[rows[-1]])


def within(values: Array, low: float, high: float) -> tuple[Array, int]:
    """The values, (n,), with NaN for each that is not between these; and how many are."""
    is_within = (low < values) & (values < high)
    return np.where(is_within, values, np.nan), int(np.count_nonzero(is_within))
