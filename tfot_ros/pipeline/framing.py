"""Find the part of the tracking frame that the data fills, which sizes a view and its markers."""

from __future__ import annotations

from collections import deque

import numpy as np

from tfot_ros.core.arrays import Array, padded
from tfot_ros.formats.frame_names import is_named_optical
from tfot_ros.formats.objects import centre, sides
from tfot_ros.formats.rviz import SCREEN_AXES, View
from tfot_ros.pipeline.output import Output

REMEMBERED_SCANS = 100
POINTS_PER_SCAN = 40
"""The sample size for a scan's detections, and for each sensor's background."""
OUTLIER_SHARE = 0.02
"""The share of the points that may lie beyond each edge, so that outliers do not widen the view."""
MARGIN = 1.25
"""The view's width over the data's."""
LEAST_SPAN = 14.0
"""In m: the view holds a room at least, since people walk away from where they are first seen."""
SENSOR_REACH = 50e3
"""In m. Data farther from its sensor is in a map projection, whose origin is no sensor."""
LOOK_AHEAD = 10.0
"""In s. Where no sensor tells the scale, the view holds each track's forecast over this time."""
BODY_FRAMES = ("link", "footprint")
"""The endings of frames that turn with the robot, as ``base_link`` does."""
PICTURE_SIZES = ((1, 1), (640, 480), (1280, 720), (1920, 1080), (3840, 2160))
"""Boxes do not tell their picture's size, so the least of these that holds them is shown."""
PICTURE_MARGIN = 1.1
"""A detector may guess at what lies a little beyond the picture's edge."""


class Framing:
    def __init__(self) -> None:
        self._view: View | None = None
        self._offsets: deque[Array] = deque(maxlen=REMEMBERED_SCANS)
        """Each scan's points less the first sensor's position, so that driving widens nothing."""

    def view(self, output: Output) -> View | None:
        """The view of this output and those before it. None until an output has held a point."""
        if self._view is not None and output.frame != self._view.frame:
            self._view = None
            self._offsets.clear()
        samples = [_sample(points) for points in (output.detections, *output.backgrounds)]
        if len(newest := np.concatenate(samples)):
            self._view = self._with_points(output, newest)
        return self._view

    def _with_points(self, output: Output, newest: Array) -> View:
        sensors = list(output.sensors.values())
        origin = sensors[0].position if sensors else np.zeros(3)
        self._offsets.append(newest - origin)
        points = np.concatenate(self._offsets) + origin
        if output.contents.is_in_pixels:
            return _of_picture(output, points)
        if sensors and np.linalg.norm(newest - origin, axis=1).min() < SENSOR_REACH:
            return _of_sensors(output, points)
        ahead = [track.position + LOOK_AHEAD * track.velocity for track in output.tracks]
        return _of_points(output, points, ahead)


def _of_picture(output: Output, points: Array) -> View:
    corners = [np.add(centre(track), np.divide(sides(track), 2)) for track in output.tracks]
    farthest = np.vstack([_bounds(points)[1], *corners])[:, :2].max(axis=0)
    fitting = (
        size for size in PICTURE_SIZES if (farthest <= PICTURE_MARGIN * np.array(size)).all()
    )
    size = np.append(next(fitting, farthest), 0.0)
    return View(output.frame, (size / 2).tolist(), (PICTURE_MARGIN * size).tolist(), "image")


def _of_sensors(output: Output, points: Array) -> View:
    """A view of the sensors and the points. It follows the first sensor, unless the tracking frame
    is fixed to the robot."""
    first, *_ = sensors = output.sensors.values()
    view = _of_points(output, points, [sensor.position for sensor in sensors])
    if first.frame == output.frame or output.frame.endswith(BODY_FRAMES):
        return view
    offsets = np.vstack([points, _track_positions(output)]) - first.position
    ranges = np.hypot(offsets[:, 0], offsets[:, 1])
    reach = ranges[len(points) :].max(initial=np.quantile(ranges, 1 - 2 * OUTLIER_SHARE))
    return view.following(first.frame, first.position, max(MARGIN * float(reach), LEAST_SPAN / 2))


def _of_points(output: Output, points: Array, landmarks: list[Array]) -> View:
    """A view of all the tracks and landmarks, and of the points without their outliers."""
    shown = np.vstack([_bounds(points), _track_positions(output), _in_space(landmarks)])
    has_depth = is_named_optical(output.frame) and bool(points[:, 2].any())
    kind = "optical" if has_depth else "ground"
    least_sides = LEAST_SPAN * (1 - np.abs(SCREEN_AXES[kind][2]))
    low, high = shown.min(axis=0), shown.max(axis=0)
    spans = np.maximum(MARGIN * (high - low), least_sides)
    return View(output.frame, ((low + high) / 2).tolist(), spans.tolist(), kind)


def _bounds(points: Array) -> Array:
    """(2, 3): the lowest and the highest coordinates, without the outliers."""
    outliers = int(OUTLIER_SHARE * len(points))
    return np.sort(points, axis=0)[[outliers, -1 - outliers]]


def _track_positions(output: Output) -> Array:
    return _in_space([track.position for track in output.tracks])


def _in_space(positions: list[Array]) -> Array:
    return padded(np.array(positions), (3,)) if positions else np.empty((0, 3))


def _sample(points: Array) -> Array:
    return padded(points[:: len(points) // (POINTS_PER_SCAN + 1) + 1], (3,))
