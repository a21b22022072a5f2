"""The adaptive method: any number of targets, each a polynomial in time."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from tfot_ros.core.adaptive import existence, initiation, visibility
from tfot_ros.core.adaptive.association import Evidence, Matches, assign, weigh
from tfot_ros.core.adaptive.bank import LEVELS, Bank
from tfot_ros.core.adaptive.lessons import teach
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.refit import refit
from tfot_ros.core.adaptive.register import Register
from tfot_ros.core.adaptive.report import report
from tfot_ros.core.adaptive.scene import Scene
from tfot_ros.core.adaptive.statistics import SensorStatistics
from tfot_ros.core.adaptive.targets import Target, Targets
from tfot_ros.core.arrays import Array
from tfot_ros.core.config import TrackerConfig, longest_silence
from tfot_ros.core.sensing.bursts import Timed
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.status import Learned
from tfot_ros.core.track import Track


class AdaptiveMethod:
    def __init__(self, config: TrackerConfig, ids: Iterator[int]) -> None:
        self.config, self._ids = config, ids
        self._bank, self._scene = Bank(config.order, config.dimensions), Scene()
        self._register = Register(ids)
        self._sensors: dict[int, SensorStatistics] = {}
        fits, belief = np.empty((0, self._bank.rows, LEVELS)), np.empty((0, 0, visibility.STATES))
        self._targets = Targets([], fits, belief, {})
        self._time = -math.inf
        self.shift: Array = np.zeros(config.dimensions)
        """How far the sensor's own motion has moved the scene so far."""

    def step(self, scan: Timed, sensor: Sensor) -> None:
        bank, targets, scene, register = self._bank, self._targets, self._scene, self._register
        statistics = self._statistics(sensor)
        look = statistics.look(scan, self._time, self.shift)
        clutter, birth_odds = statistics.background(look)
        outlook = self._predict(look, statistics)

        # Each target goes on as if missed. A matched one also gives a row that has the detection.
        existence.miss(targets, look, statistics)
        rows, (claims, tracked) = [targets], np.zeros((2, len(birth_odds)))
        if association := self._associate(look, clutter, outlook.chance, statistics):
            evidence, matches = association
            hit = refit(
                bank, targets, look, evidence, matches, scene, statistics, self.config.window
            )
            existence.detect(targets, hit, matches, outlook, look, statistics)
            claims[matches.rows] = matches.probability
            tracked[matches.rows] = register.confirm(hit, look.sensor, birth_odds[matches.rows])
            rows.append(hit)

        born = birth_odds / (1 + birth_odds) * (1 - claims)
        if len(free := (born > register.least_odds).nonzero()[0]):
            new = initiation.start(bank, look.take(free), born[free], rows[-1], scene, statistics)
            if new.traits:  # a score may be enough by itself
                tracked[free] += register.confirm(new, look.sensor, birth_odds[free])
            rows.append(new)

        statistics.learn(look, claims, tracked)
        self._targets = register.pruned(Targets.joined(rows), statistics.clutter.rate)
        if statistics.is_lesson_due():
            register.forget(bank, self._targets, look.time - self._patience(self._slowest()))
            teach(bank, self._targets, look, scene, self._sensors)

    def tracks(self, time: float, update: int = -1) -> list[Track]:
        """They name their rows in the arrays of this update."""
        return report(
            self._bank, self._targets, time, self.shift, update, self._sensors, self.config
        )

    def named(self) -> list[Target]:
        return [target for target in self._targets.each if target.id > 0]

    def accepts(self, delay: float) -> bool:
        return delay <= self.config.max_delay

    def lapse(self) -> None:
        """Hide every track after a long silence. One that is seen again keeps its identity."""
        self._targets.belief = visibility.lapsed(self._targets.belief)

    def learned(self, sensor: Sensor) -> Learned:
        return self._statistics(sensor).learned()

    def has_misjudged(self, sensor: Sensor) -> bool:
        """Whether the sensor's newest scan shows that its recent ones should be tracked afresh."""
        statistics = self._statistics(sensor)
        return statistics.survey.has_news(sensor, statistics.noise)

    def afresh(self) -> AdaptiveMethod:
        """To go over the recent scans again. It keeps the noise, and tracks keep their ids."""
        method = AdaptiveMethod(self.config, self._ids)
        method._register.bequeath(self.named())
        for before in self._sensors.values():
            after = method._statistics(before.sensor)
            after.noise, after.survey = before.noise, before.survey
        return method

    def _predict(self, look: Look, statistics: SensorStatistics) -> existence.Outlook:
        """Move the fits and the beliefs on to the time of this scan."""
        targets, bank = self._targets, self._bank
        if statistics.scans == 1:
            initiation.rescale(bank, targets, statistics.time, look.interval)
        if look.time > self._time and targets:
            targets.fits = bank.predict(targets.fits, look.time - self._time)
        self._time = max(self._time, look.time)
        for cue in statistics.cues(look.detections):
            if cue.name not in targets.traits:
                targets.traits[cue.name] = cue.unknown(len(targets), bank.axes)
        if len(self._sensors) > 1:
            silent_since = look.time - longest_silence(self.config) * self._slowest()
            for index, other in self._sensors.items():
                if other.time < silent_since and other is not statistics:
                    targets.belief[:, index] = 0  # a sensor that has stopped vouches for nothing
        return existence.predict(targets, look, statistics, self._patience(look.interval))

    def _associate(
        self, look: Look, clutter: Array, chance: Array, statistics: SensorStatistics
    ) -> tuple[Evidence, Matches] | None:
        """Weigh and assign; and once more, if that shows that the sensor itself has moved."""
        bank, targets, least_odds = self._bank, self._targets, self._register.least_odds
        if not (targets and len(clutter)):
            return None
        evidence = weigh(bank, targets, look, clutter, statistics, self.config)
        matches = assign(evidence, chance, least_odds)
        if not statistics.sensor.rhythm.coverage.cycle:
            found = matches.likely()
            shift = statistics.shared_motion.follow(
                bank, targets, look, evidence.forecast, found, chance
            )
            if shift is not None:
                look.shift = self.shift = self.shift + shift
                evidence = weigh(bank, targets, look, clutter, statistics, self.config)
                matches = assign(evidence, chance, least_odds)
        return (evidence, matches) if len(matches.rows) else None

    def _slowest(self) -> float:
        return max(statistics.interval for statistics in self._sensors.values())

    def _patience(self, interval: float) -> float:
        """For how many s a missed track keeps its identity, at least."""
        return max(3 * (self.config.end_misses + 1) * interval, self.config.coast_time)

    def _statistics(self, sensor: Sensor) -> SensorStatistics:
        if sensor.index not in self._sensors:
            self._sensors[sensor.index] = SensorStatistics(sensor, self._bank.axes)
            more = max(sensor.index + 1 - self._targets.belief.shape[1], 0)
            self._targets.belief = np.pad(self._targets.belief, [(0, 0), (0, more), (0, 0)])
        return self._sensors[sensor.index]
