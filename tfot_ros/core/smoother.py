"""Track a whole recording, and then give every track with hindsight."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from tfot_ros.core.adaptive.hits import Source
from tfot_ros.core.adaptive.method import AdaptiveMethod
from tfot_ros.core.adaptive.offline.history import History
from tfot_ros.core.adaptive.offline.opening import Opening
from tfot_ros.core.adaptive.offline.record import Record, Tracklet
from tfot_ros.core.adaptive.offline.tracklets import stitched
from tfot_ros.core.config import SensorConfig, TrackerConfig
from tfot_ros.core.declaration import SettingError
from tfot_ros.core.quiet import quietly
from tfot_ros.core.sensing.detections import ConvertedScan
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.tracker import Tracker
from tfot_ros.core.turns import in_turn


class Smoother(Tracker):
    """A ``Tracker`` that also keeps each track's detections, so its memory grows with the run."""

    def __init__(
        self, config: TrackerConfig | None = None, sensors: Mapping[str, SensorConfig] | None = None
    ) -> None:
        self._finished: list[History] = []
        self._record = Record()
        super().__init__(_checked(config or TrackerConfig()), sensors)

    def configure(
        self, config: TrackerConfig, sensors: Mapping[str, SensorConfig] | None = None
    ) -> None:
        super().configure(_checked(config), sensors)

    @in_turn
    def reset(self) -> None:
        """Start afresh. The tracks so far stay among the histories."""
        if self._record.tracklets:
            self._finished = self.histories()
        self._record, self._opening = Record(), Opening()
        self._new_ids: dict[Source, int] = {}
        """Of the tracks that hindsight alone has found, by their first detection."""
        super().reset()

    @in_turn
    @quietly
    def histories(self) -> list[History]:
        """Every track of the run so far, by id."""
        for sensor in self._sensors.values():
            for scan in sensor.rhythm.flush():
                self._step(scan, sensor)
        method = self._adaptive
        record = self._opening.revised(self._record, method)
        times = sorted(record.shifts)
        shifts = np.array(times), np.array([record.shifts[time] for time in times])
        histories = [
            History(method.imm, self._id_of(track), track.hits, shifts, method.trust(track.hits))
            for track in stitched(method.imm, [*record.tracklets.values()], self._config.max_speed)
        ]
        return self._finished + sorted(histories, key=lambda history: history.id)

    @property
    def _adaptive(self) -> AdaptiveMethod:
        assert isinstance(self._method, AdaptiveMethod)
        return self._method

    def _id_of(self, track: Tracklet) -> int:
        first = track.hits[0].source
        if not track.id and first not in self._new_ids:
            self._new_ids[first] = next(self._ids)
        return track.id or self._new_ids[first]

    def _track(self, scan: ConvertedScan, sensor: Sensor) -> None:
        super()._track(scan, sensor)
        self._opening.note(scan, sensor, self._adaptive.guessed_sensors())
        self._record.note(self._adaptive, scan.time)

    def _track_again(self, misread: Sensor | None = None) -> None:
        """What was made of these scans before does not count."""
        since = {s.index: s.recent[0].time if s.recent else -np.inf for s in self._sensors.values()}
        self._record.forget(since)
        self._opening.forget(since)
        super()._track_again(misread)


def _checked(config: TrackerConfig) -> TrackerConfig:
    if config.method == "paper":
        raise SettingError("hindsight needs method adaptive: the paper's method has none")
    return config
