"""The messages of a simulated robot: its laser's scans, and its transforms."""

from __future__ import annotations

from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.formats.messages.builders import Messages

SCAN_TOPIC = "scan"
ODOM, BASE, LASER = "odom", "base_link", "laser"


def laser_scan(messages: Messages, stamp: int, laser: Any, ranges: Array) -> Any:
    """``laser`` has the beams' angles, their timing, and the limits of their ranges."""
    first, second, *_, last = laser.angles.tolist()
    return messages.types.LaserScan(
        header=messages.header(stamp, LASER),
        angle_min=first,
        angle_max=last,
        angle_increment=second - first,
        time_increment=laser.time_increment,
        scan_time=laser.period,
        range_min=laser.range_min,
        range_max=laser.range_max,
        ranges=messages.types.floats(ranges),
    )


def odometry(messages: Messages, stamp: int, pose: Array) -> Any:
    """``pose`` is x, y and yaw."""
    return transform(messages, stamp, ODOM, BASE, pose)


def mount(messages: Messages, stamp: int, ahead: float) -> Any:
    return transform(messages, stamp, BASE, LASER, np.array([ahead, 0, 0]))


def transform(messages: Messages, stamp: int, parent: str, child: str, pose: Array) -> Any:
    place, rotation = messages.vector(pose[:2]), messages.rotation(pose[2])
    return messages.types.TransformStamped(
        header=messages.header(stamp, parent),
        child_frame_id=child,
        transform=messages.types.Transform(translation=place, rotation=rotation),
    )
