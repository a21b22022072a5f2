"""Turn boxes of any orientation, from a sensor mounted any way, into sides and a yaw about z."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from tfot_ros.core.arrays import Array, padded
from tfot_ros.formats.raw import RawDetections

ORDERS = np.array(list(itertools.permutations(range(3))))
LEVEL_ORDERS = np.array([[1, 2, 0], [0, 2, 1], [0, 1, 2]])
"""By the axis that points up: the order in which it comes last."""


@np.errstate(all="ignore")
def stand_upright(raw: RawDetections, pose: Array | None) -> tuple[RawDetections, Array | None]:
    """The same detections and pose, with each box's height as its third side.

    A box with an orientation gets a yaw. One without is given along the tracking frame's axes.
    """
    if raw.sizes is None or (pose is None and raw.orientations is None) or not len(raw):
        return raw, pose
    sizes, rotation = padded(raw.sizes, (3,)), np.eye(3) if pose is None else pose[:3, :3]
    if raw.orientations is None:
        return raw if raw.yaws is not None else along_axes(raw, rotation), pose
    axes = rotation @ raw.orientations  # a box's axes are its columns
    order = LEVEL_ORDERS[np.abs(axes[:, 2]).argmax(axis=1)]
    headings = axes[np.arange(len(raw)), :2, order[:, 0]]
    if pose is not None:
        raw, pose = _with_z_up(raw, pose)
        headings = np.linalg.solve(pose[:2, :2], headings.T).T  # the tracker turns them back
    yaws = np.arctan2(headings[:, 1], headings[:, 0])
    sizes = np.take_along_axis(sizes, order, axis=1)
    return replace(raw, sizes=sizes, yaws=yaws, orientations=None), pose


def along_axes(raw: RawDetections, rotation: Array) -> RawDetections:
    """With no yaw, and as its x, y and z the sides that lie nearest those axes once rotated."""
    if raw.sizes is None:
        return raw
    axes = rotation[None] if raw.orientations is None else rotation @ raw.orientations
    order = ORDERS[np.abs(axes)[:, range(3), ORDERS].sum(axis=2).argmax(axis=1)]
    sizes = np.take_along_axis(padded(raw.sizes, (3,)), order, axis=1)
    return replace(raw, sizes=sizes, orientations=None)


def _with_z_up(raw: RawDetections, pose: Array) -> tuple[RawDetections, Array]:
    """Rename the sensor's axes if, as in an optical frame, no yaw about its z is a heading."""
    up = int(np.abs(pose[2, :3]).argmax())
    if up == 2:
        return raw, pose
    ahead, above = np.eye(3)[2], np.sign(pose[2, up]) * np.eye(3)[up]
    renamed, pose = np.column_stack([ahead, np.cross(above, ahead), above]), pose.copy()
    pose[:3, :3] = pose[:3, :3] @ renamed
    covariances = None if raw.covariances is None else renamed.T @ raw.covariances @ renamed
    return replace(raw, positions=raw.positions @ renamed, covariances=covariances), pose
