"""Measurements in, and every track that is believed to exist out, whatever is to be shown."""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Mapping

import numpy as np

from tfot_ros.core import advice
from tfot_ros.core.adaptive.method import AdaptiveMethod
from tfot_ros.core.arrays import Array
from tfot_ros.core.config import MAX_DETECTIONS, SensorConfig, TrackerConfig, longest_silence
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.paper.method import PaperMethod
from tfot_ros.core.sensing.clusters import merge_returns
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.status import LATE, REPEATED, Status
from tfot_ros.core.track import Track


class Engine:
    """Makes whole scans of each sensor's messages, and hands them to a method."""

    def __init__(self, config: TrackerConfig, sensors: Mapping[str, SensorConfig]) -> None:
        self.config, self._sensor_configs = config, dict(sensors)
        self.ids = iter(range(1, sys.maxsize))  # from Python 3.14, a count cannot be pickled
        self.dropped: Counter[str] = Counter()
        self.update = -1
        """The number of the last step, from 0."""
        self.reset()

    @property
    def time(self) -> float | None:
        """The time of the newest scan; None before any."""
        return self._time if self._sensors else None

    def reset(self) -> None:
        method = PaperMethod if self.config.method == "paper" else AdaptiveMethod
        self._method: AdaptiveMethod | PaperMethod = method(self.config, self.ids)
        self._sensors: dict[str, Sensor] = {}
        self._time, self.scan_interval = -math.inf, 0.0
        self.detections: Array = np.empty((0, self.config.dimensions))
        """The positions of the last scan that was tracked."""

    def configure(self, config: TrackerConfig, sensors: Mapping[str, SensorConfig]) -> None:
        before, self.config, self._sensor_configs = self.config, config, dict(sensors)
        shaping = ("method", "dimensions", "order", "window")
        if any(getattr(before, name) != getattr(config, name) for name in shaping):
            self.reset()
        self._method.config = config
        for name, sensor in self._sensors.items():
            sensor.config = self.sensor_config(name)

    def sensor_config(self, name: str) -> SensorConfig:
        return self._sensor_configs.get(name, self.config)

    def step(self, message: Measurements) -> list[Track]:
        """Take one message, without a copy; return the tracks at the newest scan's time, by id."""
        if message.sensor not in self._sensors:
            config, learns = self.sensor_config(message.sensor), self.config.method != "paper"
            self._sensors[message.sensor] = Sensor(len(self._sensors), config, learns)
        sensor = self._sensors[message.sensor]
        self.update = message.update = rows_of = self.update + 1
        if sensor.rhythm.is_repeat(message):
            self.dropped[REPEATED] += 1
        elif not self._method.accepts(delay=self._time - message.time):
            self.dropped[LATE] += 1
        else:
            self._accept(message, sensor)
            rows_of = rows_of if sensor.rhythm.copied is None else sensor.rhythm.copied
        return self._method.tracks(self._time, rows_of)

    def tracks_at(self, time: float) -> list[Track]:
        coast_time = self.config.coast_time * (self.config.method != "paper")
        patience = max(longest_silence(self.config) * self.scan_interval, coast_time)
        is_long_after = self.scan_interval > 0 and time - self._time > patience
        return [] if is_long_after else self._method.tracks(time)

    def status(self) -> Status:
        learned = {name: self._method.learned(sensor) for name, sensor in self._sensors.items()}
        warnings = [
            f"{name}: {warning}" if name else warning
            for name, sensor in self._sensors.items()
            for warning in advice.warnings(self.config, sensor, learned[name])
        ]
        has_tracks = self._sensors and self._method.tracks(self._time)
        why = "" if has_tracks else advice.why_no_tracks(self.config, list(self._sensors.values()))
        withheld: dict[str, int] = {}
        if isinstance(self._method, AdaptiveMethod):
            withheld, is_at_limit = self._method.withheld(self._time)
            warnings += [advice.AT_LIMIT] * is_at_limit
            warnings += [f"{advice.WITHHELD}: {n} {cause}" for cause, n in withheld.items()]
        return Status(dict(self.dropped), learned, warnings, why, withheld)

    def _accept(self, message: Measurements, sensor: Sensor) -> None:
        time, sensor.kind = message.time, message.kind
        if 0 < longest_silence(self.config) * self.scan_interval < time - self._time:
            self._method.lapse()
        scans = sensor.rhythm.admit(message, sensor.cluster_radius > 0, self.dropped)
        if sensor.rhythm.has_retracted:
            sensor.recent.clear()
            self._track_again(sensor, is_misread=True)
        for scan in scans:
            self._take_in(scan, sensor)
        self._time = max(self._time, time)

    def _take_in(self, scan: Measurements, sensor: Sensor) -> None:
        if (excess := len(scan) - MAX_DETECTIONS) > 0:  # its parts were each under the limit
            self.dropped[f"detections over the limit of {MAX_DETECTIONS} a scan"] += excess
            scan = scan.take(np.arange(MAX_DETECTIONS))
        sensor.rhythm.note(scan)
        self.scan_interval = max([0.0] + [each.rhythm.interval for each in self._sensors.values()])
        sensor.recent.append(scan)
        if sensor.has_changed_clustering(scan):
            self._track_again(sensor, is_misread=True)
        else:
            self._track(scan, sensor)
        if sensor.rhythm.learns and self._adaptive.has_misjudged(sensor):
            self._track_again(sensor, is_misread=False)

    def _track(self, scan: Measurements, sensor: Sensor) -> None:
        if radius := sensor.cluster_radius:
            scan = merge_returns(scan, radius, self._method.tracks(scan.time))
        sensor.scans.append(scan)
        self._method.step(scan, sensor)
        self.detections = scan.position

    def _track_again(self, sensor: Sensor, is_misread: bool) -> None:
        """Go over the recent scans once more, now that this sensor's are better understood."""
        with self._adaptive.revising(sensor, is_misread) as kept_ids:
            self._replay(kept_ids)

    def _replay(self, kept_ids: set[int]) -> None:
        for sensor in self._sensors.values():
            sensor.scans.clear()
        recent = [(scan, sensor) for sensor in self._sensors.values() for scan in sensor.recent]
        for scan, sensor in sorted(recent, key=lambda pair: pair[0].time):
            self._track(scan, sensor)

    @property
    def _adaptive(self) -> AdaptiveMethod:
        assert isinstance(self._method, AdaptiveMethod)
        return self._method
