"""Learn one sensor's noise from its tracks' detections, whatever the fits make of them.

The third divided difference of four detections cancels a steady acceleration, so it is nearly all
noise. On each axis, the logarithm of its variance over the given one is a line in the logarithms
of the range and of the detector's doubt. Each term stays as given unless the data clearly differ.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tfot_ros.core.adaptive.targets import Visit
from tfot_ros.core.arrays import Array, dot, identity, total, unit
from tfot_ros.core.config import SensorConfig
from tfot_ros.core.sensing.detections import Detections

BOX_NOISE, LEAST_BOX_NOISE = 0.02, 0.02
"""As shares of its sides: the first guess at a box's noise where none is set, and the least that
is learned. A detector errs alike for many frames, which no difference shows."""
SURE, USUAL_DOUBT, DOUBT_POWER = 0.05, 0.25, 1.5
"""A box's variance goes with (1 - score + SURE) to this power at first, and is as given at the
usual value of that."""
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
PRIOR_SAMPLES = 60
"""That share is reckoned as if so many samples had come before, with no outlier."""
SHAPE_SAMPLES, RIDGE = 10, 0.01
"""A shape needs so many samples. The ridge holds the slope of a feature that never varies."""
LEAST_BEND = 0.03
"""This share of the second difference counts too, so that the liveliest fit can follow it."""
LEAST_STEP = 0.1
"""Stamps jitter, so the noise is not lowered below this share of a step."""
FREEDOMS, OUTLIER_SHARES = (20.0, 3.0), (0.005, 0.045)
"""Student's t has the first freedom at the first share of outliers, and the second at the other."""
ELONGATED = 1.5
"""Noise whose deviations differ by this factor is better told as range and bearing."""
HELD = (0.5, 25.0)
"""Without ``learn_noise``, the factor on the variance stays within these."""
FUSED = 0.01
"""Sensors disagree by more than each jitters, so a fused one's given noise is lowered no more than
that, unless the factor is under this."""
FREE = (1e-7, 1e7)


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
        """The variance on each axis and that of the step, over the given one; the features."""
        self._usual_side = math.nan

    def guess(self, scale: float) -> None:
        """Start again from this factor on the given variances."""
        self.scale = self._guess = min(max(FREE[0], scale), FREE[1])
        self._shape, self._samples, self.lessons = None, self._samples[:0], 0

    def settings(self, config: SensorConfig) -> dict[str, float]:
        """Those that would give the learned noise at the usual range; none before it is known."""
        if not self.lessons or self._is_own:
            return {}
        along, across, *_ = np.sqrt(
            self.scale * np.exp([0, 0] if self._shape is None else self._shape[0])
        ).tolist()
        if config.is_polar:
            given = {
                "range_std": config.range_std or config.position_std,
                "bearing_std": config.bearing_std,
            }
            return {
                "range_std": along * given["range_std"],
                "bearing_std": across * given["bearing_std"],
            }
        if self._usual_side > 0:
            return {
                "position_std": math.sqrt(self.scale) * self._box_noise(config) * self._usual_side
            }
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
            variances *= np.exp(DOUBT_POWER * _log_doubt(detections.score))[:, None]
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
        features = _features(detections.sight, detections.score) - self._usual
        features[:, 0] = 1
        factors = np.sqrt(self.scale * np.exp(features.clip(-2, 2) @ self._shape).clip(1e-3, 1e3))
        axes = _axes(detections.sight, _is_upright(detections))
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
            self._samples = np.concatenate([self._samples, _samples(runs)])[-SAMPLES:]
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
        outliers = (
            np.count_nonzero(total(variances) > (OUTLIER + axes) * usual)
            * axes
            / (variances.size + PRIOR_SAMPLES)
        )
        self.freedom = float(np.interp(outliers, OUTLIER_SHARES, FREEDOMS))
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


def _samples(runs: Sequence[Sequence[Visit]]) -> Array:
    """From runs of four detections."""
    visits = [(look, look.detections, row) for run in runs for look, row, *_ in run]
    times = np.array([look.time for look, _, _ in visits]).reshape(-1, 4)
    places = np.array([found.position[row] - look.shift for look, found, row in visits])
    given = np.array([found.covariance[row] for _, found, row in visits])
    places, given = places.reshape(len(runs), 4, -1), given.reshape(len(runs), 4, *given.shape[1:])
    middle = visits[2::4]
    sight = np.array([found.sight[row] for _, found, row in middle])
    scores = np.array(
        [np.nan if found.score is None else found.score[row] for _, found, row in middle]
    )
    axes = _axes(sight, _is_upright(middle[0][1]))
    places = (places - places[:, :1]) @ axes
    given = np.einsum("nia,nkij,nja->nka", axes, given, axes)

    def differences(count: int) -> Array:
        apart = times[:, :count, None] - times[:, None, :count] + identity(count)
        factors = 1 / apart.prod(axis=2)[:, None]
        return ((factors @ places[:, :count]) ** 2 / (factors**2 @ given[:, :count]))[:, 0]

    variances = differences(4) + LEAST_BEND * (differences(3) - differences(4))
    is_telling = (variances.max(axis=1) > 1e-12) & np.isfinite(variances).all(
        axis=1
    )  # else made up
    return np.hstack(
        [variances + 1e-12, differences(2).mean(axis=1, keepdims=True), _features(sight, scores)]
    )[is_telling]


def _features(sight: Array, scores: Array | None) -> Array:
    features = np.zeros((len(sight), 3))
    features[:, 1] = np.log(dot(sight, sight) + 1e-30) / 2
    features[:, 2] = 0 if scores is None else _log_doubt(scores)
    return features


def _log_doubt(scores: Array) -> Array:
    return np.where(scores < 1, np.log((1 + SURE - scores) / USUAL_DOUBT), 0.0)


def _is_upright(detections: Detections) -> bool:
    return detections.size is not None and detections.yaw is None and detections.sight.shape[1] == 2


def _axes(sight: Array, is_upright: bool) -> Array:
    """Columns along the line of sight and across it; for boxes in an image, its own axes."""
    count, axes = sight.shape
    if is_upright:
        return identity(axes)[None].repeat(count, axis=0)
    # The reflection that takes the x axis to the line of sight.
    normal = unit(sight)
    normal[:, 0] += np.where(normal[:, 0] < 0, -1, 1)
    normal = unit(normal)
    return identity(axes) - 2 * normal[:, :, None] * normal[:, None]
