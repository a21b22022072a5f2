"""Publish a ring about the robot, to which a Nav2 obstacle layer clears all of its cells.

Nav2 clears only along rays to points, so a mark stays unless some later ray crosses it.
In a simulation or on a bag, add --ros-args -p use_sim_time:=true, or Nav2 ignores the ring.
"""

import numpy as np
import rclpy
from rclpy.node import Node
from sensor_msgs.msg import PointCloud2, PointField

FRAME, RADIUS, RAYS = "base_link", 20.0, 3600
"""The ring lies outside the costmap, and has a ray to each cell on the costmap's edge."""


class Sweep(Node):
    def __init__(self) -> None:
        super().__init__("costmap_sweep")
        angles = np.linspace(0, 2 * np.pi, RAYS, endpoint=False)
        ring = RADIUS * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(RAYS)])
        self.cloud = PointCloud2(height=1, width=RAYS, point_step=12, row_step=12 * RAYS)
        self.cloud.fields = [
            PointField(name=axis, offset=4 * place, datatype=PointField.FLOAT32, count=1)
            for place, axis in enumerate("xyz")
        ]
        self.cloud.header.frame_id, self.cloud.data = FRAME, ring.astype("<f4").tobytes()
        self.publisher = self.create_publisher(PointCloud2, "sweep", 1)
        self.create_timer(0.2, self.publish)

    def publish(self) -> None:
        self.cloud.header.stamp = self.get_clock().now().to_msg()
        self.publisher.publish(self.cloud)


if __name__ == "__main__":
    rclpy.init()
    try:
        rclpy.spin(Sweep())
    except KeyboardInterrupt:
        pass
    except Exception:
        if rclpy.ok():  # else a signal has ended ROS, in the middle of whatever used it
            raise
