"""The adaptive method: any number of targets, each a polynomial in time."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from tfot_ros.core.adaptive import existence, visibility
from tfot_ros.core.adaptive.association import Evidence, Matches, assign, weigh
from tfot_ros.core.adaptive.bank import LEVELS, Bank
from tfot_ros.core.adaptive.cues import CUES
from tfot_ros.core.adaptive.existence import Register
from tfot_ros.core.adaptive.initiation import USUAL_GUESS, first_fits, rescaled
from tfot_ros.core.adaptive.lessons import teach
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.refit import refit
from tfot_ros.core.adaptive.report import Reporter
from tfot_ros.core.adaptive.scene import Scene
from tfot_ros.core.adaptive.statistics import SensorStatistics
from tfot_ros.core.adaptive.targets import Target, Targets, Visit
from tfot_ros.core.arrays import Array, read_only
from tfot_ros.core.config import TrackerConfig, longest_silence
from tfot_ros.core.sensing.detections import Detections
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.status import Learned
from tfot_ros.core.track import Track

SHIFT = FLOW = 1


class AdaptiveMethod:
    def __init__(self, config: TrackerConfig, ids: Iterator[int]) -> None:
        self.config, self._ids = config, ids
        self._bank, self._scene = Bank(config.order, config.dimensions), Scene()
        self._register, self._reporter = Register(ids), Reporter(self._bank)
        self._sensors: dict[int, SensorStatistics] = {}
        self._time, self._shift = -math.inf, np.zeros(config.dimensions)
        self._targets = Targets(
            [], np.empty((0, self._bank.rows, LEVELS)), np.empty((0, 0, visibility.STATES)), {}
        )

    def step(self, time: float, detections: Detections, sensor: Sensor, update: int) -> None:
        statistics = self._statistics(sensor)
        look = statistics.look(time, detections, self._time, update, self._shift)
        self._predict(look, statistics)
        targets, parts = self._targets, [self._targets]
        clutter, birth_odds = statistics.background(look)
        expected = existence.expected(targets.belief, look.sensor, statistics.visibility)
        chance = expected @ visibility.DETECTION_RATES
        existence.miss(targets, look, statistics)

        claims, tracked = np.zeros(len(detections)), np.zeros(len(detections))
        if len(detections) and len(targets):
            evidence, matches = self._associate(look, clutter, chance, statistics)
            if len(matches.rows):
                window = self.config.window
                hit = refit(
                    self._bank, targets, look, evidence, matches, self._scene, statistics, window
                )
                existence.detect(targets, hit, matches, expected, chance, look, statistics)
                self._register.confirm(hit, look.sensor, birth_odds[matches.rows], targets)
                claims[matches.rows] = matches.probability
                tracked[matches.rows] = [target.id > 0 for target in hit.each]
                parts.append(hit)

        born = birth_odds / (1 + birth_odds) * (1 - claims)
        if len(rows := (born > self._register.least_odds).nonzero()[0]):
            new = self._start(look.take(rows), born[rows], parts[1:], statistics)
            if new.traits:
                self._register.confirm(new, look.sensor, birth_odds[rows], targets)
                tracked[rows] += [target.id > 0 for target in new.each]
            parts.append(new)
        statistics.learn(look, claims, tracked)
        self._targets = self._register.pruned(Targets.joined(parts), statistics.clutter.rate)
        if statistics.is_lesson_due():
            self._register.forget(self._bank, self._targets, time - self._patience())
            teach(self._bank, self._targets, look, self._scene, statistics)

    def tracks(self, time: float, update: int = -1) -> list[Track]:
        return self._reporter.tracks(
            self._targets, time, self._shift, update, self._sensors, self.config
        )

    @property
    def shift(self) -> Array:
        """How far the sensor's own motion has moved the scene so far, (d,)."""
        return self._shift

    def named(self) -> list[Target]:
        return [target for target in self._targets.each if target.id > 0]

    def afresh(self) -> AdaptiveMethod:
        """To go over the recent scans again. It keeps the noise, and tracks keep their ids."""
        method = AdaptiveMethod(self.config, self._ids)
        method._register.bequeath(self.named())
        for statistics in self._sensors.values():
            method._statistics(statistics.sensor).noise = statistics.noise
        return method

    def accepts(self, delay: float) -> bool:
        return delay <= self.config.max_delay

    def lapse(self) -> None:
        """Hide every track after a long silence. One that is seen again keeps its identity."""
        self._targets.belief = visibility.lapsed(self._targets.belief)

    def learned(self, sensor: Sensor) -> Learned:
        return self._statistics(sensor).learned()

    def _predict(self, look: Look, statistics: SensorStatistics) -> None:
        targets, bank = self._targets, self._bank
        if statistics.scans == 1:  # the first scan's newcomers could only guess at the interval
            rows = [
                r for r, t in enumerate(targets.each) if t.hits == 1 and t.seen == statistics.time
            ]
            targets.fits[rows] = rescaled(bank, targets.fits[rows], look.interval)
        if look.time > self._time:
            targets.fits = (
                bank.predict(targets.fits, look.time - self._time) if targets else targets.fits
            )
            self._time = look.time
        if (lag := look.time - statistics.time) > 0 and statistics.scans:
            patience = 3 * (self.config.end_misses + 1) * look.interval
            changes = statistics.visibility.changes(lag, look.interval, patience)
            targets.belief[:, look.sensor] = targets.belief[:, look.sensor] @ changes
        if len(self._sensors) > 1:
            silence = longest_silence(self.config) * self._slowest()
            for index, other in self._sensors.items():
                if look.time - other.time > silence and other is not statistics:
                    targets.belief[:, index] = 0  # a sensor that has stopped vouches for nothing
        for cue in statistics.cues(look.detections):
            if cue.name not in targets.traits:
                targets.traits[cue.name] = cue.unknown(len(targets), bank.axes)

    def _associate(
        self, look: Look, clutter: Array, chance: Array, statistics: SensorStatistics
    ) -> tuple[Evidence, Matches]:
        """Weigh and assign; and once more, if that shows that the sensor has moved."""
        bank, targets, least_odds = self._bank, self._targets, self._register.least_odds
        evidence = weigh(bank, targets, look, clutter, statistics, self.config)
        matches = assign(evidence, chance, least_odds)
        if SHIFT and not statistics.sensor.rhythm.coverage.cycle:
            shift = statistics.shared_motion.shift(
                bank, targets, look, evidence.forecast, matches, chance
            )
            if shift is not None:
                targets.fits[:, : bank.axes] += shift[:, None]
                look.shift = self._shift = self._shift + shift
                evidence = weigh(bank, targets, look, clutter, statistics, self.config)
                matches = assign(evidence, chance, least_odds)
        return evidence, matches

    def _start(
        self, look: Look, born: Array, hits: list[Targets], statistics: SensorStatistics
    ) -> Targets:
        bank, neighbours = self._bank, None
        if hits and FLOW:
            rows = [row for row, target in enumerate(hits[0].each) if target.id and target.hits > 3]
            neighbours = hits[0].fits.take(rows, 0) if rows else None
        fits = first_fits(bank, look, self._scene.guesses, neighbours)
        usual = read_only(fits[..., USUAL_GUESS].copy())
        each = [Target((Visit(look, row, fit),), look.time) for row, fit in enumerate(usual)]
        belief = np.zeros((len(born), *self._targets.belief.shape[1:]))
        belief[:, look.sensor] = born[:, None] * statistics.visibility.newcomer
        traits = {
            c.name: c.unknown(len(born), bank.axes) for c in CUES if c.name in self._targets.traits
        }
        for cue in statistics.cues(look.detections):
            traits[cue.name] = cue.updated(traits[cue.name], 0 * born, look)
        return Targets(each, bank.predict(fits, -look.lag) if look.lag else fits, belief, traits)

    def _slowest(self) -> float:
        return max(statistics.interval for statistics in self._sensors.values())

    def _patience(self) -> float:
        """For how many s a track keeps its identity, at least."""
        return max(3 * (self.config.end_misses + 1) * self._slowest(), self.config.coast_time)

    def _statistics(self, sensor: Sensor) -> SensorStatistics:
        if sensor.index not in self._sensors:
            self._sensors[sensor.index] = SensorStatistics(sensor, self._bank.axes)
            more = max(sensor.index + 1 - self._targets.belief.shape[1], 0)
            self._targets.belief = np.pad(self._targets.belief, [(0, 0), (0, more), (0, 0)])
        return self._sensors[sensor.index]
