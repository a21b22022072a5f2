"""The tracker that users hold: it checks and converts each scan, and hands it to a method."""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from tfot_ros.core import advice
from tfot_ros.core.adaptive.method import AdaptiveMethod
from tfot_ros.core.arrays import Array
from tfot_ros.core.config import (
    MAX_DETECTIONS,
    MAX_SENSORS,
    SensorConfig,
    TrackerConfig,
    longest_silence,
)
from tfot_ros.core.errors import InputError
from tfot_ros.core.method import Method
from tfot_ros.core.paper.method import PaperMethod
from tfot_ros.core.quiet import quietly
from tfot_ros.core.scan import Scan
from tfot_ros.core.sensing.checks import (
    checked_columns,
    checked_pose,
    checked_positions,
    checked_time,
)
from tfot_ros.core.sensing.clusters import merge_returns
from tfot_ros.core.sensing.detections import ConvertedScan, convert
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.status import LATE, REPEATED, Status
from tfot_ros.core.track import Track
from tfot_ros.core.turns import Turns, in_turn


class Tracker:
    """Turns scans of detections into tracks.

    ``sensors`` gives named sensors settings of their own; all others take those in ``config``.
    Any thread may call it: a call waits for the one that is running.
    """

    def __init__(
        self, config: TrackerConfig | None = None, sensors: Mapping[str, SensorConfig] | None = None
    ) -> None:
        self._turns = Turns()
        self._config = config or TrackerConfig()
        self._sensor_configs = dict(sensors or {})
        self._ids = iter(range(1, sys.maxsize))  # from Python 3.14, a count cannot be pickled
        self._dropped: Counter[str] = Counter()
        self._update = -1
        self.reset()

    @property
    def config(self) -> TrackerConfig:
        return self._config

    @property
    @in_turn
    def time(self) -> float | None:
        """Time of the newest scan, which the tracks from ``update`` refer to; None before any."""
        return self._time if self._sensors else None

    @property
    def scan_interval(self) -> float:
        """The usual time between the scans of the slowest sensor, in s; 0 until it is known."""
        return self._interval

    @property
    def detections(self) -> Array:
        """Positions that the last accepted scan gave, (n, d), in the tracking frame."""
        return self._detections

    @in_turn
    def reset(self) -> None:
        """Forget every track and all that was learned. No identity is ever given twice."""
        method = PaperMethod if self._config.method == "paper" else AdaptiveMethod
        self._method: Method = method(self._config, self._ids)
        self._sensors: dict[str, Sensor] = {}
        self._time, self._interval = -math.inf, 0.0
        self._detections: Array = np.empty((0, self._config.dimensions))

    @in_turn
    def configure(
        self, config: TrackerConfig, sensors: Mapping[str, SensorConfig] | None = None
    ) -> None:
        """Take new settings. Tracks live on unless method, dimensions, order or window change."""
        before, self._config = self._config, config
        self._sensor_configs = dict(sensors or {})
        shaping = ("method", "dimensions", "order", "window")
        if any(getattr(before, name) != getattr(config, name) for name in shaping):
            self.reset()
        self._method.config = config
        for name, sensor in self._sensors.items():
            sensor.config = self._sensor_configs.get(name, config)

    @in_turn
    @quietly
    def update(
        self,
        time: float,
        positions: ArrayLike,
        covariances: ArrayLike | None = None,
        *,
        sensor: str = "",
        sensor_pose: ArrayLike | None = None,
        range_rates: ArrayLike | None = None,
        sizes: ArrayLike | None = None,
        yaws: ArrayLike | None = None,
        scores: ArrayLike | None = None,
        classes: ArrayLike | None = None,
        intensities: ArrayLike | None = None,
    ) -> list[Track]:
        """Take one scan; return the tracks believed to exist at the newest scan's time, by id.

        Args:
            time: When the scan was measured, in seconds since any epoch.
            positions: (n, d), in metres, in the sensor's frame. n may be 0.
            covariances: (n, d, d). The configured noise stands in for any that is not usable.
            sensor: A name. Clutter and detection rates are learned for each.
            sensor_pose: 4 x 4 transform from the sensor's frame into the tracking frame. Without
                it the two are the same.
            range_rates: (n,), Doppler in m/s as the sensor reports it; NaN where there is none.
            sizes: (n, d), the sides of boxes about ``positions``, the first along the yaw.
            yaws: (n,), in rad about the sensor's z axis.
            scores: (n,), on any scale that rises with confidence; NaN where there is none.
            classes: n strings; empty where there is none.
            intensities: (n,), how strong each return is, on any scale that rises with strength.

        Non-finite detections, repeated scans and scans later than ``max_delay`` are dropped, and
        counted in ``status``. Arguments that are no scan raise ``ValueError`` and change nothing.
        """
        points = checked_positions(positions, self._config.dimensions)
        columns = covariances, range_rates, sizes, yaws, scores, classes, intensities
        given = checked_columns(columns, points, self._config.dimensions)
        scan = Scan(
            checked_time(time),
            points,
            sensor=sensor,
            sensor_pose=checked_pose(sensor_pose),
            **given,
        )
        source = self._sensor(sensor)
        self._update = rows_of = self._update + 1
        if source.rhythm.is_repeat(scan):
            self._dropped[REPEATED] += 1
        elif not self._method.accepts(delay=self._time - scan.time):
            self._dropped[LATE] += 1
        else:
            self._accept(scan, source)
            rows_of = rows_of if source.rhythm.copied is None else source.rhythm.copied
        return self._method.tracks(self._time, rows_of)

    def _accept(self, scan: Scan, sensor: Sensor) -> None:
        if 0 < longest_silence(self._config) * self._interval < scan.time - self._time:
            self._method.lapse()
        if scan.yaws is not None:
            sensor.note_yaws(scan.yaws)
        standing = sensor.standing_rates(scan)
        detections = convert(scan, sensor.config, self._config.dimensions, standing, self._dropped)
        scans = sensor.rhythm.admit(
            scan,
            ConvertedScan(scan.time, detections, self._update),
            sensor.cluster_radius > 0,
            self._dropped,
        )
        if sensor.rhythm.has_retracted:
            sensor.recent.clear()
            self._track_again(sensor)
        for whole in scans:
            self._step(whole, sensor)
        self._time = max(self._time, scan.time)

    def _step(self, scan: ConvertedScan, sensor: Sensor) -> None:
        if (excess := len(scan.detections) - MAX_DETECTIONS) > 0:  # its parts were each under it
            self._dropped[f"detections over the limit of {MAX_DETECTIONS} a scan"] += excess
            scan = scan._replace(detections=scan.detections.take(np.arange(MAX_DETECTIONS)))
        sensor.rhythm.note(scan)
        self._interval = max([0.0] + [each.rhythm.interval for each in self._sensors.values()])
        sensor.recent.append(scan)
        if sensor.has_changed_clustering(scan.detections):
            self._track_again(sensor)
        else:
            self._track(scan, sensor)
        if self._method.has_misjudged(sensor):
            self._track_again()

    def _track(self, scan: ConvertedScan, sensor: Sensor) -> None:
        if radius := sensor.cluster_radius:
            known = self._method.tracks(scan.time)
            scan = scan._replace(detections=merge_returns(scan.detections, radius, known))
        sensor.scans.append(scan.detections)
        self._method.step(scan, sensor)
        self._detections = scan.detections.position

    def _track_again(self, misread: Sensor | None = None) -> None:
        """Go over the recent scans once more, now that they are better understood."""
        self._method.restart(misread)
        for sensor in self._sensors.values():
            sensor.scans.clear()
        recent = [(scan, sensor) for sensor in self._sensors.values() for scan in sensor.recent]
        for scan, sensor in sorted(recent, key=lambda pair: pair[0].time):
            self._track(scan, sensor)

    @in_turn
    @quietly
    def tracks_at(self, time: float) -> list[Track]:
        """The present tracks, evaluated at any time. Changes nothing.

        There are none once every sensor has been silent for more than ``end_misses`` scans, and
        for longer than ``coast_time``.
        """
        time = checked_time(time)
        return [] if self._is_long_after(time) else self._method.tracks(time)

    @in_turn
    @quietly
    def status(self) -> Status:
        """What was dropped and learned, and what seems wrong. Meant for about once a second."""
        learned = {name: self._method.learned(sensor) for name, sensor in self._sensors.items()}
        warnings = [
            f"{name}: {warning}" if name else warning
            for name, sensor in self._sensors.items()
            for warning in advice.warnings(self._config, sensor, learned[name])
        ]
        has_tracks = self._sensors and self._method.tracks(self._time)
        why = "" if has_tracks else advice.why_no_tracks(self._config, list(self._sensors.values()))
        withheld = self._method.withheld(self._time)
        warnings += advice.withheld_warnings(withheld)
        counts = withheld.by_settings | withheld.otherwise
        return Status(dict(self._dropped), learned, warnings, why, counts)

    def _is_long_after(self, time: float) -> bool:
        coast_time = self._config.coast_time * (self._config.method != "paper")
        patience = max(longest_silence(self._config) * self._interval, coast_time)
        return self._interval > 0 and time - self._time > patience

    def _sensor(self, name: str) -> Sensor:
        if name not in self._sensors:
            if len(self._sensors) == MAX_SENSORS:
                raise InputError(f"sensor {name!r} is over the limit of {MAX_SENSORS} sensors")
            config = self._sensor_configs.get(name, self._config)
            self._sensors[name] = Sensor(len(self._sensors), config, self._config.method != "paper")
        return self._sensors[name]
