"""Review a sensor's recent scans for what no track can teach, since without it none would start."""

from __future__ import annotations

import math

from tfot_ros.core.adaptive import noise_search
from tfot_ros.core.adaptive.noise import Noise
from tfot_ros.core.arrays import mean_variance, median
from tfot_ros.core.sensing.clumps import TIGHT, clump_radius
from tfot_ros.core.sensing.sensor import Sensor

FIRST_SCANS, REVIEW = 4, 32
"""Reviews come at each of the first scans, then at doubling counts, then once in so many. While
the noise is a mere guess, each scan up to that count is reviewed."""
RADIUS_GAIN = 0.125
"""Of the cluster radius towards a smaller one. A larger one is taken at once."""
WORTH_CHANGING = 2.5
"""A guess within this factor of the noise in use changes nothing."""
CLUMP_NOISE = 0.25
"""With no noise given, the first guess for clumps is this share of their radius."""
ODDS_NEEDED, ODDS_TO_OVERRULE = 100.0, 3000.0
"""For a search to change the noise: if none was given, and if one was."""


class Survey:
    def __init__(self) -> None:
        self._scans = self._lessons = 0

    def has_news(self, sensor: Sensor, noise: Noise) -> bool:
        """Take in the sensor's newest scan. True if the recent ones should be tracked again."""
        config, newest = sensor.config, sensor.recent[-1].detections
        is_unset = config.learn_noise and not config.is_noise_set and newest.is_own is None
        if not len(newest) or (is_unset and newest.size is not None):  # boxes give their own guess
            return False
        count = self._scans = self._scans + 1
        is_due = count <= FIRST_SCANS or count % REVIEW == 0 or count.bit_count() == 1
        is_guessing = is_unset and noise.lessons < 2
        if not (is_due or (is_guessing and count <= REVIEW)):
            return False

        given = math.sqrt(median(mean_variance(newest.covariance)))
        spacing = noise_search.spacing(sensor.recent)
        is_tight = is_due and not config.cluster_radius and spacing < TIGHT * given
        if is_tight and self._finds_clumps(sensor):
            if is_unset:
                noise.guess((CLUMP_NOISE * sensor.clump_radius / given) ** 2)
            return True
        if not config.learn_noise or sensor.cluster_radius or sensor.rhythm.coverage.cycle:
            return False
        better = self._better_noise(
            sensor, noise, given * math.sqrt(noise.scale), spacing, is_guessing
        )
        if better:
            noise.guess((better / given) ** 2)
        return bool(better)

    def _finds_clumps(self, sensor: Sensor) -> bool:
        """Update the sensor's radius. True if it had none before."""
        before, found = (
            sensor.clump_radius,
            clump_radius([scan.detections for scan in sensor.recent]),
        )
        if found:
            sensor.clump_radius = max(before + RADIUS_GAIN * (found - before), found)
        return bool(found and not before)

    def _better_noise(
        self, sensor: Sensor, noise: Noise, present: float, spacing: float, is_guessing: bool
    ) -> float | None:
        is_taught, self._lessons = noise.lessons > self._lessons, noise.lessons
        is_crowded = spacing < noise_search.CROWDED * present
        if is_crowded or not is_taught:
            odds = ODDS_NEEDED if is_guessing else ODDS_TO_OVERRULE
            may_be_clean = is_guessing or self._scans >= REVIEW  # by then a cycle would have shown
            better = noise_search.better_noise(list(sensor.recent), present, odds, may_be_clean)
            if better and (better > present or is_crowded):
                self._scans = max(self._scans, FIRST_SCANS)
                return better
        guess = spacing / noise_search.SPACINGS
        is_first = is_guessing and self._scans <= FIRST_SCANS and guess > 0
        return (
            guess
            if is_first and not 1 / WORTH_CHANGING < guess / present < WORTH_CHANGING
            else None
        )
