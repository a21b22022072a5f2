"""A driver's side: publish tfot_ros/DetectionArray, here of a made-up person who walks past."""

import numpy as np
import rclpy
from geometry_msgs.msg import Point
from rclpy.node import Node
from tfot_ros.msg import Detection, DetectionArray

PERIOD, NOISE, SPEED = 0.1, 0.05, 1.0


class Detector(Node):
    def __init__(self) -> None:
        super().__init__("detector")
        self.began, self.rng = self.get_clock().now(), np.random.default_rng(0)
        self.publisher = self.create_publisher(DetectionArray, "detections", 10)
        self.create_timer(PERIOD, self.scan)

    def scan(self) -> None:
        measured = self.get_clock().now()  # a real driver gives the time of the measurement
        walked = SPEED * (measured - self.began).nanoseconds / 1e9
        x, y = self.rng.normal([3.0, walked - 5], NOISE)
        person = Detection(
            position=Point(x=x, y=y),
            covariance=NOISE**2 * np.eye(3).ravel(),
            score=0.9,
            class_id="person",
        )
        message = DetectionArray(detections=[person])  # with none seen, publish it empty
        message.header.stamp, message.header.frame_id = measured.to_msg(), "sensor"
        self.publisher.publish(message)


if __name__ == "__main__":
    rclpy.init()
    try:
        rclpy.spin(Detector())
    except KeyboardInterrupt:
        pass
    except Exception:
        if rclpy.ok():  # else a signal has ended ROS, in the middle of whatever used it
            raise
