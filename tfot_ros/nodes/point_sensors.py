"""The part of the simulator node that plays a scenario of point detections."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from tfot_ros.core import SensorConfig
from tfot_ros.core.arrays import padded
from tfot_ros.core.errors import TransformError
from tfot_ros.core.scan import Scan
from tfot_ros.core.sensing.conversion import configured_noise
from tfot_ros.evaluation.scenarios import Scenario
from tfot_ros.evaluation.simulation import simulate
from tfot_ros.nodes.base import BaseNode
from tfot_ros.nodes.frames import Frames
from tfot_ros.nodes.laser_robot import Report
from tfot_ros.nodes.outputs import DEPTH


class PointSensors:
    def __init__(self, node: BaseNode, scenario: Scenario, frame: str) -> None:
        self._messages, self._scenario, self.frame = node.messages, scenario, frame
        self._config = SensorConfig(**scenario.sensor_settings())
        self._is_own, types = node.has_own_messages, node.messages.types
        kind = types.DetectionArray if self._is_own else types.PoseArray
        self._by_name = {
            sensor.name: node.create_publisher(kind, sensor.topic, DEPTH)
            for sensor in scenario.sensors
        }
        self.publishers = list(self._by_name.values())
        self.scan_topics: dict[str, str] = {}
        self.odometry = np.zeros(3)
        self._frames = Frames(node)
        with contextlib.suppress(TransformError):  # only viewers miss the frame without tf2_ros
            self._frames.announce(frame)

    def reports(self, seed: int, run: int) -> Iterator[Report]:
        scene = simulate(self._scenario, seed, run)
        for arrival, scan, truth in zip(scene.arrivals, scene.scans, scene.truth, strict=True):
            yield arrival, truth, functools.partial(self._publish, scan)

    def _publish(self, scan: Scan, stamp: int) -> None:
        header = self._messages.header(stamp, self.frame)
        if self._is_own:
            message = self._detection_array(header, scan)
        else:
            message = self._messages.pose_array(header, scan.positions)
        self._by_name[scan.sensor].publish(message)

    def _detection_array(self, header: Any, scan: Scan) -> Any:
        types = self._messages.types
        covariances = padded(configured_noise(self._config, scan.positions)[1], (3, 3))
        rates = np.zeros(len(covariances)) if scan.range_rates is None else scan.range_rates
        detections = [
            types.Detection(
                position=self._messages.point(position),
                covariance=covariance.ravel(),
                has_range_rate=scan.range_rates is not None,
                range_rate=rate,
            )
            for position, covariance, rate in zip(
                scan.positions, covariances, rates.tolist(), strict=True
            )
        ]
        return types.DetectionArray(header=header, detections=detections)
