"""Listen to the tracker: to its tracks, or without our messages to its markers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from rclpy.node import Node
from visualization_msgs.msg import Marker, MarkerArray

from tfot_ros.core.snapshot import Snapshot
from tfot_ros.formats.messages.stamps import from_seconds, nanoseconds, seconds
from tfot_ros.nodes.base import message_class
from tfot_ros.pipeline.parameters import NODE_NAME


class Watcher(Node):
    def __init__(self, origin: float, on_frame: Callable[[Snapshot], None]) -> None:
        """``on_frame`` gets the tracks of each output, at its time in s since ``origin``."""
        super().__init__("tfot_demo")
        self._origin, self._on_frame = from_seconds(origin), on_frame
        try:
            kind, topic, on_message = (
                message_class("tfot_ros/msg/TrackArray"),
                "tracks",
                self._on_tracks,
            )
        except ImportError:  # markers leave out scans that are close together
            kind, topic, on_message = MarkerArray, "markers", self._on_markers
        self._topic = self.resolve_topic_name(f"{NODE_NAME}/{topic}")
        self.create_subscription(kind, self._topic, on_message, 1000)

    def has_found_tracker(self) -> bool:
        return self.count_publishers(self._topic) > 0

    def _on_tracks(self, message: Any) -> None:
        self._tell(message.header, {track.id: track.position for track in message.tracks})

    def _on_markers(self, message: Any) -> None:
        if message.markers:
            shown = [m for m in message.markers if m.ns == "tracks" and m.action == Marker.ADD]
            self._tell(message.markers[0].header, {m.id: m.pose.position for m in shown})

    def _tell(self, header: Any, points: dict[int, Any]) -> None:
        positions = np.array([(point.x, point.y) for point in points.values()]).reshape(-1, 2)
        time = round(seconds(nanoseconds(header.stamp) - self._origin), 6)
        self._on_frame(Snapshot(time, np.array(list(points), int), positions, np.nan * positions))
