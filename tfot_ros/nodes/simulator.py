"""simulator_node: publishes a scenario's detections, and the truth behind them."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from tfot_ros.core import Track, Trajectory
from tfot_ros.core.declaration import Settings, setting
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.laser.scene import LaserScene
from tfot_ros.formats.messages import cdr
from tfot_ros.formats.messages.stamps import SECOND, from_seconds
from tfot_ros.nodes.base import BaseNode
from tfot_ros.nodes.laser_robot import LaserRobot
from tfot_ros.nodes.outputs import DEPTH, marker_lifetime
from tfot_ros.nodes.point_sensors import PointSensors
from tfot_ros.nodes.scenario import declare_any_scenario
from tfot_ros.nodes.scene_markers import SceneMarkers
from tfot_ros.nodes.scene_view import scene_view

TICK, LINGER = 0.005, 1.0
"""In s: between looks at the schedule; and for discovery before the first scan, delivery after."""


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
            self._sensors = LaserRobot(self, self._scenario)
            self._scenario = self._sensors.scene  # which is parked without tf2_ros
            if "frame" in self.given:
                self.journal.note("frame has no effect on a laser's scene", is_warning=True)
        else:
            self._sensors = PointSensors(self, self._scenario, self._playback.frame)
        types, is_own = self.messages.types, self.has_own_messages
        self._truth = self.create_publisher(
            types.TrackArray if is_own else types.PoseArray, "truth", DEPTH
        )
        view = scene_view(self._scenario, self._sensors.frame, self._playback.seed)
        view = replace(view, scan_topics=self._sensors.scan_topics)
        lifetime = marker_lifetime(1 / self._playback.speedup)
        self._markers = SceneMarkers(self, self._scenario, view, lifetime)
        self._script = self._play()
        self.every(TICK, lambda: next(self._script, None))

    def close(self) -> None:
        self._markers.erase(self.now())

    def _play(self) -> Iterator[None]:
        """The whole performance, which yields whenever it has to wait."""
        playback, period = self._playback, self._scenario.loop_period
        publishers = self._sensors.publishers
        while any(each.get_subscription_count() < playback.subscribers for each in publishers):
            self.journal.note("waiting for a subscriber to the detections")
            yield
        yield from _until(time.monotonic() + LINGER)
        began = time.monotonic()
        origin = from_seconds(playback.start_time) or self.now()
        for run in count() if playback.loop else [0]:
            self._markers.start_run()
            for arrival, truth, publish in self._sensors.reports(playback.seed, run):
                yield from _until(began + (run * period + arrival) / playback.speedup)
                stamp = origin + run * from_seconds(period) + from_seconds(truth.time)
                self._publish_truth(stamp, truth)
                publish(stamp)
                self._markers.publish(stamp, truth, self._sensors.odometry)
        yield from _until(time.monotonic() + LINGER)
        self.is_finished = True

    def _publish_truth(self, stamp: int, truth: Snapshot) -> None:
        frame = self._sensors.frame
        if self.has_own_messages:
            self._truth.publish(cdr.track_array((stamp, frame), _as_tracks(stamp / SECOND, truth)))
        else:
            header = self.messages.header(stamp, frame)
            self._truth.publish(self.messages.pose_array(header, truth.positions))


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
