"""Give a detector's image boxes identities, with the library inside your own node.

Reads vision_msgs/Detection2DArray on detections, and sends the boxes that belong to a track back
on boxes, each with the track's id. tracker_node does more, with no code, on ~/boxes_2d.
"""

import rclpy
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from vision_msgs.msg import Detection2DArray

from tfot_ros.core import Tracker

LOOP = 1.0
"""In s: a stamp this far back means that a bag, or the simulation, has begun again."""


class BoxesWithIds(Node):
    def __init__(self) -> None:
        super().__init__("boxes_with_ids")
        self.tracker = Tracker()
        self.publisher = self.create_publisher(Detection2DArray, "boxes", 10)
        self.create_subscription(
            Detection2DArray, "detections", self.on_boxes, qos_profile_sensor_data
        )

    def on_boxes(self, message: Detection2DArray) -> None:
        time = message.header.stamp.sec + message.header.stamp.nanosec / 1e9
        if self.tracker.time is not None and time < self.tracker.time - LOOP:
            self.tracker.reset()  # else every scan from now on would be dropped as late
        found = [each for each in message.detections if each.results]
        tracks = self.tracker.update(
            time,
            [(each.bbox.center.position.x, each.bbox.center.position.y) for each in found],
            sizes=[(each.bbox.size_x, each.bbox.size_y) for each in found],
            scores=[each.results[0].hypothesis.score for each in found],
            classes=[each.results[0].hypothesis.class_id for each in found],
        )
        named = Detection2DArray(header=message.header)
        for track in tracks:
            if track.detection is not None:
                found[track.detection].id = str(track.id)
                named.detections.append(found[track.detection])
        self.publisher.publish(named)


if __name__ == "__main__":
    rclpy.init()
    try:
        rclpy.spin(BoxesWithIds())
    except KeyboardInterrupt:
        pass
    except Exception:
        if rclpy.ok():  # else a signal has ended ROS, in the middle of whatever used it
            raise
