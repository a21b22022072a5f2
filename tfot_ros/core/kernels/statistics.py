"""The counts and means from which a sensor and its targets are learned."""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.arrays import Array, dot, identity


def tallied(hit_counts: Array, seen: Array, time: float) -> tuple[Array, Array]:
    """The counts of hits and the times of the newest, after one more each at this time."""
    return hit_counts + 1, np.maximum(seen, time)


def gaps(times: Array, time: float) -> Array:
    return np.abs(time - times)


def running_means(means: Array, values: Array, gains: Array) -> Array:
    """Each moved by its gain, (n or 1,), towards its value. Where either is NaN, the other."""
    after = means + gains * (values - means)
    return np.where(np.isnan(after), np.fmax(means, values), after)


def nudged(values: Array, votes: Array, rate: float, least: float, most: float) -> Array:
    """Each of the values, (n or 1,), times e^(rate tanh(rate^2 votes)), within these bounds."""
    return np.minimum(np.maximum(values * np.exp(rate * np.tanh(rate**2 * votes)), least), most)


def finite_mean(values: Array) -> tuple[float, int]:
    """The mean of those that are finite, and their count."""
    finite = values[np.isfinite(values)]
    return float(finite.mean()) if len(finite) else math.nan, len(finite)


def capped_means(samples: Array, cap: float) -> Array:
    """Of each column, where no sample counts for more than ``cap`` times that mean."""
    means = np.sort(samples, axis=0)[len(samples) * 3 // 4] + samples.mean(axis=0) / cap
    for _ in range(3):
        means = np.minimum(samples, cap * means).mean(axis=0)
    return means


def third_differences(
    times: Array, places: Array, covariances: Array, lengths: Array, axes: Array
) -> tuple[Array, Array, Array]:
    """Of each run of four detections in some tracks, whose rows follow each other and have these
    ``lengths``, all over 3. The results' axes are (track, run), and NaN fills up.

    Returns the square of the divided difference along each of the track's ``axes``, (t, d, d), over
    its variance under the covariances, which are taken to have the shape of the track's last; the
    square of the run's first step over the mean variance; and the time of the run's end.
    """
    last = covariances[lengths.cumsum() - 1]
    shape = (axes.swapaxes(1, 2) @ last @ axes).diagonal(0, 1, 2) / last.trace(0, 1, 2)[:, None]
    table = np.full((len(lengths), lengths.max(), 2 + places.shape[1]), np.nan)
    is_hit = np.arange(lengths.max()) < lengths[:, None]
    table[is_hit] = np.column_stack([times, covariances.trace(0, 1, 2), places])
    runs = table[:, np.arange(lengths.max() - 3)[:, None] + np.arange(4)]
    times, traces, places = runs[..., 0], runs[..., 1], runs[..., 2:] - runs[..., :1, 2:]

    factors = 1 / (times[..., None] - times[..., None, :] + identity(4)).prod(axis=-1)
    differences = (factors[..., None] * places).sum(axis=2) @ axes
    variances = differences**2 / (dot(factors**2, traces)[..., None] * shape[:, None])
    steps = dot(places[:, :, 1], places[:, :, 1]) / traces[..., 0] * axes.shape[1]
    return variances, np.where(is_hit[:, 3:], steps, np.nan), times[..., -1]
