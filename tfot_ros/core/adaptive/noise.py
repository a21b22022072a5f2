"""Learn one sensor's noise from its tracks' detections, whatever the fits make of them.

On each axis, the logarithm of the variance over the given one is a line in the logarithms of the
range and of the detector's doubt. Each term stays as given unless the data clearly differ.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tfot_ros.core.adaptive.differences import (
    error_axes,
    features_of,
    is_upright,
    log_doubt,
    samples,
)
from tfot_ros.core.adaptive.targets import Visit
from tfot_ros.core.arrays import Array, identity, total
from tfot_ros.core.config import SensorConfig
from tfot_ros.core.sensing.detections import Detections

BOX_NOISE, LEAST_BOX_NOISE = 0.02, 0.02
"""As shares of its sides: the first guess at a box's noise where none is set, and the least that
is learned. A detector errs alike for many frames, which no difference shows."""
DOUBT_POWER = 1.5
"""At first, a box's variance goes with the detector's doubt to this power."""
SAMPLES, NEW_SAMPLES = 400, 100
"""The most that are kept, and that one lesson adds."""
OUTLIER = 9.0
"""No sample counts for more than this many variances."""
CLEAR = 6.0
"""A term starts to move when its square is this many times its variance."""
MERE_GUESS = 0.15
"""This share of that is enough to leave a guess of the tracker's own."""
SAMPLE_VARIANCE = 4.0
"""Of a sample over its mean: 2 for a Gaussian's square, and they overlap."""
SHAPE_SAMPLES, RIDGE = 10, 0.01
"""A shape needs so many samples. The ridge holds the slope of a feature that never varies."""
LEAST_STEP = 0.1
"""Stamps jitter, so the noise is not lowered below this share of a step."""
FREEDOMS, OUTLIER_SHARES = (20.0, 3.0), (0.005, 0.045)
"""Student's t has the first freedom at the first share of outliers, and the second at the other."""
PRIOR_SAMPLES = 60
"""That share is reckoned as if so many samples had come before, with no outlier."""
ELONGATED = 1.5
"""Noise whose deviations differ by this factor is better told as range and bearing."""
HELD = (0.5, 25.0)
"""Without ``learn_noise``, the factor on the variance stays within these."""
FREE = (1e-7, 1e7)
"""The bounds with it."""
FUSED = 0.01
"""Sensors disagree by more than each jitters, so a fused one's given noise is lowered no more than
that, unless the factor is under this."""


class Noise:
    def __init__(self, axes: int) -> None:
        self.scale = 1.0
        """The factor on every variance."""
        self.freedom = FREEDOMS[0]
        """Of the Student's t whose tails are as heavy as the noise's."""
        self._shape: Array | None = None
        """(3, d): on each axis, the logarithm of a further factor, and its two slopes."""
        self._guess, self.lessons, self._is_own = 1.0, 0, False
        self._usual = np.zeros(3)
        self._samples: Array = np.empty((0, axes + 4))
        """As ``samples`` gives them."""
        self._usual_side = math.nan

    def guess(self, scale: float) -> None:
        """Start again from this factor on the given variances."""
        self.scale = self._guess = min(max(FREE[0], scale), FREE[1])
        self._shape, self._samples, self.lessons = None, self._samples[:0], 0

    def settings(self, config: SensorConfig) -> dict[str, float]:
        """Those that would give the learned noise at the usual range; none before it is known."""
        if not self.lessons or self._is_own:
            return {}
        stretch = np.exp([0, 0] if self._shape is None else self._shape[0, :2])
        along, across = np.sqrt(self.scale * stretch).tolist()
        if config.is_polar:
            range_std = along * (config.range_std or config.position_std)
            return {"range_std": range_std, "bearing_std": across * config.bearing_std}
        if self._usual_side > 0:
            share = math.sqrt(self.scale) * self._box_noise(config)
            return {"position_std": share * self._usual_side}
        if max(along / across, across / along) < ELONGATED:
            return {"position_std": math.sqrt(self.scale) * config.position_std}
        bearing = min(across * config.position_std / math.exp(self._usual[1]), 1.0)
        return {"range_std": along * config.position_std, "bearing_std": bearing}

    def _box_noise(self, config: SensorConfig) -> float:
        is_set = config.is_noise_set or not config.learn_noise
        return config.position_std / self._usual_side if is_set else BOX_NOISE

    def shaped(self, detections: Detections, config: SensorConfig) -> Detections:
        """A box that brought no covariance gets one in proportion to its sides."""
        sides = detections.size
        if sides is None or config.is_polar or not len(sides):
            return detections
        is_side = sides > 0
        mean_side = np.exp(total(np.log(np.where(is_side, sides, 1))) / total(is_side))[:, None]
        if math.isnan(self._usual_side):
            self._usual_side = float(
                np.median(np.append(mean_side[mean_side > 0], np.fmax.reduce(mean_side)))
            )
        share = self._box_noise(config)
        sides = mean_side if detections.yaw is not None else np.where(is_side, sides, mean_side)
        variances = (share * np.maximum(sides, mean_side / 3)) ** 2
        if detections.score is not None:
            variances *= np.exp(DOUBT_POWER * log_doubt(detections.score))[:, None]
        is_assumed = mean_side[:, 0] > 0
        if detections.is_own is not None:
            is_assumed &= ~detections.is_own
        assumed = variances[..., None] * identity(detections.position.shape[1])
        return replace(
            detections,
            covariance=np.where(is_assumed[:, None, None], assumed, detections.covariance),
        )

    def of(self, detections: Detections) -> Array:
        """Their covariances, as learned."""
        if self._shape is None:
            return detections.covariance if self.scale == 1 else self.scale * detections.covariance
        features = features_of(detections.sight, detections.score) - self._usual
        features[:, 0] = 1
        factors = np.sqrt(self.scale * np.exp(features.clip(-2, 2) @ self._shape).clip(1e-3, 1e3))
        axes = error_axes(detections.sight, is_upright(detections))
        stretch = (axes * factors[:, None]) @ axes.swapaxes(1, 2)
        return stretch @ detections.covariance @ stretch

    def learn(
        self,
        histories: Sequence[Sequence[Visit]],
        since: float,
        config: SensorConfig,
        is_fused: bool,
    ) -> None:
        """From the detections of these tracks that came after the time ``since``."""
        runs = [
            visits[end - 4 : end]
            for visits in histories
            for end in range(len(visits), 3, -2)[: 1 + NEW_SAMPLES // len(histories)]
            if visits[end - 2].look.time > since
        ]
        if runs:
            self._samples = np.concatenate([self._samples, samples(runs)])[-SAMPLES:]
            look, row, *_ = runs[-1][-1]
            self._is_own = bool(look.detections.is_own is not None and look.detections.is_own[row])
        if runs and len(self._samples):
            self.lessons += 1
            self._fit(config)
            if is_fused and config.is_noise_set and self.scale > FUSED:
                self.scale = max(self.scale, HELD[0])

    def _fit(self, config: SensorConfig) -> None:
        is_free = config.learn_noise
        variances, steps, features = np.split(self._samples, [-4, -3], axis=1)
        count, axes = variances.shape
        self._usual = features.mean(axis=0)
        design = features - self._usual
        design[:, 0] = 1
        level = _regress(variances.mean(axis=1, keepdims=True), design[:, :1])[0].item()
        self._shape, usual = None, math.exp(level)
        if is_free and count >= SHAPE_SAMPLES:
            lines, errors = _regress(variances, design)
            middle = lines[0].mean()
            lines[0] -= middle
            if (shape := _clear_part(lines, errors)).any():
                self._shape, level = shape, middle + math.log(np.exp(lines[0] - shape[0]).mean())
        outliers = np.count_nonzero(total(variances) > (OUTLIER + axes) * usual)
        share = outliers * axes / (variances.size + PRIOR_SAMPLES)
        self.freedom = float(np.interp(share, OUTLIER_SHARES, FREEDOMS))
        guess = math.log(self._guess)
        error = SAMPLE_VARIANCE / (count * axes) * (1 if self._guess == 1 else MERE_GUESS)
        level = guess + float(_clear_part(np.array(level - guess), error))
        least, most = FREE if is_free else HELD
        least = max(least, min(2 * LEAST_STEP**2 * steps.mean(), self._guess))
        if self._usual_side > 0:
            least = max(least, (LEAST_BOX_NOISE / self._box_noise(config)) ** 2 * is_free)
        self.scale = min(max(least, math.exp(level)), most)


def _regress(variances: Array, design: Array) -> tuple[Array, Array]:
    """Fit log E[variance] = design @ lines by Fisher scoring; give each term's variance too."""
    terms = design.shape[1]
    covariance = np.linalg.inv(design.T @ design + RIDGE * identity(terms))
    lines = np.zeros((terms, variances.shape[1]))
    lines[0] = np.log(
        np.sort(variances, axis=0)[len(design) * 3 // 4] + variances.mean(axis=0) / OUTLIER
    )
    for _ in range(3):
        excess = np.minimum(variances * np.exp(-design @ lines), OUTLIER) - 1
        lines += (covariance @ (design.T @ excess)).clip(-1, 1)
    return lines, SAMPLE_VARIANCE * covariance.diagonal()[:, None]


def _clear_part(terms: Array, variances: Array | float) -> Array:
    """0 for a term that chance could explain, and nearly all of one that it could not."""
    return terms * np.maximum(1 - CLEAR * variances / (terms**2 + 1e-30), 0)
