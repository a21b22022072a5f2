"""Convert what a sensor reports into measurements: the one transform into the tracking frame."""

from __future__ import annotations

import functools
import math
from collections import Counter

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import WORST_CONDITION, Array, identity, padded
from tfot_ros.core.config import LONGEST_TEXT, SensorConfig
from tfot_ros.core.measurements import Measurements, SensorKind
from tfot_ros.core.scan import Scan
from tfot_ros.core.sensing.checks import LARGEST_VALUE, finite
from tfot_ros.core.sensing.doppler import Doppler
from tfot_ros.core.sensing.polar import unbiased_polar

SMALLEST_VARIANCE = 1e-20
RIVAL_BOXES = 4
"""A box's overlap is sought among this many nearest boxes, itself included."""
UNDECLARED = SensorKind(has_perspective=True)
"""The guess where nothing tells the kind: upright boxes in a plane are an image's."""


class Converter:
    """Converts one sensor's scans. What it leaves out is counted in ``dropped``, by cause."""

    def __init__(self, kind: SensorKind, dropped: Counter[str]) -> None:
        self._kind, self._dropped = kind, dropped
        self.doppler = Doppler(dropped)
        self._least_yaw, self._greatest_yaw = math.inf, -math.inf

    def convert(self, scan: Scan, config: SensorConfig, dimensions: int) -> Measurements:
        """The rows come out sorted, so that nothing later depends on the order they came in."""
        pose, spatial = scan.sensor_pose, padded(scan.positions, (3,))
        points = scan.positions[:, :dimensions] if pose is None else spatial
        if len(rows := kernels.in_order(points, LARGEST_VALUE)) < len(points):
            self._dropped["non-finite detections"] += len(points) - len(rows)
        points = points.take(rows, 0)

        sight, covariance = configured_noise(config, points)
        to_tracking = identity(dimensions) if pose is None else pose[:dimensions, :3]
        if pose is not None:
            covariance = to_tracking @ covariance @ to_tracking.T
        is_own = None
        if scan.covariances is not None and len(rows):
            is_own = self._use_own(scan.covariances.take(rows, 0), to_tracking, covariance)
        if is_own is not None and config.is_polar:
            sight = np.where(is_own[:, None], points, sight)
        position = in_space = sight
        if pose is not None:
            in_space = sight @ pose[:3, :3].T
            sight = in_space[:, :dimensions].copy()
            position = sight + pose[:dimensions, 3]
        elif scan.range_rates is not None:
            in_space = scan.positions.take(rows, 0)

        source = scan.time, scan.sensor, self._kind, spatial.tobytes()
        measurements = Measurements(*source, position, covariance, sight, rows, is_own)
        self._add_traits(measurements, scan)
        rates = None if scan.range_rates is None else scan.range_rates.take(rows)
        return self.doppler.applied(measurements, in_space, rates, pose, config)

    def _use_own(self, given: Array, to_tracking: Array, covariance: Array) -> Array | None:
        """Put the usable ones of the given covariances in ``covariance``, and mark their rows."""
        limits = LARGEST_VALUE**2, SMALLEST_VARIANCE, WORST_CONDITION
        own, moved = kernels.usable_covariances(given, to_tracking, *limits)
        covariance[own] = moved
        if len(own) < len(given) and (unusable := int(given.any(axis=(1, 2)).sum()) - len(own)):
            self._dropped["unusable covariances"] += unusable
        return np.bincount(own, minlength=len(given)) > 0 if len(own) else None

    def _add_traits(self, measurements: Measurements, scan: Scan) -> None:
        rows, axes = measurements.row, measurements.position.shape[1]
        if scan.sizes is not None:
            sizes = padded(scan.sizes[:, :axes].take(rows, 0), (axes,))
            measurements.size = _known(sizes, least=1 / LARGEST_VALUE)
        if scan.yaws is not None:
            measurements.yaw = _known(self._turned(finite(scan.yaws[rows]), scan.sensor_pose))
            # A detector that fits boxes, and cannot tell their ends apart, keeps to half a turn.
            measurements.names_fronts = self._greatest_yaw - self._least_yaw > math.pi - 1e-6
        if scan.scores is not None:
            measurements.score = _known(scan.scores.take(rows))
        if scan.intensities is not None:
            measurements.intensity = _known(scan.intensities.take(rows))
        if scan.classes is not None:
            names = ["" if name is None else str(name) for name in scan.classes[rows]]
            if too_long := sum(len(name) > LONGEST_TEXT for name in names):
                cause = f"ends of classes over the limit of {LONGEST_TEXT} characters"
                self._dropped[cause] += too_long
                names = [name[:LONGEST_TEXT] for name in names]
            measurements.class_id = np.array(names, object) if any(names) else None
        if measurements.size is not None:
            measurements.overlap = _overlaps(measurements, measurements.size)

    def _turned(self, yaws: Array, pose: Array | None) -> Array:
        """The yaws in the tracking frame. Their range in the sensor's own is remembered."""
        x, y = np.cos(yaws), np.sin(yaws)
        wrapped = np.arctan2(y, x)
        self._least_yaw = float(np.fmin.reduce(wrapped, initial=self._least_yaw))
        self._greatest_yaw = float(np.fmax.reduce(wrapped, initial=self._greatest_yaw))
        return yaws if pose is None else np.arctan2(*(pose[1::-1, :2] @ [x, y]))


def configured_noise(config: SensorConfig, points: Array) -> tuple[Array, Array]:
    """Points relative to the sensor without the noise's bias, and their covariances."""
    if config.is_polar:
        return unbiased_polar(config, points)
    return points, _round_noise(config.position_std, points.shape[1]).repeat(len(points), 0)


@functools.lru_cache(maxsize=16)
def _round_noise(deviation: float, axes: int) -> Array:
    return deviation**2 * identity(axes)[None]


def _overlaps(boxes: Measurements, sides: Array) -> Array:
    alike, classes = np.zeros(len(boxes)), np.zeros(len(boxes), int)
    if boxes.class_id is not None:
        numbers: dict[str, int] = {}
        classes[:] = [numbers.setdefault(name, len(numbers)) for name in boxes.class_id.tolist()]
    yaws, scores = (alike if column is None else column for column in (boxes.yaw, boxes.score))
    return kernels.overlaps(boxes.position, sides, yaws, scores, classes, RIVAL_BOXES)


def _known(column: Array, least: float = -LARGEST_VALUE) -> Array | None:
    """With NaN for each value that is not finite and over ``least``; None if that leaves none."""
    values, count = kernels.within(column.ravel(), least, LARGEST_VALUE)
    return values.reshape(column.shape) if count else None
