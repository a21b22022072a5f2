"""Detections as an input gives them: before any filter, and in the sensor's own frame."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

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
    class_numbers: Array | None = None
    """Of str: what else the driver calls each class, which a filter may name too."""
    is_predicted: Array | None = None
    """Whether the driver has not seen it in this scan, and only expects it."""
    result_positions: Array | None = None
    """The other place where a Detection3D may hold its position."""
    is_in_image: bool = False
    """Whether they came as boxes in an image, with their positions in pixels."""
    image_boxes: Array | None = None
    """(n, 4): the centre, width and height of each, in pixels."""
    ground_widths: Array | None = None
    """In m, once those are put on the ground."""
    sizes: Array | None = None
    """(n, 2) or (n, 3); 0 or NaN where a side is unknown."""
    yaws: Array | None = None
    orientations: Array | None = None
    """(n, 3, 3), with each box's axes as the columns: for an input that has more than a yaw."""
    intensities: Array | None = None
    delays: Array | None = None
    """Of a laser's beams: when each was measured, in s after the stamp."""
    footprints: Array | None = None
    """Of objects that were found among returns: length, width and yaw in the tracking frame."""

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def tells_of_objects(self) -> bool:
        """Whether it has anything that a bare return lacks."""
        columns = self.sizes, self.scores, self.classes, self.covariances
        return any(column is not None for column in columns)

    def traits(self) -> frozenset[str]:
        """The columns of ``objects.TRAITS`` that any row fills. A score of 1 is a default."""
        sides = [] if self.sizes is None else [(side > 0).any() for side in self.sizes.T]
        filled = {f"size_{axis}": is_filled for axis, is_filled in zip("xyz", sides, strict=False)}
        filled["score"] = self.scores is not None and (np.abs(self.scores - 1) > 0).any()
        filled["class"] = self.classes is not None and any(self.classes)
        filled["yaw"] = self.yaws is not None and np.isfinite(self.yaws).any()
        if self.footprints is not None:
            filled |= dict.fromkeys(("size_x", "size_y", "yaw"), True)
        return frozenset(name for name, is_filled in filled.items() if is_filled)

    def take(self, rows: Array) -> RawDetections:
        fields: dict[str, Any] = {
            name: value[rows] if isinstance(value, np.ndarray) else value
            for name, value in vars(self).items()
        }
        return RawDetections(**fields)
