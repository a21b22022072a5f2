"""Build messages from tracks, for rclpy or for rosbags.

``types`` is a namespace with a constructor for each name in ``TYPE_NAMES``, which fills the fields
left out, and ``octets`` and ``floats``, which make a uint8[] and a float32[] field of an array.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from tfot_ros.core import Track
from tfot_ros.core.arrays import Array
from tfot_ros.formats.messages.stamps import from_seconds, split

_PACKAGES = {
    "builtin_interfaces": "Time",
    "geometry_msgs": "Point Pose PoseArray PoseStamped PoseWithCovariance Quaternion Transform "
    "TransformStamped Twist TwistWithCovariance Vector3",
    "nav_msgs": "Odometry Path",
    "sensor_msgs": "LaserScan PointCloud2 PointField",
    "std_msgs": "Header",
    "tfot_ros": "Detection DetectionArray TrackArray TrackedObjectArray",
    "vision_msgs": "Detection2D Detection2DArray Detection3D Detection3DArray "
    "ObjectHypothesisWithPose",
    "visualization_msgs": "MarkerArray",
}
TYPE_NAMES = {
    name: f"{package}/msg/{name}" for package, names in _PACKAGES.items() for name in names.split()
}
UNKNOWN_VARIANCE = 1e6
"""Of what the tracker does not estimate."""


class Messages:
    def __init__(self, types: Any) -> None:
        self.types = types

    def header(self, stamp: int, frame: str) -> Any:
        sec, nanosec = split(stamp)
        return self.types.Header(stamp=self.types.Time(sec=sec, nanosec=nanosec), frame_id=frame)

    def point(self, values: Array) -> Any:
        return self.types.Point(**_xyz(values))

    def vector(self, values: Array) -> Any:
        return self.types.Vector3(**_xyz(values))

    def rotation(self, yaw: float) -> Any:
        return self.types.Quaternion(x=0.0, y=0.0, z=math.sin(yaw / 2), w=math.cos(yaw / 2))

    def pose(self, position: Array, yaw: float = 0.0) -> Any:
        return self.types.Pose(position=self.point(position), orientation=self.rotation(yaw))

    def pose_array(self, header: Any, positions: Array) -> Any:
        return self.types.PoseArray(header=header, poses=list(map(self.pose, positions)))

    def pose_stamped(self, stamp: int, frame: str, position: Array, velocity: Array) -> Any:
        pose = self.pose(position, heading(velocity))
        return self.types.PoseStamped(header=self.header(stamp, frame), pose=pose)

    def move(self, pose: Any, position: Array, velocity: Array) -> None:
        """Give a pose new values, which costs far less than making one."""
        point, turn, half = pose.position, pose.orientation, heading(velocity) / 2
        point.x, point.y, point.z = _xyz(position).values()
        turn.z, turn.w = math.sin(half), math.cos(half)

    def predicted_path(self, header: Any, track: Track | None, horizon: float) -> Any:
        poses = []
        if track is not None:
            times, trajectory = track.time + np.linspace(0, horizon, 11), track.trajectory
            states = zip(trajectory.position(times), trajectory.velocity(times), strict=True)
            for time, state in zip(times.tolist(), states, strict=True):
                poses.append(self.pose_stamped(from_seconds(time), header.frame_id, *state))
        return self.types.Path(header=header, poses=poses)

    def odometry(self, header: Any, track: Track) -> Any:
        """The child frame heads along the velocity, and the twist is in that frame."""
        types, axes, yaw = self.types, len(track.position), heading(track.velocity)
        cos, sin = math.cos(yaw), math.sin(yaw)
        into_child = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])[:axes, :axes]
        velocity = into_child @ track.velocity
        pose_spread, twist_spread = (UNKNOWN_VARIANCE * np.eye(6) for _ in range(2))
        pose_spread[:axes, :axes] = track.covariance
        spread = into_child @ track.trajectory.velocity_covariance(track.time) @ into_child.T
        twist_spread[:axes, :axes] = spread
        pose_spread[5, 5] = min(spread[1, 1] / (velocity[0] ** 2 + 1e-30), math.pi**2 / 3)
        pose, twist = self.pose(track.position, yaw), types.Twist(linear=self.vector(velocity))
        return types.Odometry(
            header=header,
            child_frame_id=child_frame(track),
            pose=types.PoseWithCovariance(pose=pose, covariance=pose_spread.ravel()),
            twist=types.TwistWithCovariance(twist=twist, covariance=twist_spread.ravel()),
        )

    def transform(self, header: Any, track: Track) -> Any:
        rotation = self.rotation(heading(track.velocity))
        transform = self.types.Transform(translation=self.vector(track.position), rotation=rotation)
        return self.types.TransformStamped(
            header=header, child_frame_id=child_frame(track), transform=transform
        )


def heading(velocity: Array) -> float:
    return math.atan2(velocity[1], velocity[0])


def child_frame(track: Track) -> str:
    return f"track_{track.id}"


def _xyz(values: Array) -> dict[str, float]:
    x, y, *z = values.tolist()
    return {"x": x, "y": y, "z": z[0] if z else 0.0}
