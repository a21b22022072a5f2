"""The covariances of a sensor's detections: as given, then as guessed, then as learned."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tfot_ros.core.adaptive.learning.noise import Noise
from tfot_ros.core.adaptive.learning.noise_guess import (
    BOX_SIDE,
    SPACING,
    LoneObject,
    box_variances,
    guessed_noise,
    mean_sides,
    spacing,
)
from tfot_ros.core.adaptive.priors import MATURE, SIGNIFICANT
from tfot_ros.core.adaptive.targets import Hit
from tfot_ros.core.arrays import Array, identity, mean_variance, median
from tfot_ros.core.sensing.detections import Detections
from tfot_ros.core.sensing.sensor import Sensor

HELD = (0.5, 25.0)
"""Without ``learn_noise``, the factor on the given variance stays within these."""


class Calibration:
    def __init__(self, sensor: Sensor) -> None:
        self._sensor, self._given = sensor, sensor.config.noise
        self.noise = Noise()
        self._box_side = math.nan
        """The usual one, at which a given noise holds; NaN if the sensor gives no boxes."""
        self._lone_object = LoneObject()
        self._untaught = 0
        """The scans with detections so far, while no track has shown the noise."""

    @property
    def _is_given(self) -> bool:
        config, scans = self._sensor.config, self._sensor.scans
        has_own = any(scan.is_own is not None for scan in scans)
        return config.is_noise_set or not config.learn_noise or has_own

    @property
    def _box_factor(self) -> float:
        """The given variance of a box over the guess."""
        config = self._sensor.config
        if config.learn_noise and not config.is_noise_set:
            return 1.0
        return (config.position_std * BOX_SIDE / self._box_side) ** 2

    def given(self, detections: Detections) -> Detections:
        """A box that brought no covariance gets one in proportion to its sides."""
        config = self._sensor.config
        if self._given != config.noise:
            self.noise, self._given = Noise(), config.noise
        if detections.size is None or config.is_polar or not len(detections):
            return detections
        if math.isnan(self._box_side):
            sides = mean_sides(detections.size)
            self._box_side = median(np.append(sides[sides > 0], np.fmax.reduce(sides)))
        variances = self._box_factor * box_variances(detections)
        is_assumed = variances[:, 0] > 0
        if detections.is_own is not None:
            is_assumed &= ~detections.is_own
        assumed = variances[..., None] * identity(variances.shape[1])
        covariance = np.where(is_assumed[:, None, None], assumed, detections.covariance)
        return replace(detections, covariance=covariance)

    def guess(self) -> bool:
        """While no track has shown the noise, guess it. True if the guess has changed by far.

        A noise that was given stands, unless detections lie within it or no track comes of it.
        """
        scans = list(self._sensor.scans)
        if self.noise.is_learned or not (self._sensor.config.learn_noise and scans):
            return False
        rhythm = self._sensor.rhythm
        self._lone_object.note(len(scans[-1]), rhythm.is_regular)
        if not scans[-1]:
            return False
        self._untaught += 1
        if (
            self._box_side > 0
            or (self._is_given and rhythm.coverage.cycle)
            or (self._is_given and self._untaught % MATURE != 1)
        ):
            return False
        factor = guessed_noise(scans, self._lone_object) ** 2 / median(
            mean_variance(scans[-1].covariance)
        )
        is_crowded = factor < SPACING**-2 and len(scans[-1]) > 1
        is_telling = self._lone_object.is_likely or len(scans[-1]) > 1
        is_fruitless = factor > SPACING**2 and self._untaught > 2 * MATURE and is_telling
        if not 0 < factor < math.inf or (self._is_given and not (is_crowded or is_fruitless)):
            return False
        change, self.noise = factor / self.noise.factor, Noise(factor)
        return not 1 / SPACING < change < SPACING

    def learn(self, tracks: Sequence[Sequence[Hit]], since: float, is_fused: bool) -> Array:
        """As ``Noise.learn``."""
        config, scans, (least, most) = (
            self._sensor.config,
            list(self._sensor.scans),
            (0.0, math.inf),
        )
        if not config.learn_noise:
            least, most = HELD
        elif self._box_side > 0:
            least = 1 / self._box_factor
        elif not self._is_given and (apart := spacing(scans)) > 0:
            most = (apart / config.position_std) ** 2 / SIGNIFICANT  # or tracks hop between objects
        if is_fused and config.is_noise_set and self.noise.factor > SPACING**-2:
            least = max(least, HELD[0])  # sensors disagree by more than each jitters
        return self.noise.learn(tracks, since, config, (least, most))

    def settings(self) -> dict[str, float]:
        """Those that would give the learned noise at the usual range; none before it is known."""
        config, noise = self._sensor.config, self.noise
        if not noise.is_learned or any(scan.is_own is not None for scan in self._sensor.scans):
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
