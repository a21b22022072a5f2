"""What the tracker remembers of each sensor's recent messages: their rhythm and its motion."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from tfot_ros.core.arrays import Array, padded, unit
from tfot_ros.core.config import BodySensorConfig, SensorConfig
from tfot_ros.core.scan import Scan
from tfot_ros.core.sensing.cluster_radius import ClusterRadius
from tfot_ros.core.sensing.detections import ConvertedScan, Detections
from tfot_ros.core.sensing.own_motion import OwnMotion
from tfot_ros.core.sensing.pose_velocity import PoseVelocity
from tfot_ros.core.sensing.rhythm import Rhythm

WATCHED = 8
"""Where it only serves the diagnostics, one scan in so many is searched for the sensor's motion."""


class Sensor:
    def __init__(self, index: int, config: SensorConfig, learns: bool) -> None:
        self.index = index
        self.config = config
        self.rhythm = Rhythm(learns)
        self._learns = learns
        self.recent: deque[ConvertedScan] = deque(maxlen=8)
        """Its last scans, as they came."""
        self.scans: deque[Detections] = deque(maxlen=8)
        """The same, once each object's returns are merged."""
        self.clusters = ClusterRadius()
        self.own_motion, self._radar_scans = OwnMotion(), 0
        self._velocity = PoseVelocity()
        self._least_yaw, self._greatest_yaw = math.inf, -math.inf

    @property
    def cluster_radius(self) -> float:
        return self.config.cluster_radius or self.clusters.radius * (not self.sees_bodies)

    @property
    def sees_bodies(self) -> bool:
        return isinstance(self.config, BodySensorConfig)

    @property
    def names_fronts(self) -> bool:
        """A detector that fits boxes, and cannot tell their ends apart, keeps to half a turn."""
        return self._greatest_yaw - self._least_yaw > math.pi - 1e-6

    def note_yaws(self, yaws: Array) -> None:
        """In its own frame."""
        wrapped = np.arctan2(np.sin(yaws), np.cos(yaws))
        self._least_yaw = float(np.fmin.reduce(wrapped, initial=self._least_yaw))
        self._greatest_yaw = float(np.fmax.reduce(wrapped, initial=self._greatest_yaw))

    def has_changed_clustering(self, scan: Detections) -> bool:
        """Take in a scan. True if it shows that returns should be merged, or should not be."""
        if not self._learns or self.config.cluster_radius or self.sees_bodies:
            return False
        was_clustered = bool(self.clusters.radius)
        self.clusters.note(scan)
        return was_clustered != bool(self.clusters.radius)

    def standing_rates(self, scan: Scan) -> Array | None:
        """The range rate of each point if it stands still in the world; None if that is unknown.

        The sensor's velocity comes from its poses or, with none, from the range rates.
        """
        if scan.range_rates is None and len(scan.positions):
            return None
        if scan.sensor_pose is not None:
            velocity = self._velocity.updated(scan.time, scan.sensor_pose[:3, 3])
            if velocity is None or scan.range_rates is None:
                return None
            return -unit(padded(scan.positions, (3,))) @ (velocity @ scan.sensor_pose[:3, :3])
        if scan.range_rates is None:
            return None
        self._radar_scans += 1
        if self.config.min_range_rate or self._radar_scans % WATCHED == 0:
            return self.own_motion.standing_rates(
                scan.positions, self.config.range_rate_sign * scan.range_rates
            )
        return np.zeros(len(scan.positions))
