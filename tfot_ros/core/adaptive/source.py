"""All that the adaptive method learns of one sensor."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.adaptive.clutter import Clutter, ClutterMap
from tfot_ros.core.adaptive.starter import Chains, Expectations, Sightings, Starter
from tfot_ros.core.arrays import Array
from tfot_ros.core.sensing.detections import Detections
from tfot_ros.core.sensing.sensor import Sensor

LEAST_BIRTHS = 0.003
"""New targets a scan that are expected however long none has come."""
ALREADY_THERE = 0.02
"""Least odds that a detection of the first scan is a target."""


class Ratio:
    """A ratio of two counts. It starts at a prior worth ``weight`` and forgets over ``memory``."""

    def __init__(self, prior: float, weight: float, memory: float) -> None:
        self._above, self._below, self._kept = prior * weight, weight, 1 - 1 / memory

    @property
    def value(self) -> float:
        return self._above / self._below

    def add(self, above: float, below: float) -> None:
        kept = self._kept**below
        self._above, self._below = kept * self._above + above, kept * self._below + below


class Source:
    def __init__(self, sensor: Sensor, dimensions: int) -> None:
        self.sensor = sensor
        self.clutter = ClutterMap(dimensions)
        self.detection_rate = Ratio(0.87, weight=8, memory=200)
        self.birth_rate = Ratio(0.025, weight=10, memory=33)
        """New targets a scan."""
        self.ghost_odds = Ratio(0.1, weight=2, memory=20)
        """Tracks that ended young, for each that grew up."""
        self.doppler_agreement = Ratio(1.0, weight=5, memory=30)
        self._starter: Starter | None = None

    def detect(
        self,
        free: Detections,
        clutter: Clutter,
        claims: Array,
        noise_scale: float,
        max_speed: float,
    ) -> Chains | None:
        """Chains that end in these detections. Births are expected where clutter falls."""
        count, births = len(free), max(self.birth_rate.value, LEAST_BIRTHS)
        if self.clutter.scans:
            odds = births / (self.clutter.rate + 0.5)
        else:
            odds = max(births / (count + 0.5), ALREADY_THERE)
        new = Sightings(free, np.full(count, self.clutter.scans), clutter, np.full(count, odds))
        if self._starter is None:
            self._starter = Starter(new)
            return None
        rate = self.detection_rate.value
        expected = Expectations(self.sensor.interval, min(rate, 0.9), noise_scale, max_speed)
        return self._starter.step(new, expected, claims)
