"""Convert a type that the tracker does not read, here the markers that a detector draws for rviz.

Reads visualization_msgs/MarkerArray on markers, and publishes tfot_ros/DetectionArray on
detections. For your driver's type, change the subscription and on_markers.
"""

import rclpy
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from tfot_ros.msg import Detection, DetectionArray
from visualization_msgs.msg import Marker, MarkerArray

SOLIDS = (Marker.CUBE, Marker.SPHERE, Marker.CYLINDER)


class Converter(Node):
    def __init__(self) -> None:
        super().__init__("converter")
        self.publisher = self.create_publisher(DetectionArray, "detections", 10)
        self.create_subscription(MarkerArray, "markers", self.on_markers, qos_profile_sensor_data)

    def on_markers(self, message: MarkerArray) -> None:
        if not message.markers:  # there is no header to pass on
            return
        # Keep the driver's stamp and frame. Publish a scan with no detection too: it is a miss.
        scan = DetectionArray(header=message.markers[-1].header)
        for marker in message.markers:
            if marker.action == Marker.ADD and marker.type in SOLIDS:
                scan.detections.append(Detection(position=marker.pose.position, class_id=marker.ns))
        self.publisher.publish(scan)


if __name__ == "__main__":
    rclpy.init()
    try:
        rclpy.spin(Converter())
    except KeyboardInterrupt:
        pass
    except Exception:
        if rclpy.ok():  # else a signal has ended ROS, in the middle of whatever used it
            raise
