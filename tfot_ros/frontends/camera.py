"""A camera's boxes: in its image, or on the ground where the middle of each lower edge is."""

from __future__ import annotations

import contextlib
import math

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.errors import InputError, TransformError
from tfot_ros.core.measurements import SensorKind
from tfot_ros.formats.messages.camera import OPTICAL_IN_BODY, Camera, is_body_frame
from tfot_ros.formats.objects import GROUND_WIDTH, IMAGE_BOX
from tfot_ros.formats.raw import RawDetections
from tfot_ros.frontends.points import FrontEnd, Poses
from tfot_ros.frontends.setup import InputConfig, Setup
from tfot_ros.frontends.widths import Widths

NO_GROUND = (
    "no box has met the ground, as all are above the horizon: check the camera's transform, "
    "which must hold its height and its tilt, and ground_height"
)
OUTSIDE = (
    "boxes lie outside the camera's picture: if they are in a network's pixels, set network_width, "
    "network_height and network_fit; else check camera_info"
)
NO_FEET = (
    "a box is cut off by the picture's lower edge, and its width is unknown, so its distance is a "
    "guess: tilt the camera down to see the feet"
)


class ImageFrontEnd(FrontEnd):
    KIND = SensorKind(is_in_pixels=True, has_perspective=True)


class CameraFrontEnd(FrontEnd):
    KIND = SensorKind(is_projected=True)

    def __init__(self, setup: Setup, tracking_frame: str, dimensions: int) -> None:
        super().__init__(setup, tracking_frame, dimensions)
        self._widths, self._has_met = Widths(), False

    def locate(self, raw: RawDetections, poses: Poses, may_wait: bool) -> None:
        """The pose is that of the camera's optical frame, which the boxes may not name."""
        camera, config, frame = self._setup.camera, self._setup.config, raw.frame
        if camera is None:
            raise TransformError(
                f"no calibrated CameraInfo has come on {config.camera_info!r}: set camera_info to "
                "its topic or, to track in pixels, leave tracking_frame empty"
            )
        if not raw.header_frame:
            if config.default_frame == InputConfig.default_frame:
                frame = camera.frame or frame
            self._journal.note(f"boxes with no frame_id are taken to be in {frame!r}")
        raw.sensor_pose = poses(frame, 0.0)
        if not is_body_frame(frame, raw.sensor_pose):
            return
        not_optical = f"the boxes' frame {frame!r} has z up, so it is no optical frame"
        with contextlib.suppress(TransformError):
            other = poses(camera.frame or frame, 0.0)
            if not is_body_frame(camera.frame, other) and camera.frame not in ("", frame):
                self._journal.note(f"{not_optical}: taking the CameraInfo's, {camera.frame!r}")
                raw.sensor_pose = other
                return
        self._journal.note(f"{not_optical}: taking the camera to look along its x", is_warning=True)
        raw.sensor_pose = raw.sensor_pose @ OPTICAL_IN_BODY

    def _prepare(self, raw: RawDetections) -> dict[str, Array]:
        """The positions become those on the ground, in the optical frame."""
        camera, config, pose = self._setup.camera, self._setup.config, raw.sensor_pose
        assert camera is not None and pose is not None and raw.sizes is not None
        image_boxes = np.hstack([raw.positions[:, :2], raw.sizes])
        boxes, seen = self._in_picture(image_boxes, camera, config)
        feet = boxes[:, :2] + boxes[:, 2:] * [0, 0.5]
        places, covariances = camera.on_ground(feet, pose, config.ground_height, config.pixel_std)
        widths = boxes[:, 2] * places[:, 2] / camera.matrix[0, 0]  # z is the depth
        self._has_met |= bool(np.isfinite(widths).any())
        if len(raw) and not self._has_met:
            self._journal.warn(NO_GROUND, NO_GROUND)

        # An edge well beyond the picture's is not cut: some detectors guess what they cannot see.
        sides = boxes[:, :1] + boxes[:, 2:3] * [-0.5, 0.5]
        lacks_side = (np.abs(sides - seen[:, 0]) <= config.pixel_std).any(axis=1)
        lacks_feet = (np.abs(feet[:, 1] - seen[1, 1]) <= config.pixel_std) & np.isfinite(widths)
        classes = np.full(len(raw), "", object) if raw.classes is None else raw.classes
        is_measured = ~lacks_feet & ~lacks_side
        if len(cut := np.flatnonzero(lacks_feet)):
            known, spread = self._widths.expected(boxes[cut], classes[cut])
            shares, deviations = _shares(known / widths[cut], spread, lacks_side[cut])
            if np.isnan(known).any():
                self._journal.warn(NO_FEET, NO_FEET)
            ways = places[cut] - (config.ground_height - pose[2, 3]) * pose[2, :3]
            places[cut] -= (1 - shares)[:, None] * ways
            slides = deviations[:, None] * ways
            covariances[cut] += slides[:, :, None] * slides[:, None]
            widths[cut] = np.where(np.isnan(known), shares * widths[cut], known)
            is_measured[cut] = np.isfinite(known)
        self._widths.note(boxes[is_measured], classes[is_measured], widths[is_measured])
        self.filters.require("boxes above the horizon", np.isfinite(places[:, 0]))
        raw.positions, raw.covariances, raw.sizes, raw.yaws = places, covariances, None, None
        return {IMAGE_BOX: image_boxes, GROUND_WIDTH: np.where(widths > 0, widths, np.nan)[:, None]}

    def _in_picture(self, boxes: Array, camera: Camera, config: InputConfig) -> tuple[Array, Array]:
        """The boxes in the camera's pixels, and the corners of what the detector sees of those."""
        seen = np.array([(0, 0), camera.size])
        if config.network_size:
            if math.inf in camera.size:
                raise InputError("network_width needs a CameraInfo with a width and a height")
            first, last = camera.view_of(config.network_size, config.network_fit)
            boxes = boxes * np.tile((last - first) / config.network_size, 2) + [*first, 0, 0]
            seen = np.clip(seen, first, last)
        elif math.inf not in camera.size:
            self._journal.note(
                "boxes are taken to be in the pixels of the camera's {:g} x {:g} picture; for a "
                "network's own, set network_width and network_fit".format(*camera.size)
            )
        if (boxes[:, :2] - boxes[:, 2:] / 2 > camera.size).any():
            self._journal.warn(OUTSIDE, OUTSIDE)
        return boxes, seen


def _shares(ratios: Array, spread: Array, lacks_side: Array) -> tuple[Array, Array]:
    """How far along the way from under the camera to the picture's lower edge each object stands,
    from 0 to 1, and the deviation of that.

    At the share s, an object of width W looks as wide as one of W / s at the edge: so s is the
    ratio of its known width to that one. With no width, any s is as likely as another; with a side
    cut off, any up to the ratio.
    """
    most, is_bound = np.fmin(ratios, 1), np.isnan(ratios) | lacks_side
    return np.where(is_bound, most / 2, most), most * np.where(is_bound, 12**-0.5, spread)
