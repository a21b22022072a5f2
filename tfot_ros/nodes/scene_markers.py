"""The simulator's markers: the truth, what stands in the scene, and a legend."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from std_msgs.msg import String

from tfot_ros.core.arrays import Array
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.laser.scene import LaserScene
from tfot_ros.evaluation.scenarios import Scenario
from tfot_ros.formats.messages import markers
from tfot_ros.formats.messages.markers import GREY, ORANGE, WHITE, Canvas
from tfot_ros.formats.messages.stamps import seconds
from tfot_ros.formats.rviz import SCAN_COLOUR, View
from tfot_ros.nodes.base import BaseNode
from tfot_ros.nodes.outputs import VIEW_PERIOD
from tfot_ros.nodes.view_topic import view_publisher
from tfot_ros.pipeline.drawing import Trails

LEGEND_PLACE = -0.43
"""The legend's offset above the middle of the screen, as a share of the screen's height."""
LEGEND_STEP = 11.0
"""The distance between the legend's keys, in marker sizes."""
ROBOT_SIDES = (0.7, 0.5, 0.25)
"""The robot's length, width and height, in m."""
TRUTH_COLOUR, FURNITURE_COLOUR = (0.42, 0.42, 0.44), (0.45, 0.5, 0.6)
TRUTH_WIDTH = 0.55
"""The true path's width in marker sizes: broad, so that a track's trail shows within it."""
MARKER_TOPICS = {
    "Truth and legend": "tfot_simulator/markers",
    "Tracks and detections": "tfot_tracker/markers",
}
RIVAL_TOPICS = {"Bernoulli filter": "tfot_bernoulli/markers", "Scores": "tfot_score/markers"}


class SceneMarkers:
    def __init__(
        self, node: BaseNode, scene: Scenario | LaserScene, view: View, lifetime: float
    ) -> None:
        self._node, self._scene, self._view, self._lifetime = node, scene, view, lifetime
        self._publisher = node.create_publisher(node.messages.types.MarkerArray, "~/markers", 10)
        self._canvas, self._trails = Canvas(view.marker_size), Trails()
        self._drawn_at = 0.0
        may_have_rival = isinstance(scene, Scenario) and scene.has_one_target
        topics = MARKER_TOPICS | (RIVAL_TOPICS if may_have_rival else {})
        view_publisher(node).publish(String(data=replace(view, marker_topics=topics).to_json()))

    def start_run(self) -> None:
        self._trails = Trails()

    def publish(self, stamp: int, truth: Snapshot, odometry: Array) -> None:
        """Draw the scene. ``odometry`` is the robot's x, y and yaw, used in a laser scene only."""
        is_due = time.monotonic() - self._drawn_at > VIEW_PERIOD
        if is_due and self._publisher.get_subscription_count():
            self._drawn_at = time.monotonic()
            self._draw_truth(seconds(stamp), truth)
            if isinstance(self._scene, LaserScene):
                self._draw_robot_and_walls(odometry, self._scene.walls_at(truth.time, odometry))
            else:
                self._draw_sensor_and_pillars(self._scene)
            self._draw_legend()
            self._publisher.publish(self._canvas.finish((stamp, self._view.frame), self._lifetime))

    def erase(self, stamp: int) -> None:
        self._publisher.publish(self._canvas.finish((stamp, self._view.frame), lifetime=0))

    def _draw_truth(self, now: float, truth: Snapshot) -> None:
        canvas, places = self._canvas, zip(truth.ids.tolist(), truth.positions, strict=True)
        for target, trail in self._trails.extended(now, self._scene.scan_period, places).items():
            canvas.line("truth", target, canvas.lowered(trail), TRUTH_COLOUR, TRUTH_WIDTH)
            self._draw_target("targets", target, trail[-1].tolist())

    def _draw_target(self, ns: str, id_: int, position: Sequence[float]) -> None:
        """Draw a target's true position as a grey disc, wider than a track's ball."""
        canvas, size = self._canvas, self._canvas.size
        (centre,) = canvas.lowered(np.array([position])).tolist()
        sides = 1.6 * size, 1.6 * size, size / 10
        canvas.add(ns, id_, markers.CYLINDER, sides, TRUTH_COLOUR, position=centre)

    def _draw_sensor_and_pillars(self, scenario: Scenario) -> None:
        self._canvas.sensor(0, "sensor", np.zeros(3), np.array([1.0, 0, 0]))
        for index, (x, y, radius) in enumerate(scenario.pillars):
            pillar = markers.CYLINDER, [2 * radius] * 3, FURNITURE_COLOUR
            self._canvas.add("scene", index, *pillar, position=(x, y, 0))

    def _draw_robot_and_walls(self, odometry: Array, walls: Sequence[Array]) -> None:
        """The robot's top is level with its laser, so that it hides no return."""
        canvas, (x, y, yaw) = self._canvas, odometry.tolist()
        centre, turn = (x, y, -ROBOT_SIDES[2] / 2), markers.quaternion(yaw)
        body = markers.CUBE, ROBOT_SIDES, FURNITURE_COLOUR
        canvas.add("scene", 0, *body, position=centre, orientation=turn)
        for index, corners in enumerate(walls, 1):
            sides = np.stack([corners[:-1], corners[1:]], axis=1).reshape(-1, 2)
            under_background = canvas.lowered(canvas.lowered(sides))
            wall = markers.LINE_LIST, (0.15 * canvas.size, 0, 0), FURNITURE_COLOUR
            canvas.add("scene", index, *wall, points=under_background)

    def _draw_legend(self) -> None:
        """A row of keys along the bottom of the view, each a symbol over its name."""
        canvas, keys = self._canvas, self._keys()
        size, (middle, height, _) = canvas.size, self._view.centre
        y = height + LEGEND_PLACE * self._view.span
        for index, (name, draw_symbol) in enumerate(keys.items()):
            x = middle + (index - (len(keys) - 1) / 2) * LEGEND_STEP * size
            draw_symbol(2 * index, (x, y, 0.0))
            canvas.text("legend", 2 * index + 1, (x, y - 2 * size, 0.0), name, WHITE, height=1.6)

    def _keys(self) -> dict[str, Callable[[int, Sequence[float]], None]]:
        """By the name of each legend key, what draws its symbol given a marker id and position."""
        canvas, size, blue = self._canvas, self._canvas.size, self._canvas.colour_of(1)

        def stroke(position: Sequence[float]) -> Array:
            return np.linspace([-1.5 * size, 0], [1.5 * size, 0], 7) + position[:2]

        keys: dict[str, Callable[[int, Sequence[float]], None]] = {
            "truth": lambda id_, at: self._draw_target("legend", id_, at),
            "track": lambda id_, at: canvas.track("legend", id_, at, blue, is_coasting=False),
            "coasting": lambda id_, at: canvas.track("legend", id_, at, blue, is_coasting=True),
            "detection": lambda id_, at: canvas.ball("legend", id_, at, size / 2, GREY),
        }
        if isinstance(self._scene, LaserScene):
            keys["scan"] = lambda id_, at: canvas.squares(
                "legend", id_, stroke(at), size / 4, SCAN_COLOUR
            )
            keys["background"] = lambda id_, at: canvas.squares(
                "legend", id_, stroke(at), 0.4 * size, markers.BACKGROUND_COLOUR
            )
        if self._node.count_publishers(self._node.resolve_topic_name("tfot_bernoulli/markers")):
            keys["Bernoulli"] = lambda id_, at: canvas.ball("legend", id_, at, size, ORANGE)
        return keys
