"""Detections as an input gives them: of a declared kind, unfiltered, in the sensor's own frame."""

from __future__ import annotations

import enum
from dataclasses import KW_ONLY, dataclass

import numpy as np

from tfot_ros.core.arrays import Array, identity
from tfot_ros.core.scan import Scan

BLOCKED = 1e-4
"""In m: the range given to a beam that ended too near to be measured. It hides all behind it."""


class DataKind(enum.Enum):
    POINTS = enum.auto()
    BOXES = enum.auto()
    """Boxes in metres."""
    IMAGE_BOXES = enum.auto()
    FLAT_BOXES = enum.auto()
    """A table's upright boxes in a plane, with no word on whether they are an image's."""
    RADAR_OBJECTS = enum.auto()
    """Boxes whose range rates may be those of velocities over the ground."""
    RETURNS = enum.auto()
    """Bare points, which are of the surroundings too if they are dense."""
    BEAMS = enum.auto()
    """A laser's beams, each with its delay. A beam that gave no return is NaN."""


@dataclass(eq=False)
class RawDetections(Scan):
    """What every message type and every file fills. A column is None if it has no such thing."""

    _: KW_ONLY
    kind: DataKind = DataKind.POINTS
    time: float = 0.0
    frame: str = ""
    """The frame of the positions."""
    header_stamp: int | None = None
    """The header's stamp in ns, whatever time the scan is tracked at; None in a table."""
    header_frame: str = ""
    """The header's frame_id, which may be empty, or not the frame of the detections."""
    class_numbers: Array | None = None
    """Of str: what else the driver calls each class, which a filter may name too."""
    is_predicted: Array | None = None
    """Whether the driver has not seen an object in this scan, and only predicts it."""
    result_positions: Array | None = None
    """A Detection3D's ``results[0].pose``, which may hold the position in place of its box."""
    image_boxes: Array | None = None
    """(n, 4), beside boxes in space: the centre, width and height of each in pixels."""
    orientations: Array | None = None
    """(n, 3, 3), with each box's axes as the columns: for an input that has more than a yaw."""
    delays: Array | None = None
    """When each beam was measured, in s after the stamp."""

    @property
    def pose(self) -> Array:
        """The sensor's pose in the tracking frame, 4 x 4; the identity if the two are one."""
        return identity(4) if self.sensor_pose is None else self.sensor_pose

    def traits(self) -> frozenset[str]:
        """The columns of ``objects.TRAITS`` that any row fills. A score of 1 is a default."""
        sides = [] if self.sizes is None else [(side > 0).any() for side in self.sizes.T]
        filled = {f"size_{axis}": is_filled for axis, is_filled in zip("xyz", sides, strict=False)}
        filled["score"] = self.scores is not None and (np.abs(self.scores - 1) > 0).any()
        filled["class"] = self.classes is not None and any(self.classes)
        filled["yaw"] = self.yaws is not None and np.isfinite(self.yaws).any()
        return frozenset(name for name, is_filled in filled.items() if is_filled)
