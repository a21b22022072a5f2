"""Choose the nearest person, and keep to that one for as long as they are tracked.

Publishes on goal where they will be in a second. Nearest means to the origin of the tracks' frame,
so run the tracker with tracking_frame:=base_link, or in the sensor's own frame.
"""

import math

import rclpy
from geometry_msgs.msg import Point, PointStamped
from rclpy.node import Node
from tfot_ros.msg import TrackedObjectArray

from tfot_ros.convert import trajectory_from_message

LOOK_AHEAD = 1.0


class Follower(Node):
    def __init__(self) -> None:
        super().__init__("follower")
        self.followed = 0
        self.publisher = self.create_publisher(PointStamped, "goal", 10)
        self.create_subscription(TrackedObjectArray, "tfot_tracker/objects", self.on_objects, 10)

    def on_objects(self, message: TrackedObjectArray) -> None:
        people = {o.track.id: o.track for o in message.objects if o.class_id == "person"}
        if not people:
            return
        if self.followed not in people:
            nearest = min(people.values(), key=lambda t: math.hypot(t.position.x, t.position.y))
            self.followed = nearest.id
        now = message.header.stamp.sec + message.header.stamp.nanosec / 1e9
        x, y, *_ = trajectory_from_message(people[self.followed]).position(now + LOOK_AHEAD)
        self.publisher.publish(PointStamped(header=message.header, point=Point(x=x, y=y)))


if __name__ == "__main__":
    rclpy.init()
    try:
        rclpy.spin(Follower())
    except KeyboardInterrupt:
        pass
    except Exception:
        if rclpy.ok():  # else a signal has ended ROS, in the middle of whatever used it
            raise
