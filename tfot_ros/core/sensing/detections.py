"""Convert what a sensor reports into positions with covariances in the tracking frame."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tfot_ros.core.arrays import WORST_CONDITION, Array, Rows, dot, identity, padded
from tfot_ros.core.config import MAX_DETECTIONS, SensorConfig
from tfot_ros.core.sensing.polar import unbiased_polar

# Beyond these, products of covariances leave the range or the precision of a float.
LARGEST_VALUE = 1e15
SMALLEST_VARIANCE = 1e-20


@dataclass
class Detections(Rows):
    """Detections in the tracking frame, one a row."""

    time: Array
    position: Array
    covariance: Array
    rate: Array
    """The target's own velocity along ``sight``, in m/s; NaN where Doppler is not used."""
    rate_variance: Array
    sight: Array
    """From the sensor to the detection, in m."""

    @property
    def direction(self) -> Array:
        return _unit(self.sight)


def check_count(count: int) -> None:
    if count > MAX_DETECTIONS:
        raise ValueError(
            f"{count} detections in a scan are over the limit of {MAX_DETECTIONS}: "
            "the tracker takes detected objects or radar returns, not a dense cloud"
        )


def checked_arrays(
    dimensions: int,
    positions: ArrayLike,
    covariances: ArrayLike | None,
    range_rates: ArrayLike | None,
) -> tuple[Array, Array | None, Array | None]:
    """The arguments as float arrays; ``ValueError`` if their shapes do not make a scan."""
    points = np.asarray(positions, dtype=float)
    if points.size == 0:
        return np.empty((0, dimensions)), None, None
    if points.ndim != 2 or not dimensions <= points.shape[1] <= 3:
        raise ValueError(
            f"positions must have shape (n, {dimensions}) when dimensions is {dimensions}, "
            f"not {points.shape}"
        )
    count, width = points.shape
    check_count(count)
    noise = None if covariances is None else np.asarray(covariances, dtype=float)
    if noise is not None and noise.shape not in {(count, n, n) for n in (dimensions, width)}:
        raise ValueError(f"covariances must have shape {(count, width, width)}, not {noise.shape}")
    rates = None if range_rates is None else np.asarray(range_rates, dtype=float)
    if rates is not None and rates.shape != (count,):
        raise ValueError(f"range_rates must have shape {(count,)}, not {rates.shape}")
    return points, noise, rates


def checked_pose(sensor_pose: ArrayLike) -> Array:
    """The pose as a 4 x 4 transform; ``ValueError`` unless it is a rigid one."""
    pose = np.array(sensor_pose, dtype=float)
    if pose.shape != (4, 4):
        raise ValueError(f"sensor_pose must be a 4 x 4 transform, not of shape {pose.shape}")
    rotation = pose[:3, :3]
    is_finite = (np.abs(pose) < LARGEST_VALUE).all()
    if not is_finite or np.abs(rotation @ rotation.T - identity(3)).max() > 1e-3:
        raise ValueError("sensor_pose must hold a rotation and a finite translation")
    return pose


def convert(
    time: float,
    config: SensorConfig,
    dimensions: int,
    arrays: tuple[Array, Array | None, Array | None],
    pose: Array | None,
    sensor_velocity: Array | None,
    dropped: Counter[str],
) -> Detections:
    """Move a scan into the tracking frame, give it its noise, and count what is left out.

    The rows come out sorted, so that nothing later depends on the order they came in.
    """
    points, given, rates = arrays
    points = points[:, :dimensions] if pose is None else padded(points, (3,))
    rows = np.lexsort(points.T)
    if not np.vdot(points, points) < LARGEST_VALUE**2:
        rows = rows[(np.abs(points[rows]) < LARGEST_VALUE).all(axis=1)]
        dropped["non-finite detections"] += len(points) - len(rows)
    points = points.take(rows, 0)

    if config.is_polar:
        position, covariance = unbiased_polar(config, points)
    else:
        noise = config.position_std**2 * identity(points.shape[1])
        position, covariance = points, noise[None].repeat(len(points), axis=0)

    to_tracking = identity(dimensions) if pose is None else pose[:dimensions, :3]
    if pose is not None:
        covariance = to_tracking @ covariance @ to_tracking.T
    if given is not None:
        usable, own = _own_covariances(given[rows], to_tracking)
        covariance[usable] = own
        position = np.where(usable[:, None], points, position)
        if unusable := int(given[rows[~usable]].any(axis=(1, 2)).sum()):
            dropped["unusable covariances"] += unusable
    sight = position if pose is None else position @ to_tracking.T
    position = sight if pose is None else sight + pose[:dimensions, 3]

    alike = np.array([[time], [np.nan], [config.range_rate_std**2]]).repeat(len(rows), axis=1)
    detections = Detections(alike[0], position, covariance, alike[1], alike[2], sight)
    if rates is None or sensor_velocity is None:
        return detections
    direction = _unit(points) @ to_tracking.T
    own_rates = config.range_rate_sign * rates[rows] + direction @ sensor_velocity[:dimensions]
    own_rates = np.where(np.abs(own_rates) < LARGEST_VALUE, own_rates, np.nan)
    if config.range_rate_std > 0:
        # In 2-D a return from above or below shows only part of a level motion.
        level = np.sqrt(dot(direction, direction)) + 1e-9
        detections.rate, detections.rate_variance = own_rates / level, alike[2] / level**2
    standing = np.abs(own_rates) < config.min_range_rate
    if standing.any():
        dropped["standing returns"] += int(standing.sum())
        return detections.where(~standing)
    return detections


def _own_covariances(given: Array, to_tracking: Array) -> tuple[Array, Array]:
    """Which of the sensor's covariances are symmetric and positive definite, and those, moved."""
    width = to_tracking.shape[1]
    given = padded(given[:, :width, :width], (width, width))
    finite = np.abs(given).max(axis=(1, 2), keepdims=True) < LARGEST_VALUE**2
    moved = to_tracking @ np.where(finite, given, 0.0) @ to_tracking.T
    symmetric = (moved + moved.swapaxes(1, 2)) / 2
    eigenvalues = np.linalg.eigvalsh(symmetric)
    least, greatest = eigenvalues[:, 0], eigenvalues[:, -1]
    usable = least > np.maximum(greatest / WORST_CONDITION, SMALLEST_VARIANCE)
    usable &= np.abs(moved - symmetric).max(axis=(1, 2)) <= 1e-4 * greatest
    return usable, symmetric[usable]


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.sqrt(dot(vectors, vectors)), 1e-30)[..., None]
