"""A scan on its way to the tracker."""

from __future__ import annotations

from dataclasses import dataclass

from tfot_ros.core.arrays import Array
from tfot_ros.formats.raw import RawDetections
from tfot_ros.pipeline.clock import Timing


@dataclass(frozen=True)
class Arrival:
    """One message, or one scan of a table."""

    detections: RawDetections
    sensor: str
    """The name under which the tracker learns of it."""
    frame: str
    timing: Timing
    time: float
    """The stamp in s. A table's time is kept to its last digit."""
    pose: Array | None = None
    """Of the sensor in ``frame``, if it is not at the origin. The detections are relative to it."""
    header_stamp: int | None = None
    """A message's own, by which a subscriber knows it, whatever stamp it is tracked at."""
    may_be_cloud: bool = True
    """Whether its type may hold a sensor's bare returns, and not only detected objects."""
    header_frame: str = ""
    """A message's own, which may be empty, or not the frame of its detections."""
    may_be_absolute: bool = False
    """Whether its type's range rates may be those of velocities over the ground."""
