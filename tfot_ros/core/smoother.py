"""Track a whole recording, and then give every track with hindsight."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from tfot_ros.core.adaptive.method import AdaptiveMethod
from tfot_ros.core.adaptive.offline.history import History
from tfot_ros.core.adaptive.offline.tracklets import Tracklet, stitched
from tfot_ros.core.arrays import Array
from tfot_ros.core.config import SensorConfig, TrackerConfig
from tfot_ros.core.declaration import SettingError
from tfot_ros.core.sensing.detections import ConvertedScan
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.tracker import Tracker


class Smoother(Tracker):
    """A ``Tracker`` that also keeps each track's detections, so its memory grows with the run."""

    def __init__(
        self, config: TrackerConfig | None = None, sensors: Mapping[str, SensorConfig] | None = None
    ) -> None:
        self._finished: list[History] = []
        self._tracklets: dict[int, Tracklet] = {}
        self._shifts: dict[float, Array] = {}
        super().__init__(_checked(config or TrackerConfig()), sensors)

    def configure(
        self, config: TrackerConfig, sensors: Mapping[str, SensorConfig] | None = None
    ) -> None:
        super().configure(_checked(config), sensors)

    def reset(self) -> None:
        """Start afresh. The tracks so far stay among the histories."""
        if self._tracklets:
            self._finished = self.histories()
        self._tracklets, self._shifts = {}, {}
        super().reset()

    @np.errstate(all="ignore")
    def histories(self) -> list[History]:
        """Every track of the run so far, by id."""
        for sensor in self._sensors.values():
            for scan in sensor.rhythm.flush():
                self._step(scan, sensor)
        times = sorted(self._shifts)
        shifts = np.array(times), np.array([self._shifts[time] for time in times])
        assert isinstance(self._method, AdaptiveMethod)
        imm = self._method.imm
        tracklets = stitched(imm, list(self._tracklets.values()), self._config.max_speed)
        return self._finished + [
            History(imm, tracklet.id, tracklet.hits, shifts) for tracklet in tracklets
        ]

    def _track(self, scan: ConvertedScan, sensor: Sensor) -> None:
        super()._track(scan, sensor)
        assert isinstance(self._method, AdaptiveMethod)
        self._shifts[scan.time] = self._method.camera.shift
        reported = {track.id for track in self._method.tracks(max(scan.time, self._time))}
        for identity, hits in self._method.recent_hits().items():
            tracklet = self._tracklets.setdefault(identity, Tracklet(identity))
            tracklet.extend(hits)
            tracklet.reports += identity in reported

    def _track_again(self, misread: Sensor | None = None) -> None:
        """What was made of these scans before does not count."""
        since = {s.index: s.recent[0].time if s.recent else -np.inf for s in self._sensors.values()}
        for tracklet in self._tracklets.values():
            tracklet.hits = [hit for hit in tracklet.hits if hit.scan.time < since[hit.scan.sensor]]
            tracklet.reports = min(tracklet.reports, len(tracklet.hits))
        super()._track_again(misread)


def _checked(config: TrackerConfig) -> TrackerConfig:
    if config.method == "paper":
        raise SettingError("hindsight needs method adaptive: the paper's method has none")
    return config
