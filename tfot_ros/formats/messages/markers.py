"""Draw tracks as rviz markers: ids stay stable, and what has gone is deleted by id."""

from __future__ import annotations

import colorsys
import math
import statistics
from collections.abc import Sequence
from typing import Any

import numpy as np

from tfot_ros.core import SensorConfig, Track
from tfot_ros.core.arrays import Array, padded, thinned
from tfot_ros.formats.messages.builders import Messages
from tfot_ros.formats.objects import TrackedObject

CUBE, SPHERE, CYLINDER, LINE_STRIP, SPHERE_LIST, POINTS, TEXT = 1, 2, 3, 4, 7, 8, 9
DELETE = 2
SIGMAS = 2.45
"""The ellipse holds 95% of a 2-D Gaussian."""
SPACE = 0.4
"""Width of a space between words, as a share of the text's height."""
LONGEST_CLASS = 40
IN_A_ROOM = 0.2
"""In m: a marker's width where nothing tells the scale, and the least that is learned."""
DEVIATIONS = 3.0
"""Of the tracks' positions, that a marker is wide."""
STEADY = 1.5
"""Its width stays until it is off by this factor."""
BACKGROUND_CELL = 0.1
"""In m: one point of the background is drawn in each."""
MOST_BACKGROUND = 400

Colour = tuple[float, float, float]
Triple = Sequence[float]
GREY: Colour = (0.75, 0.75, 0.75)
AREA_COLOURS: dict[str, Colour] = {"include_area": (0.2, 0.8, 0.3), "exclude_area": (0.9, 0.2, 0.2)}


def marker_size(sensor: SensorConfig) -> float:
    """Before any track has shown the noise."""
    return 2.0 * (sensor.range_std or sensor.position_std) if sensor.is_noise_set else IN_A_ROOM


class Canvas:
    """Collects one MarkerArray after another.

    Making a Marker costs far more than filling one, so each is used again. An array is therefore
    good only until the next is drawn.
    """

    def __init__(self, messages: Messages, size: float = 1.0, colour: Colour | None = None) -> None:
        """``colour`` paints every track alike; else each has its own."""
        self._messages, self._colour = messages, colour
        self.size = size
        self._shown: dict[tuple[str, int], Any] = {}
        self._drawn: dict[tuple[str, int], Any] = {}

    def fit(self, tracks: Sequence[Track], is_grounded: bool) -> None:
        """Take the size from how well the tracks are known. On the ground, a noise that was given
        in pixels tells nothing."""
        variances = [each.covariance[:2, :2].trace() / 2 for each in tracks if not each.coasting]
        if variances:
            size = max(DEVIATIONS * math.sqrt(statistics.median(variances)), IN_A_ROOM)
            self.size = self.size if 1 / STEADY < size / self.size < STEADY else size
        elif is_grounded and not tracks:
            self.size = IN_A_ROOM

    def finish(self, header: Any, lifetime: float) -> Any:
        """All that was drawn since the last call, and a DELETE for what was not drawn again."""
        types, drawn, lasting = self._messages.types, self._drawn, self._messages.duration(lifetime)
        for marker in drawn.values():
            marker.header, marker.lifetime = header, lasting
        gone = sorted(self._shown.keys() - drawn.keys())
        self._shown, self._drawn = drawn, {}
        deleted = [types.Marker(header=header, ns=ns, id=id_, action=DELETE) for ns, id_ in gone]
        return types.MarkerArray(markers=[*drawn.values(), *deleted])

    def tracks(self, tracks: Sequence[Track], horizon: float) -> None:
        if not tracks:
            return
        shape = CYLINDER if len(tracks[0].position) == 2 else SPHERE
        places = _in_space(np.array([track.position for track in tracks]))
        ellipses = _ellipses(np.array([track.covariance for track in tracks]))
        for track, (x, y, z), (widths, turn) in zip(tracks, places, ellipses, strict=True):
            colour = self._colour_of(track)
            ball = self._marker("tracks", track.id, SPHERE, [self.size] * 3, colour)
            ball.color.a = 0.5 if track.coasting else 1.0
            _fill(ball.pose.position, (x, y, z))
            self.text("labels", track.id, (x, y + 2 * self.size, z), _label(track), colour)
            ellipse = self._marker("covariances", track.id, shape, widths, colour)
            ellipse.color.a = 0.3
            _fill(ellipse.pose.position, (x, y, z))
            ellipse.pose.orientation.z, ellipse.pose.orientation.w = turn
            if horizon > 0:
                self.line("forecasts", track.id, _forecast(track, horizon), colour)

    def boxes(self, objects: Sequence[TrackedObject]) -> None:
        """A side that is unknown is drawn thin, since rviz refuses a scale of 0."""
        for each in objects:
            if longest := max(each.size):
                sides, half = (
                    [side or longest / 100 for side in each.size],
                    (each.track.yaw or 0) / 2,
                )
                box = self._marker("boxes", each.track.id, CUBE, sides, self._colour_of(each.track))
                box.color.a = 0.15 if each.track.coasting else 0.35
                _fill(box.pose.position, each.centre)
                box.pose.orientation.z, box.pose.orientation.w = math.sin(half), math.cos(half)

    def detections(self, positions: Array, colour: Colour = GREY) -> None:
        if len(positions):
            marker = self._marker("detections", 0, SPHERE_LIST, [0.8 * self.size] * 3, colour)
            self._set_points(marker, positions)

    def background(self, scans: Sequence[Array]) -> None:
        for index, positions in enumerate(scans):
            if len(positions):
                marker = self._marker("background", index, POINTS, (0.05, 0.05, 0.0), GREY)
                marker.color.a = 0.4
                self._set_points(marker, thinned(positions, BACKGROUND_CELL, MOST_BACKGROUND))

    def areas(self, areas: Sequence[tuple[str, Array]]) -> None:
        """Each is the name of its setting, and its corners."""
        for index, (name, corners) in enumerate(areas):
            self.line(name, index, np.vstack([corners, corners[0]]), AREA_COLOURS[name])

    def line(self, ns: str, id_: int, positions: Array, colour: Colour) -> None:
        if len(positions) > 1:
            marker = self._marker(ns, id_, LINE_STRIP, (self.size / 5, 0.0, 0.0), colour)
            self._set_points(marker, positions)

    def text(self, ns: str, id_: int, position: Triple, text: str, colour: Colour) -> None:
        """rviz takes the height from scale.z, and the width of a space from scale.x."""
        height = 2 * self.size
        marker = self._marker(ns, id_, TEXT, (SPACE * height, 0.0, height), colour)
        _fill(marker.pose.position, position)
        marker.text = text

    def _colour_of(self, track: Track) -> Colour:
        return self._colour or colorsys.hsv_to_rgb(track.id * 0.618 % 1, 0.7, 1.0)

    def _set_points(self, marker: Any, positions: Array) -> None:
        points = marker.points
        del points[len(positions) :]
        points += [self._messages.types.Point() for _ in range(len(positions) - len(points))]
        for point, position in zip(points, _in_space(positions), strict=True):
            _fill(point, position)

    def _marker(self, ns: str, id_: int, shape: int, scale: Triple, colour: Colour) -> Any:
        """The one shown last time, or a new one, which keeps its colour for life."""
        key, types = (ns, id_ % 2**31), self._messages.types
        if (marker := self._shown.get(key)) is None:
            paint = types.ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=1.0)
            marker = types.Marker(ns=ns, id=key[1], color=paint)
        marker.type = shape
        _fill(marker.scale, scale)
        self._drawn[key] = marker
        return marker


def _label(track: Track) -> str:
    name = "".join(filter(str.isprintable, (track.class_id or "")[:LONGEST_CLASS]))
    return f"{track.id} {name}".rstrip()


def _fill(vector: Any, values: Triple) -> None:
    vector.x, vector.y, vector.z = values


def _in_space(positions: Array) -> list[Triple]:
    return padded(positions, (3,)).tolist()


def _ellipses(covariances: Array) -> list[tuple[Triple, Sequence[float]]]:
    """The widths of each, and the z and w of the quaternion that turns it. In 2-D it is a disc."""
    variances, axes = np.linalg.eigh(covariances[:, :2, :2])
    heights = variances[:, 0] / 100 if covariances.shape[1] == 2 else covariances[:, 2, 2]
    widths = 2 * SIGMAS * np.sqrt(np.abs(np.column_stack([variances, heights])))
    halves = np.arctan2(axes[:, 1, 0], axes[:, 0, 0]) / 2
    turns = np.column_stack([np.sin(halves), np.cos(halves)])
    return list(zip(widths.tolist(), turns.tolist(), strict=True))


def _forecast(track: Track, horizon: float) -> Array:
    if len(track.trajectory.coefficients) < 3:
        return np.array([track.position, track.position + horizon * track.velocity])
    return track.trajectory.position(track.time + np.linspace(0, horizon, 11))
