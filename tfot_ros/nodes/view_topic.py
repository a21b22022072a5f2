"""The hidden topic on which a node tells the viewer what to show. It is no public interface."""

from __future__ import annotations

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from tfot_ros.formats.rviz import View

VIEW_TOPIC = "_view"
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class ViewTopic:
    def __init__(self, node: Node) -> None:
        self._publisher = node.create_publisher(String, f"~/{VIEW_TOPIC}", LATCHED)

    @property
    def is_wanted(self) -> bool:
        return self._publisher.get_subscription_count() > 0

    def publish(self, view: View) -> None:
        self._publisher.publish(String(data=view.to_json()))
