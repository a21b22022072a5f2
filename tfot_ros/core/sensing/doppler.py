"""Turn the range rates that a sensor reports into the targets' own, less the sensor's motion."""

from __future__ import annotations

import math
from collections import Counter, deque

import numpy as np

from tfot_ros.core.arrays import Array, dot, unit
from tfot_ros.core.config import SensorConfig
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.sensing.bursts import BURST_GAP
from tfot_ros.core.sensing.checks import finite
from tfot_ros.core.sensing.own_motion import OwnMotion

WATCHED = 8
"""If only the diagnostics need the sensor's motion, it is estimated once in this many scans."""


class Doppler:
    """For one sensor, whose velocity comes from its poses or else from the range rates."""

    def __init__(self, dropped: Counter[str]) -> None:
        self._dropped = dropped
        self._own_motion, self._scans, self._speed = OwnMotion(), 0, 0.0
        self._places: deque[tuple[float, Array]] = deque(maxlen=2)
        self._velocity: Array | None = None

    def applied(
        self,
        measurements: Measurements,
        sights: Array,
        rates: Array | None,
        pose: Array | None,
        config: SensorConfig,
    ) -> Measurements:
        """The measurements with these range rates, less what ``min_range_rate`` drops. ``sights``
        lead from the sensor to the detections along the tracking frame's axes, z included."""
        measurements.sensor_speed = self._speed
        if pose is not None and (rates is not None or not len(sights)):
            self._follow(measurements.time, pose[:3, 3])
        if rates is None or not len(rates):
            return measurements
        reported, axes = finite(config.range_rate_sign * rates), measurements.position.shape[1]
        if pose is None:
            standing = self._by_consensus(sights, reported, config)
        else:
            standing = self._by_velocity(sights, reported)
        if standing is None:
            return measurements
        own_rates = reported - standing
        if config.range_rate_std > 0 and not np.isnan(reported).all():
            # In 2-D a return from above or below shows only part of a level motion.
            direction = unit(sights[:, :axes] if pose is None else sights)[:, :axes]
            level = np.sqrt(dot(direction, direction)) + 1e-9
            # With no pose, the tracking frame moves with the sensor.
            measurements.range_rate = (reported if pose is None else own_rates) / level
            measurements.range_rate_variance = (config.range_rate_std / level) ** 2
        if (is_standing := np.abs(own_rates) < config.min_range_rate).any():
            self._dropped["standing returns"] += int(is_standing.sum())
            return measurements.where(~is_standing)
        return measurements

    def _by_velocity(self, sights: Array, rates: Array) -> Array | None:
        """The range rate of each point if it stands still; None until the velocity is known."""
        return None if self._velocity is None else -unit(sights) @ self._velocity

    def _by_consensus(self, sights: Array, rates: Array, config: SensorConfig) -> Array | None:
        """Each point's range rate if it stands, by the velocity that most range rates fit."""
        self._scans += 1
        if not config.min_range_rate and self._scans % WATCHED:
            return np.zeros(len(rates))
        standing = self._own_motion.standing_rates(sights, rates)
        self._speed = self._own_motion.speed * self._own_motion.is_moving
        return standing

    def _follow(self, time: float, place: Array) -> None:
        """The velocity is the slope now of the polynomial through the sensor's last three places.
        The first shows no motion yet. Nor does a burst of messages."""
        if min((abs(time - then) for then, _ in self._places), default=math.inf) < BURST_GAP:
            return
        ages = [time - then for then, _ in self._places]
        slopes = [(place - at) / (time - then) for then, at in self._places]
        self._places.append((time, place))
        if len(slopes) == 2:
            self._velocity = (ages[0] * slopes[1] - ages[1] * slopes[0]) / (ages[0] - ages[1])
        elif slopes:
            self._velocity = slopes[0]
