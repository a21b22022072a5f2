"""Publish tracks in each form, building a message only when someone listens."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from rclpy.duration import Duration
from std_msgs.msg import String

from tfot_ros.core import Track
from tfot_ros.formats.messages.obstacles import obstacle_cloud
from tfot_ros.formats.messages.stamps import seconds
from tfot_ros.nodes.base import BaseNode
from tfot_ros.nodes.primary_path import PrimaryPath
from tfot_ros.nodes.view_topic import view_publisher
from tfot_ros.pipeline.drawing import Drawing
from tfot_ros.pipeline.output import TRACK_TOPICS, Output, Sink
from tfot_ros.pipeline.parameters import NodeConfig

DEPTH = 1000
VIEW_PERIOD = 0.08
"""In s of the stamps: markers and paths cost as much as tracking does, and are only looked at.
They come about 10 times a second at most, and a 10 Hz sensor's jitter skips none."""
PAUSE = 0.25
"""In s without an output, after which there is time to smooth a long path."""


class Outputs:
    def __init__(
        self,
        node: BaseNode,
        config: NodeConfig,
        drawing: Drawing,
        scan_topics: Callable[[], Mapping[str, str]] = dict,
    ) -> None:
        """``scan_topics`` gives the type of each input topic that a viewer can show."""
        self._messages, types = node.messages, node.messages.types
        self.config = config
        self._drawing, self._scan_topics = drawing, scan_topics
        self._view = view_publisher(node)
        self._odometry = node.advertise(types.Odometry, "~/odometry", DEPTH)
        self._path = node.advertise(types.Path, "~/path", 5)
        self._predicted_path = node.advertise(types.Path, "~/predicted_path", 5)
        self._markers = node.advertise(types.MarkerArray, "~/markers", 10)
        self._obstacles = node.advertise(types.PointCloud2, "~/obstacles", 10)
        self._track_topics = {
            topic: node.advertise(getattr(types, kind), f"~/{topic}", DEPTH)
            for topic, (kind, _) in TRACK_TOPICS.items()
            if hasattr(types, kind)
        }
        self.sinks: list[Sink] = [self._send_tracks, self._send_obstacles, self._send_odometry]
        self._primary: Track | None = None
        self._primary_path = PrimaryPath(node.messages)
        self.last: Output | None = None
        self._drawn: Output | None = None
        self._lifetime, self._published_at = 0.0, 0.0

    def publish(self, output: Output, lifetime: float, is_hurried: bool = False) -> None:
        """Markers and paths are put off in a hurry, or if the last were drawn just now."""
        self.last, self._lifetime, self._published_at = output, lifetime, time.monotonic()
        for sink in self.sinks:
            sink(output)
        is_due = not self._drawn or abs(seconds(output.stamp - self._drawn.stamp)) >= VIEW_PERIOD
        if is_due and not is_hurried:
            self._draw(output)

    def label_image(self, output: Output) -> None:
        """Boxes that went on the ground get their ids at each scan, whatever the output rate."""
        if output.origin.kind.is_projected:
            self._send("boxes_2d", output)

    def catch_up(self) -> None:
        """Draw or smooth the last output if that was put off, and no other has followed it."""
        if self.last is None:
            return
        quiet = time.monotonic() - self._published_at
        if self.last is not self._drawn and quiet > VIEW_PERIOD:
            self._draw(self.last, has_time=True)
        elif self._primary and not self._primary_path.is_smooth and quiet > PAUSE:
            self._draw_path(self.last, has_time=True)

    def clear(self, stamp: int | None = None) -> None:
        """Say that there are no tracks, and delete the markers."""
        if self.last is not None:
            stamp, self._drawn = max(self.last.stamp, stamp or 0), None
            self.publish(Output(stamp, self.last.frame, [], np.empty((0, 2)), 0.0), lifetime=0)

    def forget(self) -> None:
        """Delete the markers, and let the next output have any stamp."""
        if self.last is not None:
            self._markers.publish(self._drawing.erased((self.last.stamp, self.last.frame)))
        self.last = self._drawn = None

    def close(self) -> None:
        """Leave no marker on a screen, and no obstacle in a costmap."""
        if self.last is not None:
            header = self._messages.header(self.last.stamp, self.last.frame)
            self._obstacles.publish(obstacle_cloud(self._messages, header, [], 0, 0))
        self.forget()
        for publisher in (self._obstacles, self._markers):
            publisher.wait_for_all_acked(Duration(seconds=0.5))

    def _send_tracks(self, output: Output) -> None:
        for topic in self._track_topics:
            if not (topic == "boxes_2d" and output.origin.kind.is_projected):
                self._send(topic, output)

    def _send(self, topic: str, output: Output) -> None:
        publisher, (_, build) = self._track_topics.get(topic), TRACK_TOPICS[topic]
        if publisher and _is_heard(publisher) and (message := build(self._messages, output)):
            publisher.publish(message)

    def _send_obstacles(self, output: Output) -> None:
        if _is_heard(self._obstacles):
            header = self._messages.header(output.stamp, output.frame)
            reach = self.config.horizon(output.interval), self.config.marker_size
            self._obstacles.publish(obstacle_cloud(self._messages, header, output.tracks, *reach))

    def _send_odometry(self, output: Output) -> None:
        length = self.config.path_length
        self._primary = self._primary_path.follow(output.stamp, output.tracks, length)
        if self._primary is not None and _is_heard(self._odometry):
            header = self._messages.header(output.stamp, output.frame)
            self._odometry.publish(self._messages.odometry(header, self._primary))

    def _draw(self, output: Output, has_time: bool = False) -> None:
        messages, self._drawn = self._messages, output
        header = messages.header(output.stamp, output.frame)
        horizon = self.config.horizon(output.interval)
        self._draw_path(output, has_time)
        if _is_heard(self._predicted_path):
            self._predicted_path.publish(messages.predicted_path(header, self._primary, horizon))
        if _is_heard(self._markers) or _is_heard(self._view):
            self._markers.publish(self._drawing.markers(output, self.config, self._lifetime))
        if _is_heard(self._view) and (view := self._drawing.view):
            self._drawing.shown_view = view
            topics = {"Tracks and detections": self._markers.topic_name}
            view = replace(view, marker_topics=topics, scan_topics=self._scan_topics())
            self._view.publish(String(data=view.to_json()))

    def _draw_path(self, output: Output, has_time: bool) -> None:
        if _is_heard(self._path):
            header = self._messages.header(output.stamp, output.frame)
            poses = self._primary_path.poses(output.frame, has_time) if self._primary else []
            self._path.publish(self._messages.types.Path(header=header, poses=poses))


def marker_lifetime(arrival_interval: float) -> float:
    """Long enough to bridge a few scans, in s, and short enough to tidy up after a crash."""
    return max(3.0, 4 * arrival_interval)


def _is_heard(publisher: Any) -> bool:
    return publisher.get_subscription_count() > 0
