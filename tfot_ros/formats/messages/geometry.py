"""Rigid transforms as 4 x 4 matrices, and where a camera's pixels lie on the ground."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from tfot_ros.core.arrays import Array


def rigid_motion(transform: Any) -> tuple[Array, Array]:
    """A geometry_msgs Transform's translation, and its quaternion as x, y, z, w."""
    t, q = transform.translation, transform.rotation
    return np.array([t.x, t.y, t.z], float), np.array([q.x, q.y, q.z, q.w], float)


def pose_matrix(translation: Array, quaternion: Array) -> Array:
    x, y, z, w = quaternion.tolist()
    k, shift = 2 / (x * x + y * y + z * z + w * w), translation.tolist()
    return np.array([
        [1 - k * (y * y + z * z), k * (x * y - z * w), k * (x * z + y * w), shift[0]],
        [k * (x * y + z * w), 1 - k * (x * x + z * z), k * (y * z - x * w), shift[1]],
        [k * (x * z - y * w), k * (y * z + x * w), 1 - k * (x * x + y * y), shift[2]],
        [0.0, 0.0, 0.0, 1.0],
    ])  # fmt: skip


@np.errstate(all="ignore")  # beams with no return are NaN
def deskewed(points: Array, shares: Array, start: Array, end: Array) -> Array:
    """Points that a sensor measured these shares of its way from one pose to another, as the first
    pose sees them: p + s (t + w x p) + s^2 w x (w x p) / 2, for the turn w and the shift t."""
    turn, shift = start[:3, :3].T @ end[:3, :3], (end[:3, 3] - start[:3, 3]) @ start[:3, :3]
    cross, axes = (turn - turn.T) / 2, points.T  # rows of coordinates are far the faster
    turned = cross.dot(axes)
    return (axes + shares * (shift[:, None] + turned + shares / 2 * cross.dot(turned))).T


def rotations(quaternions: list[Any]) -> Array:
    """(n, 3, 3). A quaternion that is all zeros, or not finite, is no rotation."""
    values = np.array([(q.x, q.y, q.z, q.w) for q in quaternions], float).reshape(-1, 4)
    lengths = np.linalg.norm(values, axis=1)
    values[~((lengths > 1e-9) & (lengths < np.inf))] = 0, 0, 0, 1
    return Rotation.from_quat(values).as_matrix() if len(values) else np.empty((0, 3, 3))


def intrinsics(camera_info: Any) -> Array | None:
    """The 3 x 3 matrix of the rectified image as it is published; None if it is not calibrated.

    The calibration is of the full image, of which the driver may send a cropped and binned part:
    u' = (u - roi.x_offset) / binning_x, and v' likewise.
    """
    crop = np.eye(3)
    crop[:2, 2] -= camera_info.roi.x_offset, camera_info.roi.y_offset
    binning = np.diag([1 / max(camera_info.binning_x, 1), 1 / max(camera_info.binning_y, 1), 1])
    for name, columns in (("p", 4), ("P", 4), ("k", 3), ("K", 3)):  # ROS 1 spells them large
        matrix = np.reshape(getattr(camera_info, name, np.zeros(3 * columns)), (3, columns))[:, :3]
        if np.isfinite(matrix).all() and np.linalg.det(matrix) > 0:
            return binning @ crop @ matrix
    return None


def on_ground(
    pixels: Array, camera: Array, pose: Array, height: float, pixel_std: float
) -> tuple[Array, Array]:
    """Where each pixel's ray meets the plane z = ``height``, with its covariance; NaN if never.

    ``pose`` takes the optical frame into the plane's. The results are in the optical frame.
    """
    to_ray, upward = np.linalg.inv(camera), pose[2, :3]
    rays = np.column_stack([pixels, np.ones(len(pixels))]) @ to_ray.T
    climb = rays @ upward
    depth = (height - pose[2, 3]) / climb
    depth[~(depth > 0)] = np.nan
    # A pixel's error turns the ray, and the point slides along it back onto the plane.
    slide = np.eye(3) - rays[:, :, None] * upward / climb[:, None, None]
    slopes = depth[:, None, None] * slide @ to_ray[:, :2] * pixel_std
    covariances = slopes @ slopes.swapaxes(1, 2)
    thickness = (depth * to_ray[0, 0] * pixel_std) ** 2  # so that 3-D tracking can use it too
    return depth[:, None] * rays, covariances + thickness[:, None, None] * np.outer(upward, upward)
