"""Tables: an array; or a tuple, dict or dataclass with slots, of tables that have the same rows.

Anything else in one holds for all of its rows, as None does for a column that is lacking.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from types import NoneType
from typing import Any, TypeVar

import numpy as np

from tfot_ros.core.arrays import Array

T = TypeVar("T")


def take(table: T, rows: Array) -> T:
    """These rows, none of them negative."""
    return _by_column([table], lambda parts: parts[0].take(rows, 0))


def join(tables: Sequence[T]) -> T:
    """One after another, with the columns that all of them have."""
    return _by_column(tables, np.concatenate)


def pick(tables: Sequence[T], rows: Sequence[int]) -> T:
    """One row of each, with the columns that all of them have."""
    return _by_column(
        tables, lambda parts: np.array(list(map(np.ndarray.__getitem__, parts, rows)))
    )


def records(kind: Callable[..., T], columns: Iterable[Iterable[Any]], count: int) -> list[T]:
    """So many of a dataclass with slots, from a column for each of its fields."""
    return list(islice(map(kind, *columns), count))


def appended(tuples: Array, starts: Sequence[int], items: Sequence[Any]) -> Array:
    """Each of these tuples from its start on, and then its item."""
    after = np.empty(len(tuples), object)
    for row, (before, start, item) in enumerate(zip(tuples, starts, items, strict=True)):
        after[row] = (*before[start:], item)
    return after


def _by_column(tables: Sequence[Any], gather: Callable[[Sequence[Array]], Array]) -> Any:
    """A table like the first, in which ``gather`` has made each column of those of all."""
    first = tables[0]
    if first is None or NoneType in map(type, tables):
        return None
    if isinstance(first, np.ndarray):
        return gather(tables)
    if isinstance(first, dict):
        return {name: _by_column([table[name] for table in tables], gather) for name in first}
    if isinstance(first, tuple):
        return tuple(_by_column(parts, gather) for parts in zip(*tables, strict=True))
    if names := getattr(first, "__slots__", ()):
        fields = zip(*[[getattr(table, name) for name in names] for table in tables], strict=True)
        return type(first)(*[_by_column(parts, gather) for parts in fields])
    return first
