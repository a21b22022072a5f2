"""Hear a CameraInfo, whether it comes with every image or is latched once."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo


class CameraListener:
    def __init__(self, node: Node, topic: str, on_info: Callable[[Any], None]) -> None:
        self._node, self._topic, self._on_info = node, topic, on_info
        self._resolved = node.resolve_topic_name(topic)
        self._hears_latched = False
        node.create_subscription(CameraInfo, topic, on_info, qos_profile_sensor_data)

    def connect(self) -> None:
        """A reader of latched messages hears no other writer, so it is added only for one."""
        if self._hears_latched:
            return
        for publisher in self._node.get_publishers_info_by_topic(self._resolved):
            offered = publisher.qos_profile
            if offered.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                qos = QoSProfile(
                    depth=1, durability=offered.durability, reliability=offered.reliability
                )
                self._node.create_subscription(CameraInfo, self._topic, self._on_info, qos)
                self._hears_latched = True
                return
