"""Detections as an input gives them: before any filter, and in the sensor's own frame."""

from __future__ import annotations

from dataclasses import dataclass

from tfot_ros.core.arrays import Array


@dataclass(frozen=True, eq=False)
class RawDetections:
    """The table that every message type and every file fills, a row for each detection.

    A column is None where the input has no such thing at all.
    """

    positions: Array
    """(n, 2) or (n, 3)."""
    covariances: Array | None = None
    range_rates: Array | None = None
    """NaN where a detection has none."""
    scores: Array | None = None
    """NaN where a detection has none."""
    classes: Array | None = None
    """Of str; empty where a detection has none."""
    result_positions: Array | None = None
    """The other place where a Detection3D may hold its position."""
    feet: Array | None = None
    """The middle of each image box's lower edge, in pixels."""

    def __len__(self) -> int:
        return len(self.positions)

    def take(self, rows: Array) -> RawDetections:
        columns = {name: column[rows] for name, column in vars(self).items() if column is not None}
        return RawDetections(**columns)
