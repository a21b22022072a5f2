"""Rigid transforms as 4 x 4 matrices, and where a camera's pixels lie on the ground."""

from __future__ import annotations

from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array


def pose_values(transform: Any) -> Array:
    """A geometry_msgs Transform as x, y, z, qx, qy, qz, qw."""
    t, q = transform.translation, transform.rotation
    return np.array([t.x, t.y, t.z, q.x, q.y, q.z, q.w])


def pose_matrix(values: Array) -> Array:
    x, y, z, w = values[3:] / np.linalg.norm(values[3:])
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    matrix = np.eye(4)
    matrix[:3, :3] += 2 * (w * cross + cross @ cross)
    matrix[:3, 3] = values[:3]
    return matrix


def intrinsics(camera_info: Any) -> Array | None:
    """The 3 x 3 matrix of the rectified image; None if the camera is not calibrated."""
    for name, columns in (("p", 4), ("P", 4), ("k", 3), ("K", 3)):  # ROS 1 spells them large
        matrix = np.reshape(getattr(camera_info, name, np.zeros(3 * columns)), (3, columns))[:, :3]
        if np.isfinite(matrix).all() and np.linalg.det(matrix) > 0:
            return matrix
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
