"""Build the messages of vision_msgs that show tracks as boxes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tfot_ros.core import Track
from tfot_ros.formats.messages.builders import Messages
from tfot_ros.formats.objects import centre, image_box, sides


def boxes_2d(messages: Messages, header: Any, tracks: Sequence[Track]) -> Any:
    """The tracks' own boxes, in x and y."""
    found = [
        _box_2d(messages, header, track, centre(track)[:2] + sides(track)[:2], track.yaw)
        for track in tracks
    ]
    return messages.types.Detection2DArray(header=header, detections=found)


def image_boxes(messages: Messages, header: Any, tracks: Sequence[Track]) -> Any:
    """The detector's boxes that tracks took, each with its track's id."""
    found = [_box_2d(messages, header, each, box) for each in tracks if (box := image_box(each))]
    return messages.types.Detection2DArray(header=header, detections=found)


def boxes_3d(messages: Messages, header: Any, tracks: Sequence[Track]) -> Any:
    found = []
    for track in tracks:
        axes = len(track.position)
        result, covariance = _result(messages, track), np.zeros((6, 6))
        covariance[:axes, :axes] = track.covariance
        result.pose.pose = messages.pose(np.array(centre(track)), track.yaw or 0.0)
        result.pose.covariance = covariance.ravel()
        box = messages.types.Detection3D(header=header, id=str(track.id), results=[result])
        box.bbox.center, box.bbox.size = result.pose.pose, messages.vector(np.array(sides(track)))
        found.append(box)
    return messages.types.Detection3DArray(header=header, detections=found)


def _box_2d(
    messages: Messages, header: Any, track: Track, place: Sequence[float], yaw: float | None = None
) -> Any:
    results = [_result(messages, track)]
    detection = messages.types.Detection2D(header=header, id=str(track.id), results=results)
    box = detection.bbox
    box.center.position.x, box.center.position.y, box.size_x, box.size_y = place
    box.center.theta = yaw or 0.0
    return detection


def _result(messages: Messages, track: Track) -> Any:
    """Consumers read results[0] and filter by its score, so there is always one, with a score."""
    result = messages.types.ObjectHypothesisWithPose()
    result.hypothesis.class_id = track.class_id or ""
    result.hypothesis.score = track.existence if track.score is None else track.score
    return result
