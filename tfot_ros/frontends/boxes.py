"""Turn boxes of any orientation, from a sensor mounted any way, into sides and a yaw about z."""

from __future__ import annotations

import itertools

import numpy as np

from tfot_ros.core.arrays import Array, identity, padded
from tfot_ros.core.sensing.conversion import UNDECLARED
from tfot_ros.formats.frame_names import is_named_optical
from tfot_ros.formats.objects import IMAGE_BOX, VERTICAL
from tfot_ros.formats.raw import RawDetections
from tfot_ros.frontends.points import FrontEnd

ORDERS = np.array(list(itertools.permutations(range(3))))
LEVEL_ORDERS = np.array([[1, 2, 0], [0, 2, 1], [0, 1, 2]])
"""By the axis that points up: the order in which it comes last."""


class BoxFrontEnd(FrontEnd):
    _has_orientations = False

    def _prepare(self, raw: RawDetections) -> dict[str, Array]:
        """A box with an orientation gets a yaw. One without is given along the tracking frame's
        axes, as is any in an optical frame, whose z points ahead. The height is the third side."""
        if raw.sizes is None or not len(raw):
            return {}
        if raw.orientations is not None:
            # Until a box is turned, the driver is taken to leave the orientation unfilled.
            self._has_orientations |= bool((raw.orientations != identity(3)).any())
        pose = raw.pose
        sizes, axes = padded(raw.sizes, (3,)), raw.orientations if self._has_orientations else None
        levels = padded(raw.positions, (3,)) @ pose[2, :3] + pose[2, 3]
        has_yaws = raw.sensor_pose is not None or not is_named_optical(self._tracking_frame)
        if axes is not None and has_yaws:
            order = LEVEL_ORDERS[np.abs(pose[2, :3] @ axes).argmax(axis=1)]
            raw.yaws = _yaws(raw, axes[np.arange(len(raw)), :, order[:, 0]], pose)
            sizes = np.take_along_axis(sizes, order, axis=1)
        elif raw.yaws is None:
            turned = pose[None, :3, :3] if axes is None else axes
            order = ORDERS[np.abs(turned)[:, range(3), ORDERS].sum(axis=2).argmax(axis=1)]
            sizes = np.take_along_axis(sizes, order, axis=1)
        raw.sizes, heights = sizes, np.where(sizes[:, 2] > 0, sizes[:, 2], np.nan)
        attributes = {VERTICAL: np.column_stack([levels, heights])}
        return attributes if raw.image_boxes is None else attributes | {IMAGE_BOX: raw.image_boxes}


class FlatBoxFrontEnd(FrontEnd):
    KIND = UNDECLARED


def _yaws(raw: RawDetections, headings: Array, pose: Array) -> Array:
    """The yaws about the sensor's z that point where the headings do, seen from above.

    If that z is not the axis nearest to up, as in an optical frame, the scan's axes are renamed.
    """
    up = pose[2, :3]
    if (nearest := int(np.abs(up).argmax())) != 2:
        ahead, above = identity(3)[2], np.sign(up[nearest]) * identity(3)[nearest]
        renamed = np.column_stack([ahead, np.cross(above, ahead), above])
        raw.sensor_pose, raw.positions = pose.copy(), raw.positions @ renamed
        raw.sensor_pose[:3, :3] = pose[:3, :3] @ renamed
        if raw.covariances is not None:
            raw.covariances = renamed.T @ raw.covariances @ renamed
        headings, up = headings @ renamed, up @ renamed
    x, y, _ = (headings - headings[:, 2:] / up[2] * up).T
    return np.asarray(np.arctan2(y, x))
