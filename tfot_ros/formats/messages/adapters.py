"""One function for each type of detection message. They take rclpy's and rosbags' alike."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.config import MAX_DETECTIONS, MAX_RETURNS
from tfot_ros.core.sensing.checks import check_count
from tfot_ros.formats.messages.cdr import Records
from tfot_ros.formats.messages.geometry import rotations
from tfot_ros.formats.messages.laser_scan import read_beams
from tfot_ros.formats.messages.point_cloud import read_points
from tfot_ros.formats.raw import RawDetections

IMAGE_TYPE = "vision_msgs/msg/Detection2DArray"
CLOUD_TYPES = ("sensor_msgs/msg/PointCloud2", "radar_msgs/msg/RadarScan")


def detection_array(message: Any) -> RawDetections:
    found = _bounded(message.detections)
    return RawDetections(
        _points([each.position for each in found]),
        np.array([each.covariance for each in found]).reshape(-1, 3, 3),
        np.array([each.range_rate if each.has_range_rate else np.nan for each in found]),
        scores=np.array([each.score for each in found], float),
        classes=_names([each.class_id for each in found]),
    )


def pose_array(message: Any) -> RawDetections:
    if isinstance(message, Records):
        return RawDetections(_bounded(message.values)[:, :3])
    return RawDetections(_points([pose.position for pose in _bounded(message.poses)]))


def detection_2d_array(message: Any) -> RawDetections:
    found = _bounded(message.detections)
    # Before Humble, the centre was a Pose2D with x and y of its own.
    centres = [getattr(each.bbox.center, "position", each.bbox.center) for each in found]
    positions = np.array([(centre.x, centre.y, 0.0) for centre in centres]).reshape(-1, 3)
    sizes = np.array([(each.bbox.size_x, each.bbox.size_y) for each in found], float).reshape(-1, 2)
    thetas = np.array([each.bbox.center.theta for each in found], float)
    scores, classes = _best_results(found)
    return RawDetections(
        positions,
        scores=scores,
        classes=classes,
        feet=positions[:, :2] + np.outer(sizes[:, 1], [0, 0.5]),
        image_boxes=np.hstack([positions[:, :2], sizes]),
        sizes=sizes,
        yaws=thetas if thetas.any() else None,
    )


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
    return RawDetections(np.column_stack(axes), range_rates=doppler, intensities=amplitudes)


def radar_tracks(message: Any) -> RawDetections:
    found = _bounded(message.tracks)
    positions = _points([each.position for each in found])
    velocities = _points([each.velocity for each in found])
    upper = np.array([each.position_covariance for each in found], float).reshape(-1, 6)
    return RawDetections(
        positions,
        upper[:, [[0, 1, 2], [1, 3, 4], [2, 4, 5]]],
        (positions * velocities).sum(axis=1) / np.linalg.norm(positions, axis=1),
        classes=_names([each.classification for each in found]),
        sizes=_points([each.size for each in found]),
    )


ADAPTERS: dict[str, Callable[[Any], RawDetections]] = {
    "tfot_ros/msg/DetectionArray": detection_array,
    "geometry_msgs/msg/PoseArray": pose_array,
    "sensor_msgs/msg/LaserScan": read_beams,
    "sensor_msgs/msg/PointCloud2": read_points,
    IMAGE_TYPE: detection_2d_array,
    "vision_msgs/msg/Detection3DArray": detection_3d_array,
    "radar_msgs/msg/RadarScan": radar_scan,
    "radar_msgs/msg/RadarTracks": radar_tracks,
}


def read_detections(type_name: str, message: Any) -> RawDetections:
    """``ValueError`` if the message is no scan."""
    with np.errstate(all="ignore"):  # non-finite detections are the tracker's to drop
        return ADAPTERS[type_name](message)


def full_type_name(name: str) -> str:
    """The one supported type that a name such as PoseArray or geometry_msgs/PoseArray means."""
    for known in ADAPTERS:
        if name in (known, known.replace("/msg/", "/"), known.rpartition("/")[2]):
            return known
    raise ValueError(f"{name} is not a supported type; those are {', '.join(ADAPTERS)}")


def _bounded(items: Any, most: int = MAX_DETECTIONS) -> Any:
    check_count(len(items), most)
    return items


def _points(points: list[Any]) -> Array:
    return np.array([(point.x, point.y, point.z) for point in points], float).reshape(-1, 3)


def _names(classes: list[Any]) -> Array:
    return np.array([str(name) for name in classes], object)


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
