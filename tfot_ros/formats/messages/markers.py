"""Draw tracks as rviz markers: ids stay stable, and what has gone is deleted by id."""

from __future__ import annotations

import colorsys
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tfot_ros.core import Track
from tfot_ros.core.arrays import Array, padded, thinned
from tfot_ros.formats.messages import cdr
from tfot_ros.formats.objects import centre, sides
from tfot_ros.formats.rviz import SCREEN_AXES

ARROW, CUBE, SPHERE, CYLINDER, LINE_STRIP, LINE_LIST = range(6)
SPHERE_LIST, POINTS, TEXT = 7, 8, 9
SIGMAS = 2.45
"""The ellipse holds 95% of a 2-D Gaussian."""
TEXT_HEIGHT = 2.0
"""A label's height, in marker sizes."""
SPACE = 0.4
"""Width of a space between words, as a share of the text's height."""
LONGEST_NAME = 40
"""The most characters shown of a class or a sensor's name."""
DELETE_REPEATS = 20
"""A marker's DELETE is repeated in this many arrays, since a busy viewer skips some."""
MOST_BACKGROUND = 1000
"""The most background points drawn for each sensor."""

Colour = tuple[float, float, float]
Triple = Sequence[float]
WHITE: Colour = (1.0, 1.0, 1.0)
GREY: Colour = (0.75, 0.75, 0.75)
ORANGE: Colour = (1.0, 0.55, 0.1)
BACKGROUND_COLOUR: Colour = (0.95, 0.88, 0.7)
AREA_COLOURS: dict[str, Colour] = {"include_area": (0.2, 0.8, 0.3), "exclude_area": (0.9, 0.2, 0.2)}
_ANGLES = np.linspace(0, math.tau, 17)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / 2


class Canvas:
    """Collects one MarkerArray after another. ``size`` is the width of a track's ball."""

    def __init__(self, size: float = 1.0, colour: Colour | None = None) -> None:
        """``colour`` paints every track alike; else each has its own."""
        self.size, self._colour = size, colour
        self.screen_axes = SCREEN_AXES["ground"]
        self._ages: dict[tuple[str, int], int] = {}
        """How many arrays ago each recent marker was last drawn."""
        self._drawn: dict[tuple[str, int], cdr.Marker] = {}

    def finish(self, header: cdr.Header, lifetime: float) -> bytes:
        """All that was drawn since the last call, and a DELETE for what was not drawn again."""
        drawn, self._drawn = self._drawn, {}
        gone = sorted(self._ages.keys() - drawn.keys())
        deleted = [cdr.Marker(*key, is_deleted=True) for key in gone]
        ages = {key: self._ages[key] + 1 for key in gone if self._ages[key] < DELETE_REPEATS}
        self._ages = ages | dict.fromkeys(drawn, 1)
        return cdr.marker_array(header, lifetime, [*drawn.values(), *deleted])

    def tracks(self, tracks: Sequence[Track], horizon: float) -> None:
        """Draw each track with its label, covariance and box, and its forecast over ``horizon``
        s."""
        if not tracks:
            return
        ellipse_shape = CYLINDER if len(tracks[0].position) == 2 else SPHERE
        places = _in_space(np.array([track.position for track in tracks])).tolist()
        ellipses = _ellipses(np.array([track.covariance for track in tracks]))
        rows = zip(tracks, places, self._label_places(tracks), ellipses, strict=True)
        for track, place, label_place, (widths, turn) in rows:
            colour = self.colour_of(track.id)
            self.track("tracks", track.id, place, colour, track.coasting)
            label = f"{track.id} {_shortened(track.class_id or '')}".rstrip()
            self.text("labels", track.id, label_place, label, _paler(colour))
            pose = {"position": place, "orientation": turn}
            self.add("covariances", track.id, ellipse_shape, widths, colour, 0.2, **pose)
            if horizon > 0:
                self.line("forecasts", track.id, _forecast(track, horizon), _paler(colour), 0.08)
            if any(size := sides(track)):
                self._box(track, size, colour)

    def track(self, ns: str, id_: int, position: Triple, colour: Colour, is_coasting: bool) -> None:
        """Draw a track's symbol: a ball if it was detected, a ring if it is coasting."""
        if is_coasting:
            ring, stroke = self.size * _CIRCLE @ self.screen_axes[:2], (0.2 * self.size, 0.0, 0.0)
            self.add(ns, id_, LINE_STRIP, stroke, colour, 0.8, position=position, points=ring)
        else:
            self.ball(ns, id_, position, self.size, colour)

    def sensor(self, index: int, name: str, position: Array, direction: Array) -> None:
        """Draw a sensor as an arrow along its viewing direction, with its name below."""
        x, y, z = direction.tolist()
        turn = quaternion(yaw=math.atan2(y, x), pitch=-math.atan2(z, math.hypot(x, y)))
        lengths = 2.5 * self.size, 0.6 * self.size, 0.6 * self.size
        pose = {"position": position.tolist(), "orientation": turn}
        self.add("sensors", 2 * index, ARROW, lengths, WHITE, **pose)
        below = position + self.size * np.array([0, -2.6 - 1.4 * index, 1.5]) @ self.screen_axes
        self.text("sensors", 2 * index + 1, below.tolist(), _shortened(name), GREY, height=1.4)

    def detections(self, positions: Array) -> None:
        if len(positions):
            widths = [0.5 * self.size] * 3
            self.add("detections", 0, SPHERE_LIST, widths, GREY, points=_in_space(positions))

    def background(self, scans: Sequence[Array]) -> None:
        """Draw background returns just below z = 0, so that rviz's raw scan shows on top."""
        for index, positions in enumerate(scans):
            if len(positions):
                points = self.lowered(thinned(positions, self.size / 4, MOST_BACKGROUND))
                self.squares("background", index, points, 0.4 * self.size, BACKGROUND_COLOUR)

    def areas(self, areas: Sequence[tuple[str, Array]]) -> None:
        """Each is the name of its setting, and its corners."""
        for index, (name, corners) in enumerate(areas):
            self.line(name, index, np.vstack([corners, corners[0]]), AREA_COLOURS[name])

    def ball(self, ns: str, id_: int, position: Triple, width: float, colour: Colour) -> None:
        self.add(ns, id_, SPHERE, [width] * 3, colour, position=position)

    def squares(self, ns: str, id_: int, positions: Array, width: float, colour: Colour) -> None:
        self.add(ns, id_, POINTS, (width, width, 0.0), colour, points=_in_space(positions))

    def line(self, ns: str, id_: int, positions: Array, colour: Colour, width: float = 0.2) -> None:
        """``width`` is in marker sizes."""
        if len(positions) > 1:
            stroke = width * self.size, 0.0, 0.0
            self.add(ns, id_, LINE_STRIP, stroke, colour, points=_in_space(positions))

    def text(
        self,
        ns: str,
        id_: int,
        position: Triple,
        text: str,
        colour: Colour,
        height: float = TEXT_HEIGHT,
    ) -> None:
        """``height`` is in marker sizes. rviz takes the width of a space from scale.x."""
        if text.strip():  # rviz2 cannot draw a text with no glyph
            scale = SPACE * height * self.size, 0.0, height * self.size
            self.add(ns, id_, TEXT, scale, colour, position=position, text=text)

    def add(
        self,
        ns: str,
        id_: int,
        shape: int,
        scale: Triple,
        colour: Colour,
        opacity: float = 1.0,
        **fields: Any,
    ) -> None:
        """Add a marker. ``fields`` are further fields of ``cdr.Marker``."""
        key = ns, id_ % 2**31
        self._drawn[key] = cdr.Marker(*key, shape, scale, (*colour, opacity), **fields)

    def lowered(self, positions: Array) -> Array:
        """The positions moved slightly into the screen, so that other markers cover them."""
        return _in_space(positions) - 0.2 * self.size * self.screen_axes[2]

    def colour_of(self, id_: int) -> Colour:
        return self._colour or colorsys.hsv_to_rgb(id_ * 0.618 % 1, 0.7, 1.0)

    def _box(self, track: Track, size: Triple, colour: Colour) -> None:
        """A side that is unknown is drawn thin, since rviz refuses a scale of 0."""
        size = [side or max(size) / 100 for side in size]
        pose = {"position": centre(track), "orientation": quaternion(track.yaw or 0)}
        self.add("boxes", track.id, CUBE, size, colour, 0.1 if track.coasting else 0.3, **pose)

    def _label_places(self, tracks: Sequence[Track]) -> list[Triple]:
        """Each label's position: above its ball and box on the screen, and raised towards the
        camera until the text clears their tops, so that they cannot hide it in a tilted view."""
        sizes = np.array(list(map(sides, tracks)))
        yaws = np.array([track.yaw or 0.0 for track in tracks])
        cos, sin = np.abs(np.cos(yaws))[:, None], np.abs(np.sin(yaws))[:, None]
        sizes[:, :2] = cos * sizes[:, :2] + sin * sizes[:, 1::-1]
        up_and_out = self.screen_axes[1:]
        halves = np.maximum(sizes, 1.2 * self.size) @ np.abs(up_and_out).T / 2
        offsets = (halves + TEXT_HEIGHT * self.size / 2) @ up_and_out
        return (np.array(list(map(centre, tracks))) + offsets).tolist()


def _shortened(text: str) -> str:
    """Printable text, cut with three dots if too long, since rviz's font has no ellipsis."""
    text = "".join(filter(str.isprintable, text))
    return text if len(text) <= LONGEST_NAME else f"{text[: LONGEST_NAME - 3]}..."


def _paler(colour: Colour) -> Colour:
    """The colour mixed with white, so that a label can be read in front of its track's ball."""
    red, green, blue = ((1 + part) / 2 for part in colour)
    return red, green, blue


def _in_space(positions: Array) -> Array:
    return padded(positions, (3,))


def quaternion(yaw: float, pitch: float = 0.0) -> Sequence[float]:
    """The quaternion (x, y, z, w) of a yaw about z and then a pitch about the new y, in rad."""
    cos_yaw, sin_yaw = math.cos(yaw / 2), math.sin(yaw / 2)
    cos_pitch, sin_pitch = math.cos(pitch / 2), math.sin(pitch / 2)
    return -sin_yaw * sin_pitch, cos_yaw * sin_pitch, sin_yaw * cos_pitch, cos_yaw * cos_pitch


def _ellipses(covariances: Array) -> list[tuple[Triple, Sequence[float]]]:
    """Each covariance ellipsoid's axis lengths and orientation quaternion; in 2-D, a thin disc."""
    variances, axes = np.linalg.eigh(covariances[:, :2, :2])
    heights = variances[:, 0] / 100 if covariances.shape[1] == 2 else covariances[:, 2, 2]
    widths = 2 * SIGMAS * np.sqrt(np.abs(np.column_stack([variances, heights])))
    yaws = np.arctan2(axes[:, 1, 0], axes[:, 0, 0])
    return list(zip(widths.tolist(), map(quaternion, yaws.tolist()), strict=True))


def _forecast(track: Track, horizon: float) -> Array:
    if len(track.trajectory.coefficients) < 3:
        return np.array([track.position, track.position + horizon * track.velocity])
    return track.trajectory.position(track.time + np.linspace(0, horizon, 11))
