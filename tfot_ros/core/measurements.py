"""The one record from a front end to the filter, and what it declares of its sensor."""

from __future__ import annotations

from dataclasses import dataclass

from tfot_ros.core.arrays import Array
from tfot_ros.core.rows import Rows

NO_ROW = -1


@dataclass(frozen=True)
class SensorKind:
    """What the filter and the outputs may assume. The defaults suit detections in metres."""

    is_in_pixels: bool = False
    has_perspective: bool = False
    """Whether upright boxes are as an image's: one grows and speeds up as its object comes nearer,
    and its centre moves with any edge that is cut off."""
    is_projected: bool = False
    """Whether the positions are those of image boxes, put on the ground."""
    allows_clustering: bool = True
    """Whether several detections may turn out to be the returns of one object."""
    allows_jumps: bool = True
    """Whether a track may leap, and the whole scene shift as a camera's does."""
    has_known_noise: bool = False
    """Whether the covariances are held as they come, unless the user sets a noise."""


@dataclass(slots=True)
class Measurements(Rows):
    """One scan's detections in the tracking frame, one a row.

    A column is None if the sensor gave none of it, and NaN (or "") where one detection lacks it.
    """

    time: float
    sensor: str
    kind: SensorKind
    fingerprint: bytes
    """The positions as the sensor gave them, with three axes. A copy of the message has the same
    fingerprint, however the sensor has moved since."""
    position: Array
    covariance: Array
    sight: Array
    """From the sensor to the detection, in m."""
    row: Array
    """Each detection's row in its message, or in the arrays given to ``Tracker.update``."""
    is_own: Array | None = None
    """Whether the covariance is the sensor's own, not the configured noise."""
    range_rate: Array | None = None
    """The target's own velocity along ``sight``, in m/s."""
    range_rate_variance: Array | None = None
    size: Array | None = None
    yaw: Array | None = None
    score: Array | None = None
    class_id: Array | None = None
    intensity: Array | None = None
    returns: Array | None = None
    """The count of the returns that were merged into each detection."""
    scatter: Array | None = None
    """The variance of those returns on each axis."""
    overlap: Array | None = None
    """A box's greatest intersection over union with a better one of its class."""
    attributes: Array | None = None
    """An ``Attributes`` for each detection, which the filter only carries to its track."""
    names_fronts: bool = False
    """Whether the sensor has shown that its yaws tell a box's front from its back."""
    sensor_speed: float = 0.0
    """In m/s, if the range rates show that a sensor with no pose moves."""
    update: int = -1
    """The number of the engine's step that took this scan."""

    def __len__(self) -> int:
        return len(self.row)

    @property
    def is_image(self) -> bool:
        """Whether they are upright boxes in perspective, tracked in the plane of their image."""
        is_upright = self.size is not None and self.yaw is None
        return is_upright and self.kind.has_perspective and self.position.shape[1] == 2
