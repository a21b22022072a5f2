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
from tfot_ros.core.arrays import Array, dot, identity, unit
from tfot_ros.core.config import SensorConfig
from tfot_ros.core.sensing.detections import Detections

BOX_NOISE = 0.02
"""The first guess at a box's noise, as a share of its sides, where no noise is set."""
SURE, USUAL_DOUBT, DOUBT_POWER = 0.05, 0.25, 1.5
"""A box's variance goes with (1 - score + SURE) to this power at first, and is as given at the
usual value of that."""
SAMPLES, NEW_SAMPLES = 400, 100
"""The most that are kept, and that one lesson adds."""
OUTLIER = 9.0
"""No sample counts for more than this many variances."""
CLEAR = 6.0
"""A term starts to move when its square is this many times its variance."""
SAMPLE_VARIANCE = 4.0
"""Of a sample over its mean: 2 for a Gaussian's square, and they overlap."""
SHAPE_SAMPLES, RIDGE = 10, 0.01
"""A shape needs so many samples. The ridge holds the slope of a feature that never varies."""
LEAST_BEND = 0.03
"""This share of the second difference counts too, so that the liveliest fit can follow it."""
FLOOR = 0
BOX_FLOOR = 2
LEAST_STEP = 0.1
"""Stamps jitter, so the noise is not lowered below this share of a step."""
HELD = (0.5, 25.0)
"""Without ``learn_noise``, the factor on the variance stays within these."""
FREE = (1e-7, 1e7)


class Noise:
    def __init__(self, axes: int) -> None:
        self.scale = 1.0
        """The factor on every variance."""
        self._shape: Array | None = None
        """(3, d): on each axis, the logarithm of a further factor, and its two slopes."""
        self._usual = np.zeros(3)
        self._samples: Array = np.empty((0, axes + 4))
        """The variance on each axis and that of the step, over the given one; the features."""
        self._usual_side = math.nan

    def shaped(self, detections: Detections, config: SensorConfig) -> Detections:
        """A box that brought no covariance gets one in proportion to its sides."""
        sides = detections.size
        if sides is None or config.is_polar:
            return detections
        mean_side = np.exp(np.nanmean(np.log(sides), axis=1))[:, None]
        if math.isnan(self._usual_side):
            self._usual_side = float(np.nanmedian(mean_side))
        is_set = config.position_std != SensorConfig.position_std or not config.learn_noise
        share = config.position_std / self._usual_side if is_set else BOX_NOISE
        sides = mean_side if detections.yaw is not None else np.where(sides > 0, sides, mean_side)
        variances = (share * np.maximum(sides, mean_side / 3)) ** 2
        if detections.score is not None:
            variances *= np.exp(DOUBT_POWER * _log_doubt(detections.score))[:, None]
        given = detections.covariance
        is_assumed = (
            np.abs(given - config.position_std**2 * identity(given.shape[1])).max(axis=(1, 2))
            < 1e-9 * given[:, 0, 0]
        )
        is_assumed &= mean_side[:, 0] > 0
        own = variances[..., None] * identity(given.shape[1])
        return replace(detections, covariance=np.where(is_assumed[:, None, None], own, given))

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
        self, histories: Sequence[Sequence[Visit]], since: float, config: SensorConfig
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
        if len(self._samples):
            self._fit(config.learn_noise)

    def _fit(self, is_free: bool) -> None:
        variances, steps, features = np.split(self._samples, [-4, -3], axis=1)
        count, axes = variances.shape
        self._usual = features.mean(axis=0)
        design = features - self._usual
        design[:, 0] = 1
        level = _regress(variances.mean(axis=1, keepdims=True), design[:, :1])[0].item()
        self._shape = None
        if is_free and count >= SHAPE_SAMPLES:
            lines, errors = _regress(variances, design)
            middle = lines[0].mean()
            lines[0] -= middle
            if (shape := _clear_part(lines, errors)).any():
                self._shape, level = shape, middle + math.log(np.exp(lines[0] - shape[0]).mean())
        level = float(_clear_part(np.array(level), SAMPLE_VARIANCE / (count * axes)))
        least, most = FREE if is_free else HELD
        least = max(
            least,
            min(2 * LEAST_STEP**2 * steps.mean(), 1.0),
            FLOOR,
            BOX_FLOOR * (self._usual_side > 0),
        )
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
