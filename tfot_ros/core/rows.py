"""A table: a dataclass with slots whose arrays, and those of its tables, share their first axis."""

from __future__ import annotations

from typing import TypeVar

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array

R = TypeVar("R", bound="Rows")


class Rows:
    __slots__ = ()

    def take(self: R, rows: Array) -> R:
        return kernels.take(self, rows)

    def copy(self: R) -> R:
        return kernels.join([self])

    def where(self: R, wanted: Array) -> R:
        rows = wanted.nonzero()[0]
        return self if len(rows) == len(wanted) else self.take(rows)
