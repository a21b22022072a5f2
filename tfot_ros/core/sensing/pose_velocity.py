"""A sensor's velocity, from the places that its poses give."""

from __future__ import annotations

import math
from collections import deque

from tfot_ros.core.arrays import Array
from tfot_ros.core.sensing.bursts import BURST_GAP


class PoseVelocity:
    def __init__(self) -> None:
        self._places: deque[tuple[float, Array]] = deque(maxlen=2)
        self._velocity: Array | None = None

    def updated(self, time: float, place: Array) -> Array | None:
        """Take in a place. In m/s, the slope now of the polynomial through the last three.

        None at the first, which shows no motion yet. Nor does a burst of messages.
        """
        if min((abs(time - then) for then, _ in self._places), default=math.inf) < BURST_GAP:
            return self._velocity
        ages = [time - then for then, _ in self._places]
        slopes = [(place - at) / (time - then) for then, at in self._places]
        self._places.append((time, place))
        if len(slopes) == 2:
            self._velocity = (ages[0] * slopes[1] - ages[1] * slopes[0]) / (ages[0] - ages[1])
        elif slopes:
            self._velocity = slopes[0]
        return self._velocity
