"""The trackers that users hold. Each checks and converts a scan, tracks it, and reports."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import ClassVar

from numpy.typing import ArrayLike

from tfot_ros.core.adaptive.offline.history import History
from tfot_ros.core.arrays import Array
from tfot_ros.core.config import SensorConfig, TrackerConfig
from tfot_ros.core.engine import Engine
from tfot_ros.core.hindsight import HindsightEngine, oldest
from tfot_ros.core.quiet import quietly
from tfot_ros.core.reporting import Reporter
from tfot_ros.core.scan import Scan
from tfot_ros.core.sensing import checks
from tfot_ros.core.sensing.conversion import UNDECLARED, Converter
from tfot_ros.core.status import Status
from tfot_ros.core.track import Track


class _Mutex:
    """Holds a lock, which alone could be neither copied nor pickled. A copy has its own."""

    def __init__(self) -> None:
        self.lock = threading.RLock()

    def __reduce__(self) -> tuple[type[_Mutex], tuple[()]]:
        return _Mutex, ()


class Tracker:
    """Turns scans of detections into tracks.

    ``sensors`` gives named sensors settings of their own; all others take those in ``config``.
    Any thread may call it: a call waits for the one that is running.
    """

    _ENGINE: ClassVar[type[Engine]] = Engine

    def __init__(
        self, config: TrackerConfig | None = None, sensors: Mapping[str, SensorConfig] | None = None
    ) -> None:
        self._mutex = _Mutex()
        self._engine = self._ENGINE(config or TrackerConfig(), sensors or {})
        self._reporter = Reporter(self._engine)
        self._converters: dict[str, Converter] = {}

    @property
    def config(self) -> TrackerConfig:
        return self._engine.config

    @property
    def time(self) -> float | None:
        """Time of the newest scan, which the tracks from ``update`` refer to; None before any."""
        with self._mutex.lock:
            return self._engine.time

    @property
    def scan_interval(self) -> float:
        """The usual time between the scans of the slowest sensor, in s; 0 until it is known."""
        return self._engine.scan_interval

    @property
    def detections(self) -> Array:
        """Positions that the last accepted scan gave, (n, d), in the tracking frame."""
        return self._engine.detections

    def reset(self) -> None:
        """Forget every track and all that was learned. No identity is ever given twice."""
        with self._mutex.lock:
            self._engine.reset()
            self._converters.clear()

    def configure(
        self, config: TrackerConfig, sensors: Mapping[str, SensorConfig] | None = None
    ) -> None:
        """Take new settings. Tracks live on unless method, dimensions, order or window change."""
        with self._mutex.lock:
            self._engine.configure(config, sensors or {})
            if self._engine.time is None:
                self._converters.clear()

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
        columns = covariances, range_rates, sizes, yaws, scores, classes, intensities
        with self._mutex.lock:
            engine, axes = self._engine, self.config.dimensions
            points = checks.checked_positions(positions, axes)
            given = checks.checked_columns(columns, points, axes)
            pose = checks.checked_pose(sensor_pose)
            scan = Scan(checks.checked_time(time), points, sensor=sensor, sensor_pose=pose, **given)
            if sensor not in self._converters:
                checks.check_room(sensor, self._converters)
                self._converters[sensor] = Converter(UNDECLARED, engine.dropped)
            measured = self._converters[sensor].convert(scan, engine.sensor_config(sensor), axes)
            return self._reporter.report(engine.step(measured))

    def tracks_at(self, time: float) -> list[Track]:
        """The present tracks, evaluated at any time. Changes nothing.

        There are none once every sensor has been silent for more than ``end_misses`` scans, and
        for longer than ``coast_time``.
        """
        with self._mutex.lock:
            return self._reporter.tracks_at(checks.checked_time(time))

    def status(self) -> Status:
        """What was dropped and learned, and what seems wrong. Meant for about once a second."""
        with self._mutex.lock:
            return self._reporter.status()


class Smoother(Tracker):
    """A ``Tracker`` that also keeps each track's detections, so its memory grows with the run."""

    _ENGINE = HindsightEngine
    _engine: HindsightEngine

    def histories(self) -> list[History]:
        """Every track of the run so far, by id. A reset keeps those before it."""
        with self._mutex.lock:
            most = self.config.max_targets
            return [each for stretch in self._engine.histories() for each in oldest(stretch, most)]
