"""Publish tracks in each form, building a message only when someone listens."""

from __future__ import annotations

import time
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from rclpy.duration import Duration

from tfot_ros.core import Track
from tfot_ros.core.arrays import Array
from tfot_ros.formats.messages.markers import Canvas, Colour
from tfot_ros.formats.messages.stamps import seconds
from tfot_ros.nodes.base import BaseNode
from tfot_ros.pipeline.parameters import NodeConfig
from tfot_ros.pipeline.pipeline import Output

DEPTH = 1000
VIEW_PERIOD = 0.08
"""In s of the stamps: markers and paths cost as much as tracking does, and are only looked at.
They come about 10 times a second at most, and a 10 Hz sensor's jitter skips none."""


@dataclass
class _Step:
    stamp: int
    position: Array
    velocity: Array
    pose: Any = None
    """Its message, once a path has needed it."""


class Outputs:
    def __init__(self, node: BaseNode, config: NodeConfig, colour: Colour | None = None) -> None:
        self._messages, types = node.messages, node.messages.types
        self.config = config
        self.canvas = Canvas(node.messages, colour=colour)
        self._tracks: Any = (
            node.create_publisher(types.TrackArray, "~/tracks", DEPTH)
            if node.has_own_messages
            else None
        )
        self._odometry = node.create_publisher(types.Odometry, "~/odometry", DEPTH)
        self._path = node.create_publisher(types.Path, "~/path", 5)
        self._predicted_path = node.create_publisher(types.Path, "~/predicted_path", 5)
        self._markers = node.create_publisher(types.MarkerArray, "~/markers", 10)
        self._primary_id = 0
        self._history: deque[_Step] = deque()
        self.last: Output | None = None
        self._drawn: Output | None = None
        self._lifetime, self._published_at = 0.0, 0.0

    def publish(self, output: Output, lifetime: float, is_hurried: bool = False) -> None:
        """Markers and paths are put off in a hurry, or if the last were drawn just now."""
        messages, self.last = self._messages, output
        self._lifetime, self._published_at = lifetime, time.monotonic()
        header = messages.header(output.stamp, output.frame)
        if _is_heard(self._tracks):
            self._tracks.publish(messages.track_array(header, output.tracks))
        primary = self._follow_primary(output)
        if primary is not None and _is_heard(self._odometry):
            self._odometry.publish(messages.odometry(header, primary))
        is_due = not self._drawn or abs(seconds(output.stamp - self._drawn.stamp)) >= VIEW_PERIOD
        if is_due and not is_hurried:
            self._draw(output)

    def catch_up(self) -> None:
        """Draw the last output if that was put off, and no other has followed it."""
        is_quiet = time.monotonic() - self._published_at > VIEW_PERIOD
        if self.last is not None and self.last is not self._drawn and is_quiet:
            self._draw(self.last)

    def clear(self, stamp: int | None = None) -> None:
        """Say that there are no tracks, and delete the markers."""
        if self.last is not None:
            stamp, self._drawn = max(self.last.stamp, stamp or 0), None
            self.publish(Output(stamp, self.last.frame, [], np.empty((0, 2)), 0.0), lifetime=0)

    def forget(self) -> None:
        """Delete the markers, and let the next output have any stamp."""
        if self.last is not None:
            header = self._messages.header(self.last.stamp, self.last.frame)
            self._markers.publish(self.canvas.finish(header, lifetime=0))
        self.last = self._drawn = None

    def close(self) -> None:
        self.forget()
        self._markers.wait_for_all_acked(Duration(seconds=0.5))

    def _draw(self, output: Output) -> None:
        messages, self._drawn = self._messages, output
        header = messages.header(output.stamp, output.frame)
        primary = next((track for track in output.tracks if track.id == self._primary_id), None)
        horizon = self.config.forecast * output.interval
        if _is_heard(self._path):
            poses = [self._pose(step, output.frame) for step in self._history] if primary else []
            self._path.publish(messages.types.Path(header=header, poses=poses))
        if _is_heard(self._predicted_path):
            self._predicted_path.publish(messages.predicted_path(header, primary, horizon))
        if _is_heard(self._markers):
            self.canvas.tracks(output.tracks, horizon)
            self.canvas.detections(output.detections)
            self._markers.publish(self.canvas.finish(header, self._lifetime))

    def _follow_primary(self, output: Output) -> Track | None:
        """The same track for as long as it is reported; then the oldest."""
        if not output.tracks:
            return None
        primary = next((t for t in output.tracks if t.id == self._primary_id), output.tracks[0])
        if primary.id != self._primary_id:
            self._primary_id, self._history = primary.id, deque()
        if self._history and self._history[-1].stamp == output.stamp:
            self._history.pop()
        self._history.append(_Step(output.stamp, primary.position, primary.velocity))
        while len(self._history) > self.config.path_length:
            self._history.popleft()
        return primary

    def _pose(self, step: _Step, frame: str) -> Any:
        if step.pose is None:
            step.pose = self._messages.pose_stamped(step.stamp, frame, step.position, step.velocity)
        return step.pose


def marker_lifetime(arrival_interval: float) -> float:
    """Long enough to bridge a few scans, in s, and short enough to tidy up after a crash."""
    return max(3.0, 4 * arrival_interval)


def _is_heard(publisher: Any) -> bool:
    return publisher is not None and publisher.get_subscription_count() > 0
