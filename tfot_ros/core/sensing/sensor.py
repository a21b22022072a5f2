"""What the tracker remembers of each sensor's recent messages: their rhythm and its motion."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.config import SensorConfig
from tfot_ros.core.sensing.bursts import BURST_GAP, Timed
from tfot_ros.core.sensing.detections import Detections
from tfot_ros.core.sensing.rhythm import Rhythm

_AT_REST = np.zeros(3)


class Sensor:
    def __init__(self, index: int, config: SensorConfig, learns_rhythm: bool) -> None:
        self.index = index
        self.config = config
        self.rhythm = Rhythm(learns_rhythm)
        self.recent: deque[Timed] = deque(maxlen=8)
        """Its last scans, as they came."""
        self.scans: deque[Detections] = deque(maxlen=8)
        """The same, once each object's returns are merged."""
        self._places: deque[tuple[float, Array]] = deque(maxlen=2)
        self._velocity: Array | None = None

    def forget_copies(self, began: float) -> None:
        """The recent scans were one result, first sent at this time."""
        self.recent = deque([self.recent[-1]._replace(time=began)], self.recent.maxlen)

    def velocity(self, time: float, pose: Array | None) -> Array | None:
        """Velocity in m/s, as the slope now of the polynomial through its last three places.

        None at the first pose, which shows no motion yet. Nor does a burst of messages.
        """
        if pose is None:
            return _AT_REST
        if min((abs(time - then) for then, _ in self._places), default=math.inf) < BURST_GAP:
            return self._velocity
        place = pose[:3, 3]
        ages = [time - then for then, _ in self._places]
        slopes = [(place - at) / (time - then) for then, at in self._places]
        self._places.append((time, place))
        if len(slopes) == 2:
            self._velocity = (ages[0] * slopes[1] - ages[1] * slopes[0]) / (ages[0] - ages[1])
        elif slopes:
            self._velocity = slopes[0]
        return self._velocity
