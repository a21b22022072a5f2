"""Read the messages of one topic, of which some can be understood only by those before."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.formats.messages.adapters import YOLO_TYPE, read_detections, yolo_boxes_3d
from tfot_ros.formats.raw import RawDetections


class TopicReader:
    def __init__(self, note: Callable[[str], object]) -> None:
        self.frame: str | None = None
        """Once yolo_ros sends boxes in space: theirs, or empty for the header's."""
        self._note, self._has_boxes, self._has_result_positions = note, False, False

    def read(self, type_name: str, message: Any, position_source: str = "auto") -> RawDetections:
        """``InputError`` if the message is no scan."""
        if type_name == YOLO_TYPE:
            return self._read_yolo(message)
        self.frame, raw = None, read_detections(type_name, message)
        if raw.result_positions is None or not len(raw):
            return raw
        # Some drivers fill a Detection3D's box with pixels, so a pose, once seen, is trusted.
        self._has_result_positions |= bool(raw.result_positions.any())
        if position_source == "pose" or (position_source == "auto" and self._has_result_positions):
            self._note("positions come from results[0].pose; position_source sets this")
            raw.positions, raw.sizes = raw.result_positions, _metric_sizes(raw)
        else:
            self._note("positions come from bbox.center; position_source sets this")
        return raw

    def _read_yolo(self, message: Any) -> RawDetections:
        """yolo_ros has one type for boxes in the image and boxes in space, and the second are in a
        frame of their own. A message with no detection shows neither which it is, nor that frame.
        """
        self._has_boxes |= len(message.detections) > 0
        for box in (each.bbox3d for each in message.detections):
            centre = box.center.position
            if box.frame_id or centre.x or centre.y or centre.z:
                self.frame = box.frame_id.lstrip("/")
                break
        if self.frame is not None:
            return yolo_boxes_3d(message)
        if self._has_boxes:
            return read_detections(YOLO_TYPE, message)
        return RawDetections(np.empty((0, 3)))


@np.errstate(all="ignore")
def _metric_sizes(raw: RawDetections) -> Array:
    """A box at z = 0 that is not where its pose is, is one in the image."""
    assert raw.sizes is not None and raw.result_positions is not None
    apart = np.hypot.reduce((raw.positions - raw.result_positions)[:, :2], axis=1)
    is_flat = raw.positions.any(axis=1) & (raw.positions[:, 2] == 0)
    return np.where((is_flat & (apart > raw.sizes.max(axis=1) / 4))[:, None], np.nan, raw.sizes)
