"""Read the messages of one topic, of which some can be understood only by those before."""

from __future__ import annotations

from typing import Any

import numpy as np

from tfot_ros.formats.messages.adapters import YOLO_TYPE, read_detections, yolo_boxes_3d
from tfot_ros.formats.raw import RawDetections


class TopicReader:
    """yolo_ros has one type for boxes in the image and boxes in space, and the second are in a
    frame of their own. A message with no detection shows neither which it is, nor that frame."""

    def __init__(self) -> None:
        self.frame: str | None = None
        """Once there are boxes in space: theirs, or empty for the header's."""
        self._has_boxes = False

    def read(self, type_name: str, message: Any) -> RawDetections:
        """``InputError`` if the message is no scan."""
        if type_name != YOLO_TYPE:
            self.frame = None
            return read_detections(type_name, message)
        self._has_boxes |= len(message.detections) > 0
        for box in (each.bbox3d for each in message.detections):
            centre = box.center.position
            if box.frame_id or centre.x or centre.y or centre.z:
                self.frame = box.frame_id.lstrip("/")
                break
        if self.frame is not None:
            return yolo_boxes_3d(message)
        if self._has_boxes:
            return read_detections(type_name, message)
        return RawDetections(np.empty((0, 3)))
