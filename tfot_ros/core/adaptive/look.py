"""One scan, with all that has been learned of its sensor applied to it."""

from __future__ import annotations

from dataclasses import dataclass

from tfot_ros.core.arrays import Array
from tfot_ros.core.sensing.detections import Detections


@dataclass(eq=False, slots=True)
class Look:
    time: float
    lag: float
    """``time`` less that of the fits, in s: below 0 if the scan is late."""
    sensor: int
    interval: float
    """Between the sensor's looks at one place, in s."""
    update: int
    """The number of the update that brought it."""
    shift: Array
    """How far the sensor's own motion has moved the scene so far, (d,)."""
    detections: Detections
    noise: Array
    """Their covariances as learned, (n, d, d)."""
    variance: Array
    """The geometric mean of each one's variances."""

    def take(self, rows: Array) -> Look:
        shared = self.time, self.lag, self.sensor, self.interval, self.update, self.shift
        return Look(
            *shared, self.detections.take(rows), self.noise.take(rows, 0), self.variance[rows]
        )
