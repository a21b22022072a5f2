"""Rigid transforms as 4 x 4 matrices."""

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
