"""Listen to the tracker: to its tracks, or without our messages to its markers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from rclpy.node import Node
from visualization_msgs.msg import Marker, MarkerArray

from tfot_ros.core.arrays import Array
from tfot_ros.core.scan import Scan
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
            kind = message_class("tfot_ros/msg/TrackArray")
            topic, on_message = "tracks", self._on_tracks
        except ImportError:  # markers leave out scans that are close together
            kind, topic, on_message = MarkerArray, "markers", self._on_markers
        self._topic = self.resolve_topic_name(f"{NODE_NAME}/{topic}")
        self.create_subscription(kind, self._topic, on_message, 1000)

    def keep_dots(self) -> dict[str, list[Scan]]:
        """The detections and the background that the markers show from now on."""
        dots: dict[str, list[Scan]] = {"detections": [], "background": []}

        def on_markers(message: Any) -> None:
            for marker in message.markers:
                if marker.ns in dots and marker.action == Marker.ADD:
                    dots[marker.ns].append(Scan(self._time(marker.header), _places(marker.points)))

        self.create_subscription(MarkerArray, f"{NODE_NAME}/markers", on_markers, 1000)
        return dots

    def has_found_tracker(self) -> bool:
        return self.count_publishers(self._topic) > 0

    def _on_tracks(self, message: Any) -> None:
        self._tell(message.header, [(t.id, t.position, t.coasting) for t in message.tracks])

    def _on_markers(self, message: Any) -> None:
        if message.markers:
            shown = [m for m in message.markers if m.ns == "tracks" and m.action == Marker.ADD]
            tracks = [(m.id, m.pose.position, m.type != Marker.SPHERE) for m in shown]
            self._tell(message.markers[0].header, tracks)

    def _tell(self, header: Any, tracks: list[tuple[int, Any, bool]]) -> None:
        """Each track is its id, its position, and whether it coasts."""
        ids, points, coasting = zip(*tracks, strict=True) if tracks else ((), (), ())
        positions = _places(points)
        frame = Snapshot(self._time(header), np.array(ids, int), positions, np.nan * positions)
        self._on_frame(replace(frame, coasting=np.array(coasting, bool)))

    def _time(self, header: Any) -> float:
        return round(seconds(nanoseconds(header.stamp) - self._origin), 6)


def _places(points: Iterable[Any]) -> Array:
    return np.array([(point.x, point.y) for point in points]).reshape(-1, 2)
