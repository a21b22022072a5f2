"""Convert what a sensor reports into positions with covariances in the tracking frame."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import (
    WORST_CONDITION,
    Array,
    dot,
    identity,
    padded,
    read_only,
    unit,
)
from tfot_ros.core.config import LONGEST_TEXT, SensorConfig
from tfot_ros.core.rows import Rows
from tfot_ros.core.scan import Scan
from tfot_ros.core.sensing.checks import LARGEST_VALUE
from tfot_ros.core.sensing.polar import unbiased_polar

SMALLEST_VARIANCE = 1e-20
NO_ROW = -1
RIVAL_BOXES = 4
"""A box is compared with so many of the nearest, itself among them."""


@dataclass(slots=True)
class Detections(Rows):
    """One scan's detections in the tracking frame, one a row.

    A column is None if the sensor gave none of it, and NaN (or "") where one detection lacks it.
    """

    position: Array
    covariance: Array
    sight: Array
    """From the sensor to the detection, in m."""
    row: Array
    """In the arrays of the update that brought it."""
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
    """How many were merged into it."""
    scatter: Array | None = None
    """Their variance on each axis."""
    overlap: Array | None = None
    """A box's greatest intersection over union with a better one of its class."""

    def __len__(self) -> int:
        return len(self.row)

    @property
    def is_image(self) -> bool:
        """Whether they are upright boxes in a plane, as an image's are."""
        return self.size is not None and self.yaw is None and self.position.shape[1] == 2

    def traits(self, row: int) -> dict[str, Any]:
        """What this detection tells besides its place, by the names in ``Track``."""
        traits: dict[str, Any] = {}
        if self.size is not None and np.isfinite(self.size[row]).any():
            traits["size"] = read_only(np.nan_to_num(self.size[row]))
        for name, column in (("yaw", self.yaw), ("score", self.score)):
            if column is not None and np.isfinite(column[row]):
                traits[name] = float(column[row])
        if self.class_id is not None and self.class_id[row]:
            traits["class_id"] = self.class_id[row]
        return traits

    @classmethod
    def of_parts(cls, parts: Sequence[Detections]) -> Detections:
        """All of the parts' rows, with the columns that every part has."""
        return kernels.join([part for part in parts if len(part)] or parts[:1])


class ConvertedScan(NamedTuple):
    """A scan, or a message that is a part of one, in the tracking frame."""

    time: float
    detections: Detections
    update: int
    """The number of the update whose arrays the detections' rows refer to."""


def convert(
    scan: Scan,
    config: SensorConfig,
    dimensions: int,
    standing_rates: Array | None,
    dropped: Counter[str],
) -> Detections:
    """Move a scan into the tracking frame, give it its noise, and count what is left out.

    ``standing_rates`` is the range rate that each point has if it stands still in the world.
    The rows come out sorted, so that nothing later depends on the order they came in.
    """
    pose = scan.sensor_pose
    points = scan.positions[:, :dimensions] if pose is None else padded(scan.positions, (3,))
    if len(rows := kernels.in_order(points, LARGEST_VALUE)) < len(points):
        dropped["non-finite detections"] += len(points) - len(rows)
    points = points.take(rows, 0)

    if config.is_polar:
        position, covariance = unbiased_polar(config, points)
    else:
        position = points
        covariance = _round_noise(config.position_std, points.shape[1]).repeat(len(points), 0)

    to_tracking = identity(dimensions) if pose is None else pose[:dimensions, :3]
    if pose is not None:
        covariance = to_tracking @ covariance @ to_tracking.T
    usable = None
    if scan.covariances is not None:
        given, limits = scan.covariances.take(rows, 0), (LARGEST_VALUE**2, SMALLEST_VARIANCE)
        own, moved = kernels.usable_covariances(given, to_tracking, *limits, WORST_CONDITION)
        covariance[own] = moved
        if len(own) < len(rows) and (unusable := int(given.any(axis=(1, 2)).sum()) - len(own)):
            dropped["unusable covariances"] += unusable
        if len(own):
            usable = np.zeros(len(rows), bool)
            usable[own] = True
            position = np.where(usable[:, None], points, position) if config.is_polar else points
    sight = position if pose is None else position @ to_tracking.T
    position = sight if pose is None else sight + pose[:dimensions, 3]

    detections = Detections(position, covariance, sight, rows, usable)
    _add_traits(detections, scan, dropped)
    if scan.range_rates is None or standing_rates is None:
        return detections
    reported = _finite(config.range_rate_sign * scan.range_rates[rows])
    own_rates = reported - standing_rates[rows]
    if config.range_rate_std > 0 and not np.isnan(reported).all():
        # In 2-D a return from above or below shows only part of a level motion.
        direction = unit(points) @ to_tracking.T
        level = np.sqrt(dot(direction, direction)) + 1e-9
        # With no pose, the tracking frame moves with the sensor.
        detections.range_rate = (reported if pose is None else own_rates) / level
        detections.range_rate_variance = (config.range_rate_std / level) ** 2
    standing = np.abs(own_rates) < config.min_range_rate
    if standing.any():
        dropped["standing returns"] += int(standing.sum())
        return detections.where(~standing)
    return detections


@functools.lru_cache(maxsize=16)
def _round_noise(deviation: float, axes: int) -> Array:
    return deviation**2 * identity(axes)[None]


def _add_traits(detections: Detections, scan: Scan, dropped: Counter[str]) -> None:
    rows, pose = detections.row, scan.sensor_pose
    if scan.sizes is not None:
        sizes = scan.sizes[:, : detections.position.shape[1]].take(rows, 0)
        detections.size = _known(sizes, least=1 / LARGEST_VALUE)
    if scan.yaws is not None:
        yaws = _finite(scan.yaws[rows])
        if pose is not None:
            x, y = pose[:2, :2] @ [np.cos(yaws), np.sin(yaws)]
            yaws = np.arctan2(y, x)
        detections.yaw = _known(yaws)
    if scan.scores is not None:
        detections.score = _known(scan.scores.take(rows))
    if scan.intensities is not None:
        detections.intensity = _known(scan.intensities.take(rows))
    if scan.classes is not None:
        names = ["" if name is None else str(name) for name in scan.classes[rows]]
        if too_long := sum(len(name) > LONGEST_TEXT for name in names):
            dropped[f"ends of classes over the limit of {LONGEST_TEXT} characters"] += too_long
            names = [name[:LONGEST_TEXT] for name in names]
        detections.class_id = np.array(names, object) if any(names) else None
    if detections.size is not None:
        detections.overlap = _overlaps(detections, detections.size)


def _overlaps(boxes: Detections, sides: Array) -> Array:
    alike, classes = np.zeros(len(boxes)), np.zeros(len(boxes), int)
    if boxes.class_id is not None:
        numbers: dict[str, int] = {}
        classes[:] = [numbers.setdefault(name, len(numbers)) for name in boxes.class_id.tolist()]
    yaws, scores = (alike if column is None else column for column in (boxes.yaw, boxes.score))
    return kernels.overlaps(boxes.position, sides, yaws, scores, classes, RIVAL_BOXES)


def _finite(values: Array) -> Array:
    return kernels.within(values, -LARGEST_VALUE, LARGEST_VALUE)[0]


def _known(column: Array, least: float = -LARGEST_VALUE) -> Array | None:
    """With NaN for each value that is not finite and over ``least``; None if that leaves none."""
    values, count = kernels.within(column.ravel(), least, LARGEST_VALUE)
    return values.reshape(column.shape) if count else None
