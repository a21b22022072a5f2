"""The adaptive method: any number of targets, each a polynomial in time."""

from __future__ import annotations

import contextlib
import copy
import itertools
import math
from collections.abc import Iterator

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.association.assignment import assign
from tfot_ros.core.adaptive.association.likelihood import likelihood
from tfot_ros.core.adaptive.association.update import updated
from tfot_ros.core.adaptive.cues import Size, add_unknown_traits
from tfot_ros.core.adaptive.filter.imm import Forecast, Imm
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.learning import from_tracks
from tfot_ros.core.adaptive.learning.camera_motion import adopt_offered_shifts
from tfot_ros.core.adaptive.learning.forecast_check import ForecastCheck
from tfot_ros.core.adaptive.learning.scene import Scene
from tfot_ros.core.adaptive.learning.sensor_model import Background, SensorModel
from tfot_ros.core.adaptive.learning.visibility import DETECTION, STATES, hidden
from tfot_ros.core.adaptive.lifecycle import deletion, existence, identities, initiation, report
from tfot_ros.core.adaptive.lifecycle.set_aside import SetAside
from tfot_ros.core.adaptive.lifecycle.withheld import withheld
from tfot_ros.core.adaptive.targets import CONFIRMED, Targets
from tfot_ros.core.arrays import Array
from tfot_ros.core.config import TrackerConfig, longest_silence
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.status import Learned
from tfot_ros.core.track import Track


class AdaptiveMethod:
    def __init__(self, config: TrackerConfig, ids: Iterator[int]) -> None:
        self.config = config
        self.imm = Imm(config.order, config.dimensions)
        self._identities = identities.Identities(ids)
        self._aside: SetAside | None = None
        self._forget()

    def _forget(self) -> None:
        self.models: dict[int, SensorModel] = {}
        self._scene, self._forecasts = Scene(), ForecastCheck(self.imm)
        self._nobody = Targets.none(self.imm, STATES)
        self.targets, self._time = Targets.none(self.imm, STATES), -math.inf
        self._least_odds = deletion.HOPELESS

    def step(self, measurements: Measurements, sensor: Sensor) -> None:
        imm, targets, model = self.imm, self.targets, self._model(sensor)
        scan = model.calibrated(measurements, self._time)
        if self._aside is not None:
            scan = self._aside.unexplained(scan)
        prior = self._predict(scan, model)
        forecast = self._forecast(scan, model)
        if len(self.models) > 1 and adopt_offered_shifts(targets, forecast, scan):
            forecast = self._forecast(scan, model)
        may_shift = measurements.kind.allows_jumps and not (scan.lag or model.cycle)
        if may_shift and model.camera.follow(imm, targets, prior, forecast, scan):
            forecast = self._forecast(scan, model)
        background = model.background(scan)

        # Each target goes on as if missed. A matched one also has a copy that took the detection.
        hit, rows, claims = self._associate(scan, prior, forecast, background, model)
        parts = [targets, hit] if len(hit) else [targets]
        free, beliefs = initiation.first_beliefs(background.birth, claims, targets, model)
        if len(free):
            new = initiation.start(imm, scan.take(free), beliefs, parts[-1], self._scene, model)
            initiation.link_jumps(new, claims.take(free), free, hit, rows)
            parts.append(new)
        model.count(scan, background, claims, hit, rows)

        targets = kernels.join(parts) if len(parts) > 1 else targets
        self._identities.confirm(targets, scan)
        if Size.name in model.cues and not model.cycle:
            model.exits.follow(targets, scan)
        targets, self._least_odds = deletion.pruned(targets, len(free), model.clutter.rate)
        self.targets = targets
        if CONFIRMED in targets.stage[:1].tolist():  # the tracks come first
            targets.realness = report.realness(targets, self.models)
            self._forecasts.follow(targets, self._time, self._slowest())
        if from_tracks.is_due(model, targets):
            from_tracks.learn(imm, targets, scan, self._scene, self.models)
            identities.merge_covering_twins(targets, scan.time)
            deletion.end_faded(imm, targets, scan.time - self._patience(self._slowest()))

    def tracks(self, time: float, update: int = -1) -> list[Track]:
        """The tracks believed to exist, by id, with their rows in the message of this update."""
        if not len(rows := self.reported_rows(time)):
            return []
        fresh = {index: model.fresh for index, model in self.models.items()}
        motion = report.motion(self.imm, self.targets, rows, self._forecasts, time)
        return report.as_tracks(self.targets, rows, motion, update, fresh)

    def withheld(self, time: float) -> tuple[dict[str, int], bool]:
        return withheld(self.targets, self.reported_rows(time), self.models)

    def reported_rows(self, time: float) -> Array:
        return report.reported(self.targets, time, self.config.coast_time)

    def guessed_sensors(self) -> set[int]:
        """Those whose noise is still a guess."""
        return {index for index, model in self.models.items() if model.calibration.is_guessed}

    def afresh(self) -> tuple[AdaptiveMethod, dict[int, Sensor]]:
        """One that has no target and knows the noise, with its own copy of each sensor."""
        method, sensors = AdaptiveMethod(self.config, itertools.count(1)), {}
        for index, model in self.models.items():
            sensors[index], calibration = copy.deepcopy((model.sensor, model.calibration))
            method._model(sensors[index]).calibration = calibration
        return method, sensors

    def accepts(self, delay: float) -> bool:
        """Whether it can use a scan that is so many s older than the newest."""
        return delay <= self.config.max_delay

    def lapse(self) -> None:
        """Hide every track after a long silence. One that is seen again keeps its identity."""
        self.targets.belief = hidden(self.targets.belief, surviving=0.5)

    def learned(self, sensor: Sensor) -> Learned:
        return (self.models.get(sensor.index) or SensorModel(sensor, self.imm.axes)).learned()

    def has_misjudged(self, sensor: Sensor) -> bool:
        """Take in the sensor's recent scans. True if they should be tracked again."""
        return self._model(sensor).calibration.review()

    @contextlib.contextmanager
    def revising(self, sensor: Sensor, is_misread: bool) -> Iterator[set[int]]:
        """Start afresh while the recent scans are stepped again; tracks keep their ids. Only the
        sensor's noise outlasts that, unless it was misread. What the other sensors have tracked and
        learned is set aside meanwhile. Yields the ids of those tracks."""
        self._model(sensor)
        models, scene, forecasts = self.models, self._scene, self._forecasts
        aside = SetAside(self.imm, self.targets, self._time, sensor.index)
        self._identities.remember(aside.rest)
        self._forget()
        for before in models.values():
            model = self._model(before.sensor)
            if before.sensor is not sensor or not is_misread:
                model.calibration = before.calibration
        self._aside = aside if len(aside.targets) else None
        try:
            yield set(aside.targets.id.tolist())
        finally:
            if self._aside is not None:
                self.targets, self._time = aside.joined(self.targets, self._time)
                self.models = models | {sensor.index: self._model(sensor)}
                self._scene, self._forecasts, self._aside = scene, forecasts, None

    def _predict(self, scan: CalibratedScan, model: SensorModel) -> Array:
        """Move the filters on to the time of this scan, and give what its sensor believes."""
        targets, imm = self.targets, self.imm
        if model.scans == 1:  # its first newcomers guessed their speeds for an interval of 1 s
            imm.retime(targets.mixtures, targets.newcomers(model.time), scan.interval)
        if scan.time > self._time and len(targets):
            imm.predict(targets.mixtures, scan.time - self._time)
        self._time = max(self._time, scan.time)
        add_unknown_traits(targets, model.cues, imm.axes)
        if len(self.models) > 1:
            silent_since = scan.time - longest_silence(self.config) * self._slowest()
            for index, other in self.models.items():
                if other.time < silent_since and other is not model:
                    targets.belief[:, index] = 0  # a sensor that has stopped vouches for nothing
        return existence.predict(targets, scan, model, self._patience(scan.interval))

    def _forecast(self, scan: CalibratedScan, model: SensorModel) -> Forecast:
        """Without the sensor's shift, as the scan's positions are."""
        forecast = self.imm.forecast(self.targets.mixtures, scan.lag)
        if len(self.models) > 1:
            forecast.centres += (relative := self.targets.shift - model.camera.shift)
            forecast.means += relative[:, None]
        return forecast

    def _associate(
        self,
        scan: CalibratedScan,
        prior: Array,
        forecast: Forecast,
        background: Background,
        model: SensorModel,
    ) -> tuple[Targets, Array, Array]:
        """The copies that took a detection, the rows of those, and each detection's probability
        of being a known target's."""
        imm, targets, claims, matches = self.imm, self.targets, np.zeros(len(scan)), None
        if len(prior) and len(claims):
            found = likelihood(imm, targets, forecast, scan, model, self.config)
            ratios = found.density / background.density.take(found.rows)
            existence.vouch_for_group(targets, prior, ratios, scan, model)
            matches = assign(ratios, prior.dot(DETECTION), found.rows, self._least_odds)
        existence.miss(targets, scan, model)
        if matches is None or not len(matches.rows):
            return self._nobody, self._nobody.id, claims
        identities.merge_twins(targets, matches, found.rows)
        claims.put(matches.rows, matches.probability)
        existence.doubt_leaps(targets, matches, found.shares)
        hit = updated(imm, targets, scan, found, matches, self._scene, model, self.config.window)
        existence.detect(targets, hit, matches, prior, scan, model)
        return hit, matches.rows, claims

    def _slowest(self) -> float:
        return max(model.interval for model in self.models.values())

    def _patience(self, interval: float) -> float:
        """For how many s a missed track keeps its identity, at least."""
        return max(3 * (self.config.end_misses + 1) * interval, self.config.coast_time)

    def _model(self, sensor: Sensor) -> SensorModel:
        if sensor.index not in self.models:
            self.models[sensor.index] = SensorModel(sensor, self.imm.axes)
            self.targets.make_room_for(sensor.index)
        return self.models[sensor.index]
