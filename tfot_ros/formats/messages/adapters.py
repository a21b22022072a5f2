"""One function for each type of detection message. They take rclpy's and rosbags' alike."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.config import MAX_DETECTIONS, MAX_RETURNS
from tfot_ros.core.errors import InputError
from tfot_ros.core.sensing.checks import check_count
from tfot_ros.formats.messages.cdr import Records
from tfot_ros.formats.messages.geometry import rotations
from tfot_ros.formats.messages.laser_scan import read_beams
from tfot_ros.formats.messages.point_cloud import read_points
from tfot_ros.formats.raw import DataKind, RawDetections

YOLO_TYPE = "yolo_msgs/msg/DetectionArray"
IMAGE_TYPES = ("vision_msgs/msg/Detection2DArray", YOLO_TYPE)
HOW_TO_CONVERT = "examples/convert_markers.py in tfot_ros shows how to convert another type"
RADAR_NO_CLASSES = (0, 1, 2)
"""A RadarTrack's NO_CLASSIFICATION, STATIC and DYNAMIC."""
ZED_UNSEEN = (2, 3)
"""The tracking states SEARCHING and TERMINATE. OFF is that of a detection with no track."""


def detection_array(message: Any) -> RawDetections:
    found = _bounded(message.detections)
    rates = [each.range_rate if each.has_range_rate else np.nan for each in found]
    return RawDetections(
        _points([each.position for each in found]),
        np.array([each.covariance for each in found]).reshape(-1, 3, 3),
        range_rates=np.array(rates),
        scores=np.array([each.score for each in found], float),
        classes=_names([each.class_id for each in found]),
    )


def pose_array(message: Any) -> RawDetections:
    if isinstance(message, Records):
        return RawDetections(_bounded(message.values)[:, :3])
    return RawDetections(_points([pose.position for pose in _bounded(message.poses)]))


def pose_stamped(message: Any) -> RawDetections:
    return RawDetections(_points([message.pose.position]))


def point_stamped(message: Any) -> RawDetections:
    return RawDetections(_points([message.point]))


def detection_2d_array(message: Any) -> RawDetections:
    found = _bounded(message.detections)
    sizes = [(each.bbox.size_x, each.bbox.size_y) for each in found]
    scores, classes = _best_results(found)
    return _image_boxes([each.bbox.center for each in found], sizes, scores=scores, classes=classes)


def detection_3d_array(message: Any) -> RawDetections:
    found = _bounded(message.detections)
    poses, covariances = np.zeros((len(found), 3)), np.zeros((len(found), 3, 3))
    for row, each in enumerate(found):
        for result in each.results[:1]:
            poses[row] = _points([result.pose.pose.position])[0]
            covariances[row] = np.reshape(result.pose.covariance, (6, 6))[:3, :3]
    centres = _points([each.bbox.center.position for each in found])
    scores, classes = _best_results(found)
    return RawDetections(
        centres,
        covariances,
        scores=scores,
        classes=classes,
        kind=DataKind.BOXES,
        result_positions=poses,
        sizes=_points([each.bbox.size for each in found]),
        orientations=rotations([each.bbox.center.orientation for each in found]),
    )


def radar_scan(message: Any) -> RawDetections:
    if isinstance(message, Records):
        values = _bounded(message.values, MAX_RETURNS)
    else:
        fields = attrgetter("range", "azimuth", "elevation", "doppler_velocity", "amplitude")
        returns = _bounded(message.returns, MAX_RETURNS)
        values = np.array(list(map(fields, returns)), float).reshape(-1, 5)
    distance, azimuth, elevation, doppler, amplitudes = values.T
    ground = distance * np.cos(elevation)
    axes = [ground * np.cos(azimuth), ground * np.sin(azimuth), distance * np.sin(elevation)]
    columns = {"range_rates": doppler, "intensities": amplitudes}
    return RawDetections(np.column_stack(axes), kind=DataKind.RETURNS, **columns)


def radar_tracks(message: Any) -> RawDetections:
    found = _bounded(message.tracks)
    positions = _points([each.position for each in found])
    velocities = _points([each.velocity for each in found])
    numbers = [each.classification for each in found]
    return RawDetections(
        positions,
        _from_upper_triangles([each.position_covariance for each in found]),
        kind=DataKind.RADAR_OBJECTS,
        range_rates=(positions * velocities).sum(axis=1) / np.linalg.norm(positions, axis=1),
        classes=_names(["" if number in RADAR_NO_CLASSES else number for number in numbers]),
        class_numbers=_names(numbers),
        sizes=_points([each.size for each in found]),
    )


def yolo_boxes_2d(message: Any) -> RawDetections:
    found = _bounded(message.detections)
    sizes = [(each.bbox.size.x, each.bbox.size.y) for each in found]
    return _image_boxes([each.bbox.center for each in found], sizes, **_yolo_results(found))


def yolo_boxes_3d(message: Any) -> RawDetections:
    """In their own ``frame_id``, not the header's."""
    found = _bounded(message.detections)
    return RawDetections(
        _points([each.bbox3d.center.position for each in found]),
        kind=DataKind.BOXES,
        sizes=_points([each.bbox3d.size for each in found]),
        orientations=rotations([each.bbox3d.center.orientation for each in found]),
        **_yolo_results(found),
    )


def zed_objects(message: Any) -> RawDetections:
    """The frame has x ahead and z up, and the dimensions are width, height and length."""
    found = _bounded(message.objects)
    return RawDetections(
        np.array([each.position for each in found], float).reshape(-1, 3),
        _from_upper_triangles([each.position_covariance for each in found]),
        kind=DataKind.BOXES,
        scores=np.array([each.confidence for each in found], float) / 100,
        classes=_names([each.label for each in found]),
        sizes=np.array([each.dimensions_3d for each in found], float).reshape(-1, 3)[:, [2, 0, 1]],
        is_predicted=np.isin([each.tracking_state for each in found], ZED_UNSEEN),
    )


ADAPTERS: dict[str, Callable[[Any], RawDetections]] = {
    "tfot_ros/msg/DetectionArray": detection_array,
    "geometry_msgs/msg/PointStamped": point_stamped,
    "geometry_msgs/msg/PoseArray": pose_array,
    "geometry_msgs/msg/PoseStamped": pose_stamped,
    "sensor_msgs/msg/LaserScan": read_beams,
    "sensor_msgs/msg/PointCloud2": read_points,
    "vision_msgs/msg/Detection2DArray": detection_2d_array,
    "vision_msgs/msg/Detection3DArray": detection_3d_array,
    "radar_msgs/msg/RadarScan": radar_scan,
    "radar_msgs/msg/RadarTracks": radar_tracks,
    YOLO_TYPE: yolo_boxes_2d,
    "zed_msgs/msg/ObjectsStamped": zed_objects,
}


def read_detections(type_name: str, message: Any) -> RawDetections:
    """``InputError`` if the message is no scan."""
    with np.errstate(all="ignore"):  # non-finite detections are the tracker's to drop
        return ADAPTERS[type_name](message)


def full_type_name(name: str) -> str:
    """The first supported type that a name such as PoseArray or geometry_msgs/PoseArray fits."""
    for known in ADAPTERS:
        if name in (known, known.replace("/msg/", "/"), known.rpartition("/")[2]):
            return known
    raise InputError(
        f"{name} is not a supported type: {HOW_TO_CONVERT}. Supported are {', '.join(ADAPTERS)}"
    )


def _bounded(items: Any, most: int = MAX_DETECTIONS) -> Any:
    check_count(len(items), most)
    return items


def _points(points: list[Any]) -> Array:
    return np.array([(point.x, point.y, point.z) for point in points], float).reshape(-1, 3)


def _names(classes: list[Any]) -> Array:
    return np.array([str(name) for name in classes], object)


def _from_upper_triangles(values: list[Any]) -> Array:
    """Each is xx, xy, xz, yy, yz, zz."""
    return np.array(values, float).reshape(-1, 6)[:, [[0, 1, 2], [1, 3, 4], [2, 4, 5]]]


def _image_boxes(poses: list[Any], sides: list[Any], **columns: Any) -> RawDetections:
    # Before Humble, a box's centre had x and y of its own.
    centres = [getattr(pose, "position", pose) for pose in poses]
    positions = np.array([(centre.x, centre.y, 0.0) for centre in centres]).reshape(-1, 3)
    thetas = np.array([pose.theta for pose in poses], float)
    return RawDetections(
        positions,
        kind=DataKind.IMAGE_BOXES,
        sizes=np.array(sides, float).reshape(-1, 2),
        yaws=thetas if thetas.any() else None,
        **columns,
    )


def _yolo_results(found: Sequence[Any]) -> dict[str, Any]:
    return {
        "scores": np.array([each.score for each in found], float),
        "classes": _names([each.class_name or each.class_id for each in found]),
        "class_numbers": _names([each.class_id for each in found]),
    }


def _best_results(detections: Sequence[Any]) -> tuple[Array, Array]:
    """The score and class of each detection's best result; NaN and empty if it has none."""
    scores, classes = np.full(len(detections), np.nan), [""] * len(detections)
    for row, detection in enumerate(detections):
        # Before Galactic, a result had an id and a score of its own.
        if guesses := [getattr(result, "hypothesis", result) for result in detection.results]:
            best = max(guesses, key=lambda guess: guess.score)
            classes[row] = best.class_id if hasattr(best, "class_id") else best.id
            # A result may be there only to carry a pose, with class and score left unfilled.
            scores[row] = best.score if best.score or classes[row] != "" else np.nan
    return scores, _names(classes)
