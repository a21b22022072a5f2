"""Put one camera's image boxes on the ground, each where the middle of its lower edge is."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.errors import InputError
from tfot_ros.formats.messages.camera import Camera
from tfot_ros.formats.raw import RawDetections
from tfot_ros.pipeline.journal import Journal
from tfot_ros.pipeline.parameters import InputConfig
from tfot_ros.pipeline.widths import Widths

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


class Ground:
    def __init__(self, journal: Journal) -> None:
        self.camera: Camera | None = None
        """Once a CameraInfo has come."""
        self._journal, self._widths = journal, Widths()
        self._has_met = False

    def place(self, raw: RawDetections, pose: Array, config: InputConfig) -> RawDetections:
        """With positions in the optical frame, whose pose this is; NaN above the horizon."""
        camera = self.camera
        assert camera is not None and raw.image_boxes is not None
        boxes, seen = self._in_picture(raw.image_boxes, camera, config)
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
        return replace(
            raw,
            positions=places,
            covariances=covariances,
            ground_widths=widths,
            sizes=None,
            yaws=None,
        )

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
