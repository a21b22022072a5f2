"""Listen to the tracker's markers, which every install has, as a viewer would."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from rclpy.node import Node
from visualization_msgs.msg import Marker, MarkerArray

from tfot_ros.core.snapshot import Snapshot
from tfot_ros.formats.messages.stamps import from_seconds, nanoseconds, seconds
from tfot_ros.pipeline.parameters import NODE_NAME


class Watcher(Node):
    def __init__(self, origin: float, on_frame: Callable[[Snapshot], None]) -> None:
        """``on_frame`` gets the tracks of each output, at its time in s since ``origin``."""
        super().__init__("tfot_demo")
        self._origin, self._on_frame = from_seconds(origin), on_frame
        self._topic = self.resolve_topic_name(f"{NODE_NAME}/markers")
        self.create_subscription(MarkerArray, self._topic, self._on_markers, 1000)

    def has_found_tracker(self) -> bool:
        return self.count_publishers(self._topic) > 0

    def _on_markers(self, message: Any) -> None:
        if not message.markers:
            return
        shown = [m for m in message.markers if m.ns == "tracks" and m.action == Marker.ADD]
        positions = np.array([(m.pose.position.x, m.pose.position.y) for m in shown]).reshape(-1, 2)
        time = round(seconds(nanoseconds(message.markers[0].header.stamp) - self._origin), 6)
        self._on_frame(
            Snapshot(time, np.array([m.id for m in shown], int), positions, np.nan * positions)
        )
