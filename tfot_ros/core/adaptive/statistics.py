"""All that the adaptive method learns of one sensor."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from tfot_ros.core.adaptive.clutter import ClutterMap
from tfot_ros.core.adaptive.cues import CUES, Cue
from tfot_ros.core.adaptive.cues.score import WORTHLESS
from tfot_ros.core.adaptive.doppler import Doppler
from tfot_ros.core.adaptive.ghosts import Ghosts
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.noise import Noise
from tfot_ros.core.adaptive.registration import Registration
from tfot_ros.core.adaptive.shift import SharedMotion
from tfot_ros.core.adaptive.survey import Survey
from tfot_ros.core.adaptive.visibility import Visibility
from tfot_ros.core.arrays import Array, determinant
from tfot_ros.core.sensing.bursts import Timed
from tfot_ros.core.sensing.detections import Detections
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.status import Learned

BIRTHS, LEAST_BIRTHS = 0.025, 0.001
"""New targets per s: the first guess, and what is expected however long none has come."""
BIRTH_WEIGHT, BIRTH_MEMORY = 10.0, 20.0
"""In s, or scans if those are longer: what the guess is worth, and over how long counts fade."""
ALREADY_THERE = 0.003
"""Least odds that a detection of the first scan is a target."""
CLAIMED = 0.25
"""A detection that is this probably a target's is not learned as clutter."""
OVERDUE = 1.25
"""In intervals: how long after its last detection a target counts as missed."""
LONGEST_BREAK = 16
"""Scans between two lessons. The first ones come sooner."""


class SensorStatistics:
    def __init__(self, sensor: Sensor, axes: int) -> None:
        self.sensor = sensor
        self.clutter = ClutterMap(axes)
        self.visibility = Visibility()
        self.noise = Noise(axes)
        self._given_noise = sensor.config.noise
        self.doppler = Doppler()
        self.ghosts = Ghosts()
        self.shared_motion = SharedMotion()
        self.registration = Registration(axes)
        self.survey = Survey()
        self.cue = {name: kind() for name, kind in CUES.items()}
        self.given: dict[str, Cue] = {}
        """Those of which it has told."""
        self._births, self._watched = BIRTHS * BIRTH_WEIGHT, BIRTH_WEIGHT
        self.scans, self.time = 0, -math.inf
        """How many scans it has given, and the time of the newest."""
        self.lessons, self.lesson_time, self._next_lesson = 0, -math.inf, 0.0

    @property
    def interval(self) -> float:
        """Between its looks at one place, in s. Until that is known, 1."""
        interval = self.sensor.rhythm.interval
        return interval if interval > 0 else 1.0

    @property
    def fresh(self) -> float:
        """Its detections from this time on are its latest of their places."""
        return self.time - OVERDUE * self.sensor.rhythm.coverage.cycle

    def cues(self, detections: Detections) -> list[Cue]:
        columns = detections.__dict__
        return [cue for name, cue in self.given.items() if columns[name] is not None]

    def look(self, scan: Timed, now: float, shift: Array) -> Look:
        """``now`` is the time of the fits, and ``shift`` how far the scene has moved so far."""
        time, detections, update = scan
        if self._given_noise != (given := self.sensor.config.noise):
            self._given_noise = given
            self.noise.guess(1.0)
        if detections.score is not None:
            detections = detections.where(~(detections.score < WORTHLESS))
        for name, cue in self.cue.items():
            if detections.__dict__[name] is not None:
                self.given[name] = cue
        if self.registration.offset is not None:
            detections = replace(
                detections, position=detections.position - self.registration.offset
            )
        detections = self.noise.shaped(detections, self.sensor.config)
        noise = self.noise.of(detections)
        variance = determinant(noise) ** (1 / len(shift))
        lag, sensor = min(time - now, 0.0), self.sensor.index
        return Look(time, lag, sensor, self.interval, update, shift, detections, noise, variance)

    def background(self, look: Look) -> tuple[Array, Array]:
        """At each detection: the density of those that are no known target's, per scan and m^d;
        and the odds that such a one is a new target's, not clutter's."""
        count = len(look.variance)
        births = max(self._births / self._watched, LEAST_BIRTHS) * min(look.interval, 1)
        odds = births / (self.clutter.rate + 0.5)
        if not self.scans:
            odds = max(births / (count + 0.5), ALREADY_THERE)
        birth_odds = np.array([odds]).repeat(count)
        for cue in self.cues(look.detections):
            birth_odds = cue.birth_odds(look, birth_odds)
        return self.clutter.density(look) * (1 + birth_odds), birth_odds

    def count_hits(self, gaps: list[float], returns: Array | None, births: int) -> None:
        """``gaps`` are the s since each detected track's last detection, and ``returns`` the
        beliefs about those that had been missed."""
        self._births += births
        if gaps:
            self.sensor.rhythm.coverage.note_revisits(gaps)
            self.visibility.learn_hiding(returns, len(gaps))

    def learn(self, look: Look, claims: Array, tracked: Array) -> None:
        """``claims`` is the probability that each detection is a known target's, and ``tracked``
        says which went to tracks."""
        share = 1.0
        if self.sensor.rhythm.coverage.cycle:
            share = min(max(look.time - self.time, 0) / look.interval, 1)
        self.clutter.learn(look, (claims + tracked < CLAIMED).nonzero()[0], share)
        for cue in self.cues(look.detections):
            cue.count(look, tracked)
        seconds = share * min(look.interval, 1)
        kept = 1 - seconds / BIRTH_MEMORY
        self._births, self._watched = kept * self._births, kept * self._watched + seconds
        self.scans, self.time = self.scans + 1, max(self.time, look.time)

    def is_lesson_due(self) -> bool:
        if self.clutter.scans < self._next_lesson:
            return False
        self._next_lesson = self.clutter.scans + min(2 + self.lessons, LONGEST_BREAK)
        return True

    def learned(self) -> Learned:
        agreeing, reversed_, neither = self.doppler.shares.tolist()
        offset = self.registration.offset
        return Learned(
            self.clutter.rate,
            self.clutter.typical,
            self.visibility.detection_rate,
            math.sqrt(self.noise.scale),
            agreeing - reversed_ if self.sensor.config.range_rate_std else math.nan,
            neither if self.sensor.config.range_rate_std else math.nan,
            self.sensor.rhythm.description,
            self._settings(),
            "" if offset is None else ", ".join(f"{axis:.3g}" for axis in offset),
        )

    def _settings(self) -> str:
        values = self.noise.settings(self.sensor.config)
        if self.sensor.clump_radius and not self.sensor.config.cluster_radius:
            values["cluster_radius"] = self.sensor.clump_radius
        return ", ".join(
            f"{name}: {np.format_float_positional(value, 3, fractional=False, trim='0')}"
            for name, value in values.items()
        )
