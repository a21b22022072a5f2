"""Find where a scan's sensor was in the tracking frame."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.errors import TransformError
from tfot_ros.formats.messages.camera import OPTICAL_IN_BODY, is_body_frame
from tfot_ros.formats.messages.geometry import deskewed
from tfot_ros.formats.messages.stamps import from_seconds
from tfot_ros.formats.raw import RawDetections
from tfot_ros.pipeline.arrival import Arrival
from tfot_ros.pipeline.journal import Journal
from tfot_ros.pipeline.parameters import InputConfig
from tfot_ros.pipeline.selection import Selector

Lookup = Callable[[str, str, int], Array]
"""Target frame, source frame and stamp to a 4 x 4 transform; ``TransformError`` says why not."""


class Poses:
    """Each method raises ``TransformError`` while it lacks a transform into ``target``."""

    def __init__(self, lookup: Lookup, journal: Journal) -> None:
        self._lookup, self._journal = lookup, journal

    def of(self, arrival: Arrival, selector: Selector, target: str) -> Array | None:
        """None if the sensor is at the target's origin."""
        if arrival.frame == target:
            return arrival.pose
        if arrival.detections.is_in_image:
            return self._of_camera(arrival, selector, target)
        return self._lookup(target, arrival.frame, arrival.timing.stamp)

    def deskewed(
        self, arrival: Arrival, pose: Array | None, target: str, may_wait: bool
    ) -> Arrival:
        """A laser's returns as seen from its pose at the stamp, however it moved meanwhile."""
        raw = arrival.detections
        if pose is None or raw.delays is None or not len(raw):
            return arrival
        if not (duration := raw.delays.item(np.abs(raw.delays).argmax())):
            return arrival
        try:
            end = self._lookup(target, arrival.frame, arrival.timing.stamp + from_seconds(duration))
        except TransformError:
            if may_wait:
                raise
            self._journal.note("a sweep whose end has no transform in time is taken as one instant")
            return arrival
        positions = deskewed(raw.positions, raw.delays / duration, pose, end)
        return replace(arrival, detections=RawDetections(positions, delays=raw.delays))

    def _of_camera(self, arrival: Arrival, selector: Selector, target: str) -> Array:
        """The pose of its optical frame, which the boxes may not name."""
        camera, config, stamp = selector.ground.camera, selector.config, arrival.timing.stamp
        if camera is None:
            raise TransformError(
                f"no calibrated CameraInfo has come on {config.camera_info!r}: set camera_info to "
                "its topic or, to track in pixels, leave tracking_frame empty"
            )
        frame = arrival.frame
        if not arrival.header_frame and config.default_frame == InputConfig.default_frame:
            frame = camera.frame or frame
        if not arrival.header_frame:
            self._journal.note(f"boxes with no frame_id are taken to be in {frame!r}")
        pose = self._lookup(target, frame, stamp)
        if not is_body_frame(frame, pose):
            return pose
        not_optical = f"the boxes' frame {frame!r} has z up, so it is no optical frame"
        with contextlib.suppress(TransformError):
            other = self._lookup(target, camera.frame or frame, stamp)
            if not is_body_frame(camera.frame, other) and camera.frame not in ("", frame):
                self._journal.note(f"{not_optical}: taking the CameraInfo's, {camera.frame!r}")
                return other
        self._journal.note(f"{not_optical}: taking the camera to look along its x", is_warning=True)
        return pose @ OPTICAL_IN_BODY
