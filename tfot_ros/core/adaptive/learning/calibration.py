"""The covariances of a sensor's detections: as given, then as guessed, then as learned."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.hits import Hit
from tfot_ros.core.adaptive.learning.noise import Noise
from tfot_ros.core.adaptive.learning.noise_guess import (
    BOX_SIDE,
    SPACING,
    LoneObject,
    guessed_noise,
    spacing,
)
from tfot_ros.core.adaptive.priors import MATURE, SIGNIFICANT
from tfot_ros.core.arrays import Array, mean_variance, median
from tfot_ros.core.kernels.boxes import mean_sides
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.sensing.sensor import Sensor

ABOVE_GUESS = 9.0
"""Until it is proven, the learned variance is at most so many times the guess."""
TOO_SMALL = 4.0
"""An unproven variance that rises by this factor has cost its tracks many of their detections."""
PROOF = 24
"""Samples. Fewer may be those of a false track."""
HELD = (0.5, 25.0)
"""Without ``learn_noise``, the factor on the given variance stays within these."""


class Calibration:
    def __init__(self, sensor: Sensor) -> None:
        self._sensor, self._given = sensor, (sensor.config.noise, sensor.learns_noise)
        self.noise = Noise()
        self._box_side = math.nan
        """The usual one, at which a given noise holds; NaN if the sensor gives no boxes."""
        self._has_own = False
        """Whether the last detections brought covariances, however many empty scans ago."""
        self._lone_object = LoneObject()
        self._reviewed = 1.0
        """The noise's factor at the last review; while few samples have shown it, the least."""

    @property
    def is_unproven(self) -> bool:
        """One track bears out a noise that was given, or a box's. Any other takes more."""
        count = self.noise.sample_count
        return count < PROOF and not (count and (self._is_given or self._box_side > 0))

    @property
    def is_guessed(self) -> bool:
        """Whether it rests on the scene's scale alone, or on a few samples."""
        return self.is_unproven and not (self._is_given or self._box_side > 0)

    @property
    def _is_given(self) -> bool:
        config = self._sensor.config
        return config.is_noise_set or not self._sensor.learns_noise or self._has_own

    @property
    def _box_factor(self) -> float:
        """The given variance of a box over the guess."""
        config = self._sensor.config
        if self._sensor.learns_noise and not config.is_noise_set:
            return 1.0
        return (config.position_std * BOX_SIDE / self._box_side) ** 2

    def given(self, detections: Measurements) -> Measurements:
        """A box that brought no covariance gets one in proportion to its sides."""
        config = self._sensor.config
        if self._given != (given := (config.noise, self._sensor.learns_noise)):
            self.noise, self._given, self._reviewed = Noise(), given, 1.0
        if len(detections):
            scans = detections, *self._sensor.scans
            self._has_own = any(scan.is_own is not None for scan in scans)
        if detections.size is None or config.is_polar or not len(detections):
            return detections
        if math.isnan(self._box_side):
            sides = mean_sides(detections.size)
            self._box_side = median(np.append(sides[sides > 0], np.fmax.reduce(sides)))
        is_turned, factor = detections.yaw is not None, self._box_factor / BOX_SIDE**2
        covariance = kernels.box_covariances(
            detections.size, is_turned, factor, detections.covariance
        )
        if detections.is_own is not None:
            covariance[detections.is_own] = detections.covariance[detections.is_own]
        boxes = detections.copy()
        boxes.covariance = covariance
        return boxes

    def review(self) -> bool:
        """After each scan. True if the noise has changed by so much that it was misjudged."""
        scans = self._sensor.scans
        if not (self._sensor.learns_noise and scans):
            return False
        if self.is_unproven and not self._box_side > 0:
            self._lone_object.note(len(scans[-1]), self._sensor.rhythm.is_regular)
            self.noise.idle += bool(scans[-1])
            if scans[-1] and (factor := self._better_guess()):
                self.noise = Noise(factor)
        change = self.noise.factor / self._reviewed
        is_young = self.noise.sample_count > 0 and self.is_unproven
        if not (is_young and 1 < change < TOO_SMALL):
            self._reviewed = self.noise.factor
        if not self.noise.sample_count:
            return not 1 / SPACING < change < SPACING
        is_too_large = change < 1 / SPACING and not self._is_given  # which makes false tracks
        return is_too_large or (is_young and change >= TOO_SMALL)

    def _better_guess(self) -> float:
        """A guess follows the scene's scale. A noise that was given, or that a few detections have
        shown, stands unless detections lie within it or no track comes of it. Then this is 0."""
        noise, is_several = self.noise, len(self._sensor.scans[-1]) > 1
        if self._is_given and (self._sensor.rhythm.coverage.cycle or noise.idle % MATURE != 1):
            return 0.0
        change = self._guess() / noise.factor
        is_fruitless = not noise.sample_count or noise.idle > MATURE
        if self._is_given:
            is_telling = is_several or (self._lone_object.is_likely and all(self._sensor.scans))
            is_fruitless = is_telling and change > SPACING**2 and noise.idle > 2 * MATURE
        is_crowded = is_several and change < SPACING**-2
        return change * noise.factor if (is_crowded or is_fruitless) and change < math.inf else 0.0

    def _guess(self) -> float:
        """The factor on the given variance; NaN while the scans show no scale."""
        scans = list(self._sensor.scans)
        given = np.concatenate([mean_variance(scan.covariance) for scan in scans])[-MATURE:]
        if not len(given):
            return math.nan
        return guessed_noise(scans, self._lone_object) ** 2 / median(given)

    def learn(self, tracks: Sequence[Sequence[Hit]], is_fused: bool) -> Array:
        """As ``Noise.learn``. Under too large a noise, tracks would hop between detections and so
        bear it out, so the scene's scale bounds it."""
        config, (least, most) = self._sensor.config, (0.0, math.inf)
        if not self._sensor.learns_noise:
            least, most = HELD
        elif self._box_side > 0:
            least = 1 / self._box_factor
        elif not self._is_given:
            most = self._ceiling()
        if is_fused and config.is_noise_set and self.noise.factor > SPACING**-2:
            least = max(least, HELD[0])  # sensors disagree by more than each jitters
        return self.noise.learn(tracks, self._sensor, (least, most))

    def _ceiling(self) -> float:
        """The greatest factor that the scene's scale allows; infinite while it shows none."""
        if self.is_unproven:
            most = ABOVE_GUESS * self._guess()
        else:
            apart = spacing(self._sensor.scans) / self._sensor.config.position_std
            most = apart**2 / SIGNIFICANT
        return most if most > 0 else math.inf

    def settings(self) -> dict[str, float]:
        """Those that would give the learned noise at the usual range; none before it is known."""
        config, noise = self._sensor.config, self.noise
        if not noise.sample_count or self._has_own:
            return {}
        deviation = math.sqrt(noise.factor)
        along, across = deviation * (np.ones(2) if noise.stretch is None else noise.stretch[:2])
        if config.is_polar:
            range_std = along * (config.range_std or config.position_std)
            return {"range_std": range_std, "bearing_std": across * config.bearing_std}
        if self._box_side > 0:
            return {"position_std": deviation * self._box_factor**0.5 * self._box_side / BOX_SIDE}
        if max(along / across, across / along) < 2:
            return {"position_std": deviation * config.position_std}
        bearing_std = min(across * config.position_std / noise.range, 1.0)
        return {"range_std": along * config.position_std, "bearing_std": bearing_std}
