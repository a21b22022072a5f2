"""score_node: publishes each method's OSPA against the simulator's truth."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from std_msgs.msg import Float64

from tfot_ros.core.arrays import Array
from tfot_ros.core.declaration import Settings, setting
from tfot_ros.core.sensing.checks import LARGEST_VALUE
from tfot_ros.evaluation.metrics import Scoring, format_distance, ospa
from tfot_ros.formats.messages.markers import ORANGE, WHITE, Canvas
from tfot_ros.formats.messages.stamps import nanoseconds
from tfot_ros.nodes.base import BaseNode
from tfot_ros.nodes.outputs import DEPTH, marker_lifetime
from tfot_ros.nodes.scenario import declare_choice
from tfot_ros.nodes.scene_view import scene_view

TRUTH = ""
BOARD_TOP, LINE_HEIGHT = 0.47, 0.03
"""Where the mean scores are written, above the middle of the view, as shares of its height."""
COLOURS = {"tfot_bernoulli": ORANGE}
"""The colour of a method's score, where its tracks all have one colour."""


@dataclass(frozen=True, kw_only=True)
class Contest(Settings):
    methods: tuple[str, ...] = setting(
        ("tfot_tracker", "tfot_bernoulli"), "Names of the nodes whose tracks are scored"
    )
    cutoff: float = setting(Scoring().cutoff, "OSPA's cut-off", "m", (1e-9, 1e12))


class ScoreNode(BaseNode):
    NAME = "tfot_score"

    def __init__(self) -> None:
        super().__init__()
        scenario = declare_choice(self)
        self._contest: Contest = self.fixed_settings(Contest(cutoff=scenario.scoring.cutoff))
        self._view = scene_view(scenario)
        self.finish_declaring()
        if not self.has_own_messages:
            raise RuntimeError("it reads TrackArray, and tfot_ros/msg needs colcon")
        methods, types = self._contest.methods, self.messages.types
        self._heard: dict[str, dict[int, Array]] = {name: {} for name in (TRUTH, *methods)}
        self._totals = {name: np.zeros(2) for name in methods}
        self._ospa = {
            name: self.create_publisher(Float64, f"~/{name}/ospa", DEPTH) for name in methods
        }
        self._markers = self.create_publisher(types.MarkerArray, "~/markers", 10)
        self._canvas = Canvas(self._view.marker_size)
        for name in self._heard:
            on_tracks = functools.partial(self._on_tracks, name)
            self.create_subscription(
                types.TrackArray, f"{name}/tracks" if name else "truth", on_tracks, DEPTH
            )

    def close(self) -> None:
        for name in self._contest.methods:
            self.get_logger().info(self._summary(name))

    def _on_tracks(self, source: str, message: Any) -> None:
        """Score a stamp once both the truth and a method have spoken, whichever came first."""
        stamp, heard = nanoseconds(message.header.stamp), self._heard[source]
        points = np.array([(t.position.x, t.position.y) for t in message.tracks]).reshape(-1, 2)
        heard[stamp] = points[(np.abs(points) < LARGEST_VALUE).all(axis=1)]
        if len(heard) > DEPTH:
            del heard[next(iter(heard))]
        truth = self._heard[TRUTH].get(stamp)
        for line, name in enumerate(self._contest.methods):
            if truth is not None and stamp in self._heard[name]:
                distance = ospa(self._heard[name].pop(stamp), truth, self._contest.cutoff)
                self._totals[name] += distance, 1
                self._ospa[name].publish(Float64(data=distance))
            height = self._view.span * (BOARD_TOP - line * LINE_HEIGHT)
            place = np.add(self._view.centre, (0, height, 0)).tolist()
            self._canvas.text("scores", line, place, self._summary(name), COLOURS.get(name, WHITE))
        header = stamp, message.header.frame_id
        self._markers.publish(self._canvas.finish(header, marker_lifetime(0)))

    def _summary(self, name: str) -> str:
        total, scans = self._totals[name]
        if not scans:
            return f"{name}: no scan has been scored"
        return f"{name}: mean OSPA {format_distance(total / scans)} over {scans:.0f} scans"
