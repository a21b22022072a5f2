"""The adaptive method: maintain, detect and terminate any number of targets."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from tfot_ros.core.adaptive import doppler
from tfot_ros.core.adaptive.association import associate, predecessor
from tfot_ros.core.adaptive.clutter import Clutter
from tfot_ros.core.adaptive.report import report
from tfot_ros.core.adaptive.source import Source
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.adaptive.windows import empty_windows, fit
from tfot_ros.core.arrays import Array, dot
from tfot_ros.core.config import MAX_TRACKS, TrackerConfig, longest_silence
from tfot_ros.core.sensing.detections import Detections
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.status import Learned
from tfot_ros.core.track import Track

HOPELESS = 6e-4
"""An unconfirmed target this improbable is dropped."""
CLAIMED = 0.3
"""A detection that gives a target these odds is not learned as clutter."""
GROWN_UP = 5
"""A target with this many detections after its chain counts as a birth."""
NOISE_SCALES, NOISE_MEMORY = (0.5, 25.0), 50
"""Bounds on the learned scale of the noise variance, and the scans that it is learned over."""
MAX_SLOTS = 64


class AdaptiveMethod:
    def __init__(self, config: TrackerConfig, ids: Iterator[int]) -> None:
        self.config = config
        self._ids = ids
        self._sources: dict[int, Source] = {}
        self._noise_scale = 1.0
        self._targets = Targets.none(self._slots, config.order, config.dimensions)

    def step(self, time: float, detections: Detections, sensor: Sensor) -> None:
        source = self._source(sensor)
        self._terminate(time)
        clutter = source.clutter.at(detections)
        claims = np.zeros(len(detections))  # the odds of the target that each detection went to
        matched = self._maintain(source, detections, clutter, claims)
        born = self._detect(source, detections, clutter, claims)
        self._refit(np.concatenate([matched, born]), source)
        self._confirm(source)
        source.clutter.learn(detections, clutter, (claims < CLAIMED).nonzero()[0])

    def tracks(self, time: float) -> list[Track]:
        rates = {index: source.detection_rate.value for index, source in self._sources.items()}
        return report(self._targets, time, self.config, rates)

    def accepts(self, delay: float) -> bool:
        return delay <= self.config.max_delay

    def lapse(self) -> None:
        """Hide every track after a long silence. One that is seen again keeps its identity."""
        self._targets.presence[:] = 0

    def learned(self, sensor: Sensor) -> Learned:
        source = self._source(sensor)
        return Learned(
            source.clutter.rate,
            source.clutter.typical,
            source.detection_rate.value,
            math.sqrt(self._noise_scale),
            source.doppler_agreement.value if sensor.config.range_rate_std else math.nan,
        )

    def _terminate(self, time: float) -> None:
        """Drop the hopeless, the long hidden and, when the table is full, the unlikely."""
        targets, misses = self._targets, self.config.end_misses + 1
        if not len(targets):
            return
        slowest = max(s.sensor.interval for s in self._sources.values() if s.sensor.interval > 0)
        for index, source in self._sources.items():
            if time - source.sensor.time > longest_silence(self.config) * slowest:
                targets.presence[:, index] = 0  # a sensor that has stopped vouches for nothing
        presence = targets.presence.max(axis=1)
        wanted = (targets.id > 0) | (presence > HOPELESS)
        wanted &= time - targets.last_sure < (3 * misses + 0.5) * slowest
        if len(targets) == MAX_TRACKS:
            wanted &= presence > 0.1
        self._targets = targets.where(wanted)

    def _maintain(
        self, source: Source, detections: Detections, clutter: Clutter, claims: Array
    ) -> Array:
        """Give each target its detection or its miss; return the rows that got a detection."""
        targets, sensor, sensor_rate = self._targets, source.sensor.index, source.detection_rate
        if not len(targets):
            return np.empty(0, int)
        prior, rate = targets.expect(sensor), targets.detection_rate(sensor, sensor_rate.value)
        targets.miss(sensor, rate)
        matches = associate(targets, prior, rate, detections, clutter, self.config.update_gate)
        if matches is None:
            return np.empty(0, int)
        claims[matches.rows] = matches.odds
        scans = targets.hit(sensor, sensor_rate.value, matches)
        # Likely ghosts count a little, or a faint target that stands still would stay one.
        trust = (targets.id > 0) / (1 + np.minimum(targets.ghost_odds, 1))
        sensor_rate.add(float(trust[matches.targets].sum()), float(trust[matches.targets] @ scans))
        return matches.targets

    def _detect(
        self, source: Source, detections: Detections, clutter: Clutter, claims: Array
    ) -> Array:
        """Add a target for each likely chain of free detections; return the new rows."""
        free, count = (claims < 1).nonzero()[0], len(self._targets)
        if not len(free):
            return free
        scale, fastest = max(self._noise_scale, 1.0), self.config.max_speed
        chains = source.detect(
            detections.take(free), clutter.take(free), claims[free], scale, fastest
        )
        if chains is not None:
            chains = chains.where(np.arange(len(chains)) < MAX_TRACKS - count)
            claims[free[chains.last]] = chains.odds
            sensor, ghosts = source.sensor.index, source.ghost_odds.value
            born = Targets.of(chains, self._slots, self.config.order, sensor, ghosts)
            self._targets = self._targets.joined(born)
        return np.arange(count, len(self._targets))

    def _refit(self, rows: Array, source: Source) -> None:
        """Fit these rows again, and learn from them how well the settings hold."""
        if not len(rows):
            return
        targets, windows = self._targets, self._targets.windows.take(rows)
        # A sensor's first scan has no interval yet, and fmin passes over the NaN.
        interval = targets.interval[rows] = np.fmin(targets.interval[rows], source.sensor.interval)
        fits = fit(windows, self.config.order, interval, self._noise_scale)
        targets.fits[rows] = fits
        confirmed = targets.id[rows] > 0
        scales = dot(fits.noise_scale, targets.weights.take(rows, 0))[confirmed]
        if len(scales):
            excess = np.log(scales).sum() / len(scales) - math.log(self._noise_scale)
            scale = self._noise_scale * math.exp(excess / NOISE_MEMORY)
            self._noise_scale = min(max(NOISE_SCALES[0], scale), NOISE_SCALES[1])
        if source.sensor.config.range_rate_std:
            votes = doppler.sign_votes(windows) * targets.presence[rows].max(axis=1)
            source.doppler_agreement.add(float(votes.sum()), float(np.abs(votes).sum()))

    def _confirm(self, source: Source) -> None:
        """Name the targets that became likelier than not, and count how earlier ones fared."""
        targets = self._targets
        presence = targets.presence.max(axis=1)
        for row in ((presence > 0.5) & (targets.id == 0)).nonzero()[0]:
            earlier = predecessor(targets, row)
            if earlier is None:
                targets.id[row] = next(self._ids)
            else:
                targets.id[row], targets.trial[row] = targets.id[earlier], targets.trial[earlier]
                targets.id[earlier] = targets.presence[earlier] = 0
        on_trial = (targets.id > 0) & (targets.trial >= 0)
        decided = (on_trial & ((targets.trial >= GROWN_UP) | (presence < 0.1))).nonzero()[0]
        births = 0
        if len(decided):
            births = int((targets.trial[decided] >= GROWN_UP).sum())
            source.ghost_odds.add(len(decided) - births, births)
            targets.trial[decided] = np.nan
        source.birth_rate.add(births, 1)

    @property
    def _slots(self) -> int:
        """A window holds ``window`` + 1 detections for each sensor."""
        return min((self.config.window + 1) * max(len(self._sources), 1), MAX_SLOTS)

    def _source(self, sensor: Sensor) -> Source:
        if sensor.index not in self._sources:
            slots, targets, axes = self._slots, self._targets, self.config.dimensions
            self._sources[sensor.index] = Source(sensor, axes)
            more = empty_windows(len(targets), self._slots - slots, axes)
            targets.windows = targets.windows.joined(more, axis=1)
        return self._sources[sensor.index]
