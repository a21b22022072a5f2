"""Record a simulated laser scene as a ROS 2 bag."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from rosbags import interfaces
from rosbags.rosbag2 import StoragePlugin, Writer

from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.laser.scene import Laser, Sweep
from tfot_ros.formats.bags.types import known_types, make, message_types
from tfot_ros.formats.messages import robot
from tfot_ros.formats.messages.builders import TYPE_NAMES, Messages
from tfot_ros.formats.messages.stamps import from_seconds

START = 1.0
"""In s: the stamp of the scene's time 0, since a stamp of 0 means none."""
TF = "tf2_msgs/msg/TFMessage"
_NEVER = interfaces.QosTime(0, 0)
LATCHED = interfaces.Qos(
    history=interfaces.QosHistory.KEEP_LAST,
    depth=1,
    reliability=interfaces.QosReliability.RELIABLE,
    durability=interfaces.QosDurability.TRANSIENT_LOCAL,
    deadline=_NEVER,
    lifespan=_NEVER,
    liveliness=interfaces.QosLiveliness.AUTOMATIC,
    liveliness_lease_duration=_NEVER,
    avoid_ros_namespace_conventions=False,
)


def write(folder: Path, laser: Laser, sweeps: Iterable[Sweep]) -> list[Snapshot]:
    """Each scan is recorded once it is whole. Returns the truth at their stamps."""
    store = known_types()
    truth: list[Snapshot] = []
    messages, kind = Messages(message_types(store)), TYPE_NAMES["LaserScan"]

    def as_tf(transform: Any) -> Any:
        return store.serialize_cdr(make(store, TF, transforms=[transform]), TF)

    with Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
        scans = writer.add_connection(f"/{robot.SCAN_TOPIC}", kind, typestore=store)
        moving = writer.add_connection("/tf", TF, typestore=store)
        static = writer.add_connection(
            "/tf_static", TF, typestore=store, offered_qos_profiles=[LATCHED]
        )
        for sweep, following in pairwise(sweeps):
            stamp, end = (from_seconds(START + each.time) for each in (sweep, following))
            if not truth:
                writer.write(static, stamp, as_tf(robot.mount(messages, stamp, laser.ahead)))
                writer.write(moving, stamp, as_tf(robot.odometry(messages, stamp, sweep.odometry)))
            writer.write(moving, end, as_tf(robot.odometry(messages, end, following.odometry)))
            scan = robot.laser_scan(messages, stamp, laser, sweep.ranges)
            writer.write(scans, end, store.serialize_cdr(scan, kind))
            truth.append(replace(sweep.truth, time=round(START + sweep.time, 6)))
    return truth
