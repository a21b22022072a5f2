"""Draw tracks as rviz markers: ids stay stable, and what has gone is deleted by id."""

from __future__ import annotations

import colorsys
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tfot_ros.core import SensorConfig, Track
from tfot_ros.core.arrays import Array
from tfot_ros.formats.messages.builders import Messages

SPHERE, CYLINDER, LINE_STRIP, SPHERE_LIST, TEXT = 2, 3, 4, 7, 9
DELETE = 2
SIGMAS = 2.45
"""The ellipse holds 95% of a 2-D Gaussian."""

Colour = tuple[float, float, float]
GREY: Colour = (0.75, 0.75, 0.75)


def marker_size(chosen: float, sensor: SensorConfig) -> float:
    return chosen or 2 * (sensor.range_std or sensor.position_std)


class Canvas:
    """Collects one MarkerArray after another."""

    def __init__(self, messages: Messages, size: float = 1.0, colour: Colour | None = None) -> None:
        """``colour`` paints every track alike; else each has its own."""
        self._messages, self._colour = messages, colour
        self.size = size
        self._shown: set[tuple[str, int]] = set()
        self._drawn: list[Any] = []

    def finish(self, header: Any, lifetime: float) -> Any:
        """All that was drawn since the last call, and a DELETE for what was not drawn again."""
        types, drawn, lasting = self._messages.types, self._drawn, self._messages.duration(lifetime)
        for marker in drawn:
            marker.header, marker.lifetime = header, lasting
        shown = {(marker.ns, marker.id) for marker in drawn}
        gone = sorted(self._shown - shown)
        self._shown, self._drawn = shown, []
        deleted = [types.Marker(header=header, ns=ns, id=id_, action=DELETE) for ns, id_ in gone]
        return types.MarkerArray(markers=drawn + deleted)

    def tracks(self, tracks: Sequence[Track], horizon: float) -> None:
        for track in tracks:
            colour = self._colour or colorsys.hsv_to_rgb(track.id * 0.618 % 1, 0.7, 1.0)
            self.ball("tracks", track.id, track.position, colour, 0.5 if track.coasting else 1.0)
            beside = track.position + 2 * self.size * np.eye(len(track.position))[1]
            self.text("labels", track.id, beside, str(track.id), colour)
            self._ellipse(track, colour)
            if horizon > 0:
                steps = 2 if len(track.trajectory.coefficients) < 3 else 11
                ahead = track.trajectory.position(track.time + np.linspace(0, horizon, steps))
                self.line("forecasts", track.id, ahead, colour)

    def detections(self, positions: Array, colour: Colour = GREY) -> None:
        if len(positions):
            points = self._points(positions)
            self._add("detections", 0, SPHERE_LIST, [0.8 * self.size] * 3, colour, points=points)

    def ball(self, ns: str, id_: int, position: Array, colour: Colour, alpha: float = 1.0) -> None:
        self._add(
            ns, id_, SPHERE, [self.size] * 3, colour, alpha, pose=self._messages.pose(position)
        )

    def line(self, ns: str, id_: int, positions: Array, colour: Colour) -> None:
        if len(positions) > 1:
            width = [self.size / 5, 0.0, 0.0]
            self._add(ns, id_, LINE_STRIP, width, colour, points=self._points(positions))

    def text(self, ns: str, id_: int, position: Array, text: str, colour: Colour) -> None:
        pose = self._messages.pose(position)
        self._add(ns, id_, TEXT, [0.0, 0.0, 2 * self.size], colour, pose=pose, text=text)

    def _ellipse(self, track: Track, colour: Colour) -> None:
        variances, axes = np.linalg.eigh(track.covariance[:2, :2])
        is_flat = len(track.position) == 2
        height = variances[0] / 100 if is_flat else track.covariance[2, 2]
        widths = 2 * SIGMAS * np.sqrt(np.abs([*variances, height]))
        pose = self._messages.pose(track.position, math.atan2(axes[1, 0], axes[0, 0]))
        shape = CYLINDER if is_flat else SPHERE
        self._add("covariances", track.id, shape, widths, colour, 0.3, pose=pose)

    def _points(self, positions: Array) -> list[Any]:
        return [self._messages.point(position) for position in positions]

    def _add(
        self,
        ns: str,
        id_: int,
        shape: int,
        scale: Any,
        colour: Colour,
        alpha: float = 1.0,
        **more: Any,
    ) -> None:
        types, (r, g, b) = self._messages.types, colour
        self._drawn.append(
            types.Marker(
                ns=ns,
                id=id_ % 2**31,
                type=shape,
                scale=self._messages.vector(np.asarray(scale)),
                color=types.ColorRGBA(r=r, g=g, b=b, a=alpha),
                **more,
            )
        )
