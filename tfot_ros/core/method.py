"""What ``Tracker`` asks of a method."""

from __future__ import annotations

from typing import Protocol

from tfot_ros.core.config import TrackerConfig
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.status import Learned, Withheld
from tfot_ros.core.track import Track


class Method(Protocol):
    config: TrackerConfig

    def accepts(self, delay: float) -> bool:
        """Whether it can use a scan that is so many s older than the newest."""

    def step(self, measurements: Measurements, sensor: Sensor) -> None:
        """Track one scan."""

    def lapse(self) -> None:
        """Every sensor has been silent for long."""

    def tracks(self, time: float, update: int = -1) -> list[Track]:
        """Those believed to exist, by id. They name their rows in the arrays of this update."""

    def withheld(self, time: float) -> Withheld:
        """What is detected steadily, and has no track."""

    def learned(self, sensor: Sensor) -> Learned:
        """What the scans have shown of this sensor."""
