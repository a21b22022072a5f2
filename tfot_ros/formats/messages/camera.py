"""A camera's calibration, and where its pixels lie on the ground."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.formats.frame_names import is_named_optical

OPTICAL_IN_BODY = np.array([[0.0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1]])
"""By REP 103 an optical frame has x right, y down and z ahead; a body's has x ahead and z up."""


@dataclass(frozen=True, eq=False)
class Camera:
    """Of the rectified picture, as it is published."""

    matrix: Array
    """3 x 3, from a ray in the optical frame to its pixel."""
    size: tuple[float, float] = (math.inf, math.inf)
    """Width and height in pixels; infinite if they are unknown."""
    frame: str = ""

    @classmethod
    def of(cls, info: Any) -> Camera | None:
        """From a CameraInfo; None if it is not calibrated.

        The calibration is of the full image, of which the driver may send a cropped and binned
        part: u' = (u - roi.x_offset) / binning_x, and v' likewise.
        """
        crop, roi = np.eye(3), info.roi
        crop[:2, 2] -= roi.x_offset, roi.y_offset
        across, down = max(info.binning_x, 1), max(info.binning_y, 1)
        width, height = (roi.width or info.width) / across, (roi.height or info.height) / down
        size = (width, height) if width and height else cls.size
        for name, columns in (("p", 4), ("P", 4), ("k", 3), ("K", 3)):  # ROS 1 spells them large
            matrix = np.reshape(getattr(info, name, np.zeros(3 * columns)), (3, columns))[:, :3]
            if np.isfinite(matrix).all() and np.linalg.det(matrix) > 0:
                matrix = np.diag([1 / across, 1 / down, 1]) @ crop @ matrix
                return cls(matrix, size, info.header.frame_id.lstrip("/"))
        return None

    def view_of(self, network: tuple[float, float], fit: str) -> Array:
        """Where a network's input of this width and height lies in the picture: its upper left and
        its lower right corner, in the picture's pixels. With padding, those are outside it."""
        picture = np.array(self.size)
        scales = picture / network
        if fit != "stretch":
            scales[:] = scales.min() if fit == "crop" else scales.max()
        extent = scales * network
        first = np.zeros(2) if fit == "corner" else (picture - extent) / 2
        return np.array([first, first + extent])

    def on_ground(
        self, pixels: Array, pose: Array, height: float, pixel_std: float
    ) -> tuple[Array, Array]:
        """Where each pixel's ray meets the plane z = ``height``, with its covariance; NaN if never.

        ``pose`` takes the optical frame into the plane's. The results are in the optical frame.
        """
        to_ray, upward = np.linalg.inv(self.matrix), pose[2, :3]
        rays = np.column_stack([pixels, np.ones(len(pixels))]) @ to_ray.T
        climb = rays @ upward
        depth = (height - pose[2, 3]) / climb
        depth[~(depth > 0)] = np.nan
        # A pixel's error turns the ray, and the point slides along it back onto the plane.
        slide = np.eye(3) - rays[:, :, None] * upward / climb[:, None, None]
        slopes = depth[:, None, None] * slide @ to_ray[:, :2] * pixel_std
        covariances = slopes @ slopes.swapaxes(1, 2)
        thickness = (depth * to_ray[0, 0] * pixel_std) ** 2  # so that 3-D tracking can use it too
        covariances += thickness[:, None, None] * np.outer(upward, upward)
        return depth[:, None] * rays, covariances


def is_body_frame(frame: str, pose: Array) -> bool:
    """Whether a camera's frame has z up, so that as an optical frame it would look at the sky.

    A camera on its side that looks a little upwards is not unlike that, so the name counts too.
    """
    _, y_up, z_up = pose[2, :3].tolist()
    return z_up - abs(y_up) > (0.5 if is_named_optical(frame) else 0.1)
