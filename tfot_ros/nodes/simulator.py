"""simulator_node: publishes a scenario's detections, and the truth behind them."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from tfot_ros.core import Track, Trajectory
from tfot_ros.core.arrays import Array
from tfot_ros.core.declaration import Settings, setting
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.laser.scene import LaserScene
from tfot_ros.formats.messages import cdr
from tfot_ros.formats.messages.markers import IN_A_ROOM, Canvas, marker_size
from tfot_ros.formats.messages.stamps import SECOND, from_seconds
from tfot_ros.nodes.base import BaseNode
from tfot_ros.nodes.laser_robot import LaserRobot
from tfot_ros.nodes.outputs import DEPTH, marker_lifetime
from tfot_ros.nodes.point_sensors import PointSensors
from tfot_ros.nodes.scenario import declare_any_scenario

TICK, LINGER = 0.005, 1.0
"""In s: between looks at the schedule; and for discovery before the first scan, delivery after."""
WHITE = (1.0, 1.0, 1.0)


@dataclass(frozen=True, kw_only=True)
class Playback(Settings):
    seed: int = setting(0, "The same seed gives the same scans", limits=(0, 2**31 - 1))
    speedup: float = setting(
        1.0, "Plays this much faster; stamps keep their spacing", "", (1e-3, 1e4)
    )
    loop: bool = setting(False, "Go on with new runs, later in time, where it would exit")
    start_time: float = setting(0.0, "Stamp of the scenario's time 0. 0: now", "s", (0, 2**31))
    frame: str = setting("map", "The frame_id of everything")
    subscribers: int = setting(1, "Wait for this many on the detections", limits=(0, 100))


class SimulatorNode(BaseNode):
    NAME = "tfot_simulator"

    def __init__(self) -> None:
        super().__init__()
        self._scenario = declare_any_scenario(self)
        self._playback: Playback = self.fixed_settings(Playback())
        self.finish_declaring()
        self._sensors: LaserRobot | PointSensors
        if isinstance(self._scenario, LaserScene):
            self._sensors, size = LaserRobot(self, self._scenario), IN_A_ROOM
            if "frame" in self.given:
                self.journal.note("frame has no effect on a laser's scene", is_warning=True)
        else:
            self._sensors = PointSensors(self, self._scenario, self._playback.frame)
            size = marker_size(self._sensors.config)
        types, is_own = self.messages.types, self.has_own_messages
        self._truth = self.create_publisher(
            types.TrackArray if is_own else types.PoseArray, "truth", DEPTH
        )
        self._markers = self.create_publisher(types.MarkerArray, "~/markers", 10)
        self._canvas = Canvas(self.messages, size)
        self._trails: dict[int, list[Array]] = defaultdict(list)
        self._script = self._play()
        self.every(TICK, lambda: next(self._script, None))

    def close(self) -> None:
        header = self.messages.header(self.now(), self._sensors.frame)
        self._markers.publish(self._canvas.finish(header, lifetime=0))

    def _play(self) -> Iterator[None]:
        """The whole performance, which yields whenever it has to wait."""
        playback, duration = self._playback, self._scenario.duration
        publishers = self._sensors.publishers
        while any(each.get_subscription_count() < playback.subscribers for each in publishers):
            self.journal.note("waiting for a subscriber to the detections")
            yield
        yield from _until(time.monotonic() + LINGER)
        began = time.monotonic()
        origin = from_seconds(playback.start_time) or self.now()
        for run in count() if playback.loop else [0]:
            self._trails.clear()
            for arrival, truth, publish in self._sensors.reports(playback.seed, run):
                yield from _until(began + (run * duration + arrival) / playback.speedup)
                stamp = origin + run * duration * SECOND + from_seconds(truth.time)
                self._publish_truth(stamp, truth)
                publish(stamp)
        yield from _until(time.monotonic() + LINGER)
        self.is_finished = True

    def _publish_truth(self, stamp: int, truth: Snapshot) -> None:
        frame = self._sensors.frame
        header = self.messages.header(stamp, frame)
        if self.has_own_messages:
            self._truth.publish(cdr.track_array((stamp, frame), _as_tracks(stamp / SECOND, truth)))
        else:
            self._truth.publish(self.messages.pose_array(header, truth.positions))
        for target, position in zip(truth.ids.tolist(), truth.positions, strict=True):
            self._trails[target].append(position)
        if self._markers.get_subscription_count():
            for target, trail in self._trails.items():
                self._canvas.line("truth", target, np.array(trail), WHITE)
            lifetime = marker_lifetime(1 / self._playback.speedup)
            self._markers.publish(self._canvas.finish(header, lifetime))


def _until(moment: float) -> Iterator[None]:
    yield
    while time.monotonic() < moment:
        yield


def _as_tracks(now: float, truth: Snapshot) -> list[Track]:
    certain, tracks = np.zeros((4, 4)), []
    for target, *state in zip(truth.ids.tolist(), truth.positions, truth.velocities, strict=True):
        line = Trajectory(now, (now, now), np.array(state), certain)
        tracks.append(Track(target, now, state[0], state[1], certain[:2, :2], line))
    return tracks
