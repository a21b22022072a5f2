"""A table: a dataclass whose fields, arrays or None, share their first axis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array

R = TypeVar("R", bound="Rows")


class Rows:
    def __len__(self) -> int:
        return len(next(iter(self.__dict__.values())))

    def take(self: R, rows: Array, axis: int = 0) -> R:
        """``axis`` is there so that a table can be a column of another."""
        return type(self)(*kernels.take(self.__dict__.values(), rows))

    @classmethod
    def joined(cls: type[R], parts: Sequence[R], rows: Array | None = None) -> R:
        """Tables whose columns are all arrays, one after another; or only these rows of that."""
        columns = zip(*[part.__dict__.values() for part in parts], strict=True)
        return cls(*kernels.join(columns, rows))

    def where(self: R, wanted: Array) -> R:
        rows = wanted.nonzero()[0]
        return self if len(rows) == len(wanted) else self.take(rows)
