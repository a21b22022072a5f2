"""Track a whole recording, and then give every track with hindsight."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from tfot_ros.core.adaptive.hits import Source
from tfot_ros.core.adaptive.offline.history import History
from tfot_ros.core.adaptive.offline.opening import Opening
from tfot_ros.core.adaptive.offline.record import Record, Tracklet
from tfot_ros.core.adaptive.offline.tracklets import cut_at_leaps, is_real, stitched
from tfot_ros.core.config import SensorConfig, TrackerConfig
from tfot_ros.core.declaration import SettingError
from tfot_ros.core.engine import Engine
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.quiet import quietly
from tfot_ros.core.sensing.sensor import Sensor


class HindsightEngine(Engine):
    """Also keeps each track's detections, so its memory grows with the run."""

    def __init__(self, config: TrackerConfig, sensors: Mapping[str, SensorConfig]) -> None:
        self._finished: list[list[History]] = []
        self._record = Record()
        super().__init__(_checked(config), sensors)

    def configure(self, config: TrackerConfig, sensors: Mapping[str, SensorConfig]) -> None:
        super().configure(_checked(config), sensors)

    def reset(self) -> None:
        if self._record.tracklets:
            self._finished = self.histories()
        self._record, self._opening = Record(), Opening()
        self._new_ids: dict[Source, int] = {}
        """The ids of the tracks that hindsight alone has found, by their first detection."""
        super().reset()

    @quietly
    def histories(self) -> list[list[History]]:
        """For each stretch between resets, every track within the speed limits, by id."""
        for sensor in self._sensors.values():
            for scan in sensor.rhythm.bursts.flush():
                self._take_in(scan, sensor)
        method, config = self._adaptive, self.config
        histories = []
        for whole in stitched(method.imm, self._opening.revised(self._record, method)):
            for track in cut_at_leaps(whole, config.max_speed):
                trust = method.models[track.hits[-1].scan.sensor].trust
                history = History(method.imm, self._id_of(track), track.hits, trust)
                if _keeps_speed_limits(track, history, config):
                    histories.append(history)
        return [*self._finished, sorted(histories, key=lambda history: history.id)]

    def _id_of(self, track: Tracklet) -> int:
        first = track.hits[0].source
        if not track.id and first not in self._new_ids:
            self._new_ids[first] = next(self.ids)
        return track.id or self._new_ids[first]

    def _track(self, scan: Measurements, sensor: Sensor) -> None:
        super()._track(scan, sensor)
        self._opening.note(scan, sensor, self._adaptive)
        self._record.note(self._adaptive, scan.time)

    def _replay(self, kept_ids: set[int]) -> None:
        """What was made of these scans before does not count, but for the tracks that are kept."""
        since = {s.index: s.recent[0].time if s.recent else -np.inf for s in self._sensors.values()}
        self._record.forget(since, kept_ids)
        self._opening.forget(since)
        super()._replay(kept_ids)


def oldest(histories: list[History], most: int) -> list[History]:
    """The histories that are among the ``most`` oldest for over half their lives; for 0, all."""
    kept: list[History] = []
    for history in histories if most else ():
        times = np.linspace(*history.span)
        rivals = sum((each.span[0] <= times) & (times <= each.span[1]) for each in kept)
        kept += [history] * bool(np.mean(rivals < most) > 0.5)
    return kept if most else histories


def _keeps_speed_limits(track: Tracklet, history: History, config: TrackerConfig) -> bool:
    """Whether the track still passes for real on its reports within the speed limits alone."""
    if not (config.min_speed or config.max_speed):
        return True
    times = np.array(track.reports)
    speeds = np.linalg.norm(history.velocity(times), axis=1)
    is_within = (speeds >= config.min_speed) & (speeds <= (config.max_speed or np.inf))
    return is_real(Tracklet(track.id, track.hits, times[is_within].tolist()))


def _checked(config: TrackerConfig) -> TrackerConfig:
    if config.method == "paper":
        raise SettingError("hindsight needs method adaptive: the paper's method has none")
    return config
