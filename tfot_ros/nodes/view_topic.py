"""The hidden topic on which a node tells the viewer what to show. It is no public interface."""

from __future__ import annotations

from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

VIEW_TOPIC = "_view"
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def view_publisher(node: Node) -> Any:
    """Of a ``View`` as JSON, in a ``String``."""
    return node.create_publisher(String, f"~/{VIEW_TOPIC}", LATCHED)
