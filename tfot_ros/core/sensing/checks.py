"""Refuse arguments that are no scan, before they can change anything."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import ArrayLike

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array, identity
from tfot_ros.core.config import MAX_DETECTIONS, MAX_SENSORS
from tfot_ros.core.errors import InputError

COLUMNS = ("covariances", "range_rates", "sizes", "yaws", "scores", "classes", "intensities")
LARGEST_VALUE = 1e15
"""Beyond this, products of covariances leave the range or the precision of a float."""
NO_LIDAR = (
    "the tracker takes detected objects, radar returns and 2-D lasers, not a dense cloud in 3-D: "
    "for such a lidar, put pointcloud_to_laserscan or a detector before it"
)


def checked_time(time: float) -> float:
    if not abs(time) < LARGEST_VALUE:
        raise InputError(f"time must be a finite number of seconds, not {time}")
    return float(time)


def check_count(count: int, most: int = MAX_DETECTIONS) -> None:
    if count > most:
        raise InputError(f"{count} detections in a scan are over the limit of {most}: {NO_LIDAR}")


def check_room(sensor: str, known: Collection[str]) -> None:
    if len(known) == MAX_SENSORS and sensor not in known:
        raise InputError(f"sensor {sensor!r} is over the limit of {MAX_SENSORS} sensors")


def finite(values: Array) -> Array:
    """With NaN for each value that is too large to compute with."""
    return kernels.within(values, -LARGEST_VALUE, LARGEST_VALUE)[0]


def checked_positions(positions: ArrayLike, dimensions: int) -> Array:
    points = np.asarray(positions, dtype=float)
    if points.size == 0:
        return np.empty((0, dimensions))
    if points.ndim != 2 or not dimensions <= points.shape[1] <= 3:
        raise InputError(
            f"positions must have shape (n, {dimensions}) when dimensions is {dimensions}, "
            f"not {points.shape}"
        )
    check_count(len(points))
    return points


def checked_columns(
    columns: Sequence[ArrayLike | None], points: Array, dimensions: int
) -> dict[str, Array]:
    """Those of ``COLUMNS`` that are given, as arrays, with a row for each point."""
    checked, (count, width) = {}, points.shape
    for name, values in zip(COLUMNS, columns, strict=True):
        if values is None or not count:
            continue
        shapes: list[tuple[int, ...]] = [(count,)]
        if name == "covariances":
            shapes = [(count, axes, axes) for axes in (width, dimensions)]
        elif name == "sizes":
            shapes = [(count, axes) for axes in (width, dimensions, 3)]
        try:
            checked[name] = np.asarray(values, dtype=object if name == "classes" else float)
        except (TypeError, ValueError) as error:
            raise InputError(f"{name} must be numbers of shape {shapes[0]}: {error}") from None
        if checked[name].shape not in shapes:
            raise InputError(f"{name} must have shape {shapes[0]}, not {checked[name].shape}")
    return checked


def checked_pose(sensor_pose: ArrayLike | None) -> Array | None:
    """The pose as a 4 x 4 transform, which must be a rigid one."""
    if sensor_pose is None:
        return None
    pose = np.array(sensor_pose, dtype=float)
    if pose.shape != (4, 4):
        raise InputError(f"sensor_pose must be a 4 x 4 transform, not of shape {pose.shape}")
    rotation = pose[:3, :3]
    is_finite = (np.abs(pose) < LARGEST_VALUE).all()
    if not is_finite or np.abs(rotation @ rotation.T - identity(3)).max() > 1e-3:
        raise InputError("sensor_pose must hold a rotation and a finite translation")
    return pose
