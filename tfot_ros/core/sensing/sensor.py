"""What the tracker remembers of each sensor's recent scans: their rhythm and its motion."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.config import SensorConfig
from tfot_ros.core.sensing.detections import Detections

SAME_TIME = 1e-9
"""Stamps closer than this, in s, are one stamp."""
_AT_REST = np.zeros(3)


class Sensor:
    def __init__(self, index: int, config: SensorConfig) -> None:
        self.index = index
        self.config = config
        self.time = -math.inf
        self.interval = math.nan
        """Usual time between scans, in s: the upper tercile, which bursts and gaps leave alone.
        NaN before the second scan."""
        self.recent: deque[Detections] = deque(maxlen=8)
        self._stamps: deque[float] = deque(maxlen=32)
        self._gaps: deque[float] = deque(maxlen=15)
        self._places: deque[tuple[float, Array]] = deque(maxlen=2)

    def has_seen(self, time: float) -> bool:
        if time > self.time + SAME_TIME:
            return False
        return any(abs(time - stamp) <= SAME_TIME for stamp in self._stamps)

    def note_scan(self, time: float) -> None:
        if self._stamps and time > self.time:
            self._gaps.append(time - self.time)
            self.interval = sorted(self._gaps)[len(self._gaps) * 2 // 3]
        self._stamps.append(time)
        self.time = max(self.time, time)

    def velocity(self, time: float, pose: Array | None) -> Array | None:
        """Velocity in m/s, as the slope now of the polynomial through its last three places.

        None at the first pose, which shows no motion yet.
        """
        if pose is None:
            return _AT_REST
        place = pose[:3, 3]
        earlier = [(time - then, at) for then, at in self._places if abs(time - then) > SAME_TIME]
        self._places.append((time, place))
        slopes = [(place - at) / age for age, at in earlier]
        if len(slopes) < 2:
            return slopes[0] if slopes else None
        (older, _), (newer, _) = earlier
        return (older * slopes[1] - newer * slopes[0]) / (older - newer)
