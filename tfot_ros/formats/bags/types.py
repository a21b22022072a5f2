"""The message types that rosbags needs when a bag brings no definitions, or when we write one."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from tfot_ros.formats.messages.builders import TYPE_NAMES

# The field layouts of the driver messages since Humble, whose SQLite bags hold no definitions.
_LAYOUTS = {
    "vision_msgs/msg/Point2D": "float64 x; float64 y",
    "vision_msgs/msg/Pose2D": "Point2D position; float64 theta",
    "vision_msgs/msg/BoundingBox2D": "Pose2D center; float64 size_x; float64 size_y",
    "vision_msgs/msg/BoundingBox3D": "geometry_msgs/Pose center; geometry_msgs/Vector3 size",
    "vision_msgs/msg/ObjectHypothesis": "string class_id; float64 score",
    "vision_msgs/msg/ObjectHypothesisWithPose": "ObjectHypothesis hypothesis; "
    "geometry_msgs/PoseWithCovariance pose",
    **{
        f"vision_msgs/msg/Detection{axes}D": "std_msgs/Header header; "
        f"ObjectHypothesisWithPose[] results; BoundingBox{axes}D bbox; string id"
        for axes in "23"
    },
    **{
        f"vision_msgs/msg/Detection{axes}DArray": "std_msgs/Header header; "
        f"Detection{axes}D[] detections"
        for axes in "23"
    },
    "radar_msgs/msg/RadarReturn": "float32 range; float32 azimuth; float32 elevation; "
    "float32 doppler_velocity; float32 amplitude",
    "radar_msgs/msg/RadarScan": "std_msgs/Header header; RadarReturn[] returns",
    "radar_msgs/msg/RadarTrack": "unique_identifier_msgs/UUID uuid; geometry_msgs/Point position; "
    + "".join(f"geometry_msgs/Vector3 {name}; " for name in ("velocity", "acceleration", "size"))
    + "uint16 classification"
    + "".join(
        f"; float32[6] {n}_covariance" for n in ("position", "velocity", "acceleration", "size")
    ),
    "radar_msgs/msg/RadarTracks": "std_msgs/Header header; RadarTrack[] tracks",
    **dict.fromkeys(("yolo_msgs/msg/Point2D", "yolo_msgs/msg/Vector2"), "float64 x; float64 y"),
    "yolo_msgs/msg/Pose2D": "Point2D position; float64 theta",
    "yolo_msgs/msg/BoundingBox2D": "Pose2D center; Vector2 size",
    "yolo_msgs/msg/BoundingBox3D": "geometry_msgs/Pose center; geometry_msgs/Vector3 size; "
    "string frame_id",
    "yolo_msgs/msg/Mask": "int32 height; int32 width; Point2D[] data",
    "yolo_msgs/msg/KeyPoint2D": "int32 id; Point2D point; float64 score",
    "yolo_msgs/msg/KeyPoint3D": "int32 id; geometry_msgs/Point point; float64 score",
    "yolo_msgs/msg/KeyPoint2DArray": "KeyPoint2D[] data",
    "yolo_msgs/msg/KeyPoint3DArray": "KeyPoint3D[] data; string frame_id",
    "yolo_msgs/msg/Detection": "int32 class_id; string class_name; float64 score; string id; "
    "BoundingBox2D bbox; BoundingBox3D bbox3d; Mask mask; KeyPoint2DArray keypoints; "
    "KeyPoint3DArray keypoints3d",
    "yolo_msgs/msg/DetectionArray": "std_msgs/Header header; Detection[] detections",
    "zed_msgs/msg/Keypoint2Di": "uint32[2] kp",
    "zed_msgs/msg/Keypoint2Df": "float32[2] kp",
    "zed_msgs/msg/Keypoint3D": "float32[3] kp",
    "zed_msgs/msg/BoundingBox2Di": "Keypoint2Di[4] corners",
    "zed_msgs/msg/BoundingBox2Df": "Keypoint2Df[4] corners",
    "zed_msgs/msg/BoundingBox3D": "Keypoint3D[8] corners",
    "zed_msgs/msg/Skeleton2D": "Keypoint2Df[70] keypoints",
    "zed_msgs/msg/Skeleton3D": "Keypoint3D[70] keypoints",
    "zed_msgs/msg/Object": "string label; int16 label_id; string sublabel; float32 confidence; "
    "float32[3] position; float32[6] position_covariance; float32[3] velocity; "
    "bool tracking_available; int8 tracking_state; int8 action_state; "
    "BoundingBox2Di bounding_box_2d; BoundingBox3D bounding_box_3d; float32[3] dimensions_3d; "
    "bool skeleton_available; int8 body_format; BoundingBox2Df head_bounding_box_2d; "
    "BoundingBox3D head_bounding_box_3d; float32[3] head_position; Skeleton2D skeleton_2d; "
    "Skeleton3D skeleton_3d",
    "zed_msgs/msg/ObjectsStamped": "std_msgs/Header header; Object[] objects",
}


@functools.cache
def _definitions() -> dict[str, Any]:
    package = Path(__file__).parents[2]
    installed, in_checkout = package / "definitions", package.parent / "msg"
    files = (installed if installed.is_dir() else in_checkout).glob("*.msg")
    texts = {f"tfot_ros/msg/{file.stem}": file.read_text() for file in files}
    texts |= {name: layout.replace("; ", "\n") for name, layout in _LAYOUTS.items()}
    definitions = dict(get_typestore(Stores.ROS2_JAZZY).fielddefs)
    for name, text in texts.items():
        definitions |= get_types_from_msg(text, name)
    return definitions


def known_types(overrides: Mapping[str, Any] | None = None) -> Typestore:
    store = get_typestore(Stores.EMPTY)
    store.register(_definitions() | dict(overrides or {}))
    return store


def message_types(store: Typestore) -> SimpleNamespace:
    """The ``types`` of ``formats.messages``."""
    makers = {short: functools.partial(make, store, name) for short, name in TYPE_NAMES.items()}
    return SimpleNamespace(**makers, octets=lambda values: values.view(np.uint8), floats=np.float32)


def make(store: Typestore, type_name: str, /, **fields: Any) -> Any:
    """A message with these fields, and the others as rclpy would leave them."""
    if type_name == "geometry_msgs/msg/Quaternion":
        fields.setdefault("w", 1.0)
    for name, description in store.fielddefs[type_name][1]:
        if name not in fields:
            fields[name] = _default(store, *description)
    return store.types[type_name](**fields)


def _default(store: Typestore, kind: Nodetype, details: Any) -> Any:
    if kind == Nodetype.NAME:
        return make(store, details)
    if kind == Nodetype.BASE:
        return "" if details[0] == "string" else 0
    (item_kind, item), length = details
    count = length if kind == Nodetype.ARRAY else 0
    if item_kind == Nodetype.NAME or item[0] == "string":
        return [_default(store, item_kind, item) for _ in range(count)]
    return np.zeros(count, item[0])
