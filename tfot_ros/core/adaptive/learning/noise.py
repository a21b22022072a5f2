"""Learn a sensor's noise, and each target's own, from third differences of its detections.

They cancel a steady acceleration, so they are nearly all noise, whatever the filter makes of them.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.hits import Hit, path, picked
from tfot_ros.core.adaptive.priors import SIGNIFICANT, significant_part
from tfot_ros.core.arrays import Array, dot, identity, median, total, unit
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.sensing.sensor import Sensor

SAMPLES = 400
"""The newest, from which the sensor's noise is learned."""
OWN_HITS = 24
"""The newest, from which a target's own is."""
SAMPLE_VARIANCE = 4.0
"""Of a sample over its mean: 2 for a Gaussian's square, and they overlap."""
LIGHTEST_TAILS = 20.0
"""Student's t has so many degrees of freedom where there are no outliers."""
OUTLIER_SHARE = 0.015
"""Where this share of the samples are outliers it has half as many, and so on, down to 3."""
JITTER = 0.1
"""Stamps jitter, so the noise is not lowered below this share of a target's step."""
ROUNDING = 1e-12
"""Of the given variance. A smaller sample is of made-up data, and tells nothing."""

_EVEN = np.ones(1)


class _Samples(NamedTuple):
    """The axes are (track, run of four hits), and NaN fills up."""

    variances: Array
    """On each axis, over the given one."""
    steps: Array
    """The square of a step, over the given variance."""
    times: Array
    log_ranges: Array


class Noise:
    def __init__(self, factor: float = 1.0) -> None:
        self.factor = self._guess = factor
        """On every given variance."""
        self._level = factor
        """The median of the samples."""
        self.degrees_of_freedom = LIGHTEST_TAILS
        self.stretch: Array | None = None
        """A further factor on the deviation along each of ``error_axes``, if they differ."""
        self.range = 1.0
        """The usual one of the samples."""
        self._time = -math.inf
        """Of the newest sample."""
        self.idle = 0
        """The scans with detections since a track last showed it."""
        self._samples: list[Array] = []
        self.sample_count = 0

    def of(self, detections: Measurements) -> tuple[Array, Array]:
        """Their covariances as learned, and the geometric mean of each one's variances."""
        covariances, stretch = detections.covariance, self.stretch
        if stretch is not None and not detections.is_image:
            axes = error_axes(detections.sight, is_image=False)
            along_axes = (axes * stretch) @ axes.swapaxes(1, 2)
            covariances, stretch = along_axes @ covariances @ along_axes, None
        return kernels.scaled(covariances, self.factor, _EVEN if stretch is None else stretch)

    def learn(
        self, tracks: Sequence[Sequence[Hit]], sensor: Sensor, bounds: tuple[float, float]
    ) -> Array:
        """Take the hits that are new. ``bounds`` are the factor's.

        Returns how many times the sensor's variance each track's own is, if it is clearly more.
        """
        variances, steps, times, log_ranges = _third_differences(tracks)
        is_sample = (variances.max(axis=2) > ROUNDING) & np.isfinite(total(variances))
        if (new := (is_sample & (times > self._time)).nonzero())[0].size:
            rows = np.column_stack([variances[new] + ROUNDING, steps[new], log_ranges[new[0]]])
            fall = np.log(self._level / median(total(rows[:, :-2])) * variances.shape[2])
            if len(rows) * (fall - 2) > SIGNIFICANT:
                self._samples = []  # they were of noisier targets, or of none
            self._samples = [np.concatenate([*self._samples, rows])[-SAMPLES:]]
            self._time, self.idle, self.sample_count = times[new].max(), 0, len(self._samples[0])
            self._fit(sensor)
            self.factor = max(min(self.factor, bounds[1]), bounds[0])
        usual = self.factor * (1 if self.stretch is None else self.stretch**2)
        ratios = np.sort(np.where(is_sample, total(variances / usual), np.inf), axis=1)
        counts = is_sample.sum(axis=1)
        medians = ratios[np.arange(len(counts)), (counts - 1) // 2] / variances.shape[2]
        own = significant_part(np.log(medians / math.log(2)), SAMPLE_VARIANCE / counts)
        return np.exp(np.where((counts > 0) & (own > 0) & sensor.learns_noise, own, 0))

    def _fit(self, sensor: Sensor) -> None:
        (samples,) = self._samples
        variances, (step, log_range) = samples[:, :-2], samples[:, -2:].mean(axis=0)
        (count, axes), self.range = variances.shape, math.exp(log_range)
        pooled = total(variances) / axes
        means = kernels.capped_means(np.column_stack([pooled, variances]), SIGNIFICANT)
        level, logs = means[0], np.log(means[1:])
        shape = significant_part(logs - logs.mean(), SAMPLE_VARIANCE / count) * sensor.learns_noise
        self.stretch = np.exp(shape / 2) if shape.any() else None
        if self.stretch is not None:
            level, pooled = np.exp(logs - shape).mean(), total(variances / self.stretch**2) / axes
        pooled = np.sort(pooled)
        outliers = np.count_nonzero(pooled > (SIGNIFICANT / axes + 2) * level) / (count + OWN_HITS)
        self.degrees_of_freedom = max(LIGHTEST_TAILS / (1 + outliers / OUTLIER_SHARE), 3)
        # Under too large a noise a track takes strays, which would bear that noise out.
        self._level = pooled[count // 2]
        level = min(level, 2 * SIGNIFICANT * pooled[(count + 2) // 4])

        # A noise that was given needs significant evidence to move, and a guess only some.
        is_given = sensor.config.is_noise_set or not sensor.learns_noise
        variance = SAMPLE_VARIANCE / variances.size / (1 if is_given else SIGNIFICANT)
        level *= 1 if is_given else 1 + 2 / count  # too small a noise does the more harm
        change = significant_part(np.log(level / self._guess), variance)
        self.factor = max(self._guess * math.exp(change), min(JITTER**2 * float(step), self._guess))


def _third_differences(tracks: Sequence[Sequence[Hit]]) -> _Samples:
    tracks = [track[-OWN_HITS:] for track in tracks]
    hits, lengths = list(itertools.chain(*tracks)), np.array(list(map(len, tracks)))
    sight = picked([track[-1] for track in tracks], "detections.sight")
    axes = error_axes(sight, tracks[0][-1].scan.detections.is_image)
    given = picked(hits, "detections.covariance")
    samples = kernels.third_differences(*path(hits), given, lengths, axes)
    return _Samples(*samples, np.log(dot(sight, sight) + 1e-30) / 2)


def error_axes(sight: Array, is_image: bool) -> Array:
    """Columns along the line of sight and across it; for boxes in an image, its own axes."""
    count, axes = sight.shape
    if is_image:
        return identity(axes)[None].repeat(count, axis=0)
    # The reflection that takes the x axis to the line of sight.
    normal = unit(sight)
    normal[:, 0] += np.where(normal[:, 0] < 0, -1, 1)
    normal = unit(normal)
    return identity(axes) - 2 * normal[:, :, None] * normal[:, None]
