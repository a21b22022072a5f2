"""One output after another as markers, the same on a topic and in a bag."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.formats.messages import cdr
from tfot_ros.formats.messages.markers import Canvas, Colour
from tfot_ros.formats.messages.stamps import seconds
from tfot_ros.formats.rviz import MARKERS_PER_SPAN, SCREEN_AXES, View
from tfot_ros.pipeline.framing import LEAST_SPAN, Framing
from tfot_ros.pipeline.output import Output
from tfot_ros.pipeline.parameters import NodeConfig

TRAIL_TIME, TRAIL_SCANS = 5.0, 50
"""A trail reaches back over this time in s, or over so many scans if those take longer."""
STEADY = 1.3
"""The markers keep their size until it is off by this factor, so that they do not pulse."""


class Trails:
    """The recent positions of each id. A track that is hidden for a while keeps its trail."""

    def __init__(self) -> None:
        self._steps: dict[int, deque[tuple[float, Array]]] = {}

    def extended(
        self, time: float, scan_interval: float, places: Iterable[tuple[int, Array]]
    ) -> dict[int, Array]:
        """The trail of each of these identities, oldest first and up to its present position."""
        duration = max(TRAIL_TIME, TRAIL_SCANS * scan_interval)
        for id_, steps in list(self._steps.items()):
            while steps and not time - duration <= steps[0][0] <= time:
                steps.popleft()
            if not steps:
                del self._steps[id_]
        trails = {}
        least_step = 0.8 * duration / TRAIL_SCANS  # under a scan interval, to allow for jitter
        for id_, position in places:
            steps = self._steps.setdefault(id_, deque())
            if len(steps) > 1 and steps[-1][0] - steps[-2][0] < least_step:
                steps.pop()  # so that a fast sensor's trail has no more points than others
            steps.append((time, position))
            trails[id_] = np.array([position for _, position in steps])
        return trails


class Drawing:
    def __init__(self, colour: Colour | None = None, size: float = 0.0) -> None:
        """``colour`` paints every track alike, and a ``size`` above 0 fixes the markers' width."""
        self._size = size
        self._canvas = Canvas(LEAST_SPAN / MARKERS_PER_SPAN, colour)
        self._framing, self._trails = Framing(), Trails()
        self.view: View | None = None
        """The view that holds the last outputs' data; None until there is any."""
        self.shown_view: View | None = None
        """The view that rviz2 was opened with, which then fixes the markers' size."""

    def markers(self, output: Output, config: NodeConfig, lifetime: float) -> bytes:
        """A MarkerArray, whose markers last for ``lifetime`` s, or if that is 0, for good."""
        canvas, self.view = self._canvas, self._framing.view(output)
        if self.view is not None:
            canvas.screen_axes = SCREEN_AXES[self.view.kind]
        canvas.size = config.marker_size or self._size or self._fitting_size(output.frame)
        canvas.tracks(output.tracks, config.horizon(output.interval))
        places = ((track.id, track.position) for track in output.tracks)
        trails = self._trails.extended(seconds(output.stamp), output.interval, places)
        for id_, positions in trails.items():
            canvas.line("trails", id_, positions, canvas.colour_of(id_))
        canvas.detections(output.detections)
        canvas.background(output.backgrounds)
        canvas.areas(output.areas)
        for index, (name, sensor) in enumerate(output.sensors.items()):
            canvas.sensor(index, name, sensor.position, sensor.direction)
        return canvas.finish((output.stamp, output.frame), lifetime)

    def erased(self, header: cdr.Header) -> bytes:
        """A MarkerArray that deletes all that is shown."""
        return self._canvas.finish(header, lifetime=0)

    def _fitting_size(self, frame: str) -> float:
        """The marker size that suits the open window, or else the extent of the data."""
        if self.shown_view is not None and self.shown_view.frame == frame:
            return self.shown_view.marker_size
        present = self._canvas.size
        wanted = present if self.view is None else self.view.marker_size
        return present if 1 / STEADY < wanted / present < STEADY else wanted
