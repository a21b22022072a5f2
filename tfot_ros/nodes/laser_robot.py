"""The part of the simulator node that plays a laser scene: the scans, and the robot's tf."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from tfot_ros.core.errors import TransformError
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.laser.scene import LaserScene, Sweep
from tfot_ros.formats.messages import robot
from tfot_ros.formats.messages.builders import TYPE_NAMES
from tfot_ros.formats.messages.stamps import from_seconds
from tfot_ros.nodes.base import BaseNode
from tfot_ros.nodes.frames import load_tf2
from tfot_ros.nodes.outputs import DEPTH

Report = tuple[float, Snapshot, Callable[[int], None]]
"""When a scan is due, in the scenario's s; the truth at it; and what publishes it with a stamp."""


class LaserRobot:
    def __init__(self, node: BaseNode, scene: LaserScene) -> None:
        self._messages, self.scene, self.frame = node.messages, scene, robot.ODOM
        self.publishers = [
            node.create_publisher(node.messages.types.LaserScan, robot.SCAN_TOPIC, DEPTH)
        ]
        self.scan_topics = {robot.SCAN_TOPIC: TYPE_NAMES["LaserScan"]}
        self.odometry = np.zeros(3)
        """The robot's x, y and yaw at the last scan."""
        self._broadcaster: Any = None
        try:
            tf2 = load_tf2()
        except TransformError as error:
            node.journal.note(f"{error}; until then, the robot stands still", is_warning=True)
            self.scene, self.frame = scene.parked(), robot.LASER
            return
        self._broadcaster = tf2.TransformBroadcaster(node)
        self._static = tf2.StaticTransformBroadcaster(node)
        self._static.sendTransform(robot.mount(node.messages, node.now(), scene.laser.ahead))

    def reports(self, seed: int, run: int) -> Iterator[Report]:
        for sweep, following in pairwise(self.scene.sweeps(seed, run)):
            yield following.time, sweep.truth, functools.partial(self._publish, sweep, following)

    def _publish(self, sweep: Sweep, following: Sweep, stamp: int) -> None:
        """A scan goes out once it is whole, after the odometry of that moment."""
        for each in (sweep, following)[sweep.time > 0 :] if self._broadcaster else ():
            moment = stamp + from_seconds(each.time) - from_seconds(sweep.time)
            self._broadcaster.sendTransform(robot.odometry(self._messages, moment, each.odometry))
        scan = robot.laser_scan(self._messages, stamp, self.scene.laser, sweep.ranges)
        self.publishers[0].publish(scan)
        self.odometry = sweep.odometry
