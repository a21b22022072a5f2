"""The filters of the logarithms of n boxes' sides.

A state has these rows, and a column for each axis: a slow estimate and its variance; a quick
estimate; the sign of its last innovation; its rate of growth per s; and the count of its boxes.
"""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array, student

SLOW, SLOW_VARIANCE, QUICK, TREND, RATE, COUNT = range(6)


def measure_sizes(sides: Array, variances: Array, factors: Array) -> tuple[Array, Array]:
    """The logarithm of each side and its variance, if the side's own is its centre's on that axis,
    (n, d or 1), times the axis's factor, (d or 1,)."""
    return np.log(sides), factors * variances / (sides * sides)


def start_sizes(logs: Array, noise: Array) -> Array:
    """The states after a first box each, which are NaN on an axis whose side is unknown."""
    zeros = 0 * logs
    return np.stack([logs, noise, logs, zeros, zeros, zeros + 1], axis=1)


def sides(states: Array, unknown: float) -> Array:
    """By the quick estimates, (n, d), with this in the place of each that there is not."""
    return np.where(np.isnan(states[:, QUICK]), unknown, np.exp(states[:, QUICK]))


def looming(states: Array, interval: float) -> Array:
    """The factor on each box's velocity in this time. Under perspective a box's sides go as
    1 / depth, and its speed in the picture as 1 / depth^2."""
    return np.exp(2 * np.tanh(interval * _shared_rates(states)))


def predict_sizes(
    states: Array, gaps: Array, longest: float, drift: float, rate_error: float
) -> tuple[Array, Array]:
    """The slow estimates after so many s, and their variances, which gain ``drift`` per s.

    Growth goes on for at most ``longest`` s, and is uncertain by the share ``rate_error``.
    """
    growth = np.tanh(_shared_rates(states) * np.minimum(gaps, longest))[:, None]
    added = drift * gaps[:, None] + (rate_error * growth) ** 2
    return states[:, SLOW] + growth, states[:, SLOW_VARIANCE] + added


def size_ratios(
    slow: Array,
    variances: Array,
    logs: Array,
    noise: Array,
    rows: Array,
    spread: float,
    degrees_of_freedom: float,
    odd_share: float,
) -> Array:
    """How much likelier the boxes ``rows``, (n, c), are each target's than another object's,
    whose logarithms differ by ``spread``. A side that is unknown tells nothing."""
    variance = variances[:, None] + noise[rows]
    squared = (logs[rows] - slow[:, None]) ** 2 / variance
    narrowing = variance / (2 * np.pi * (spread**2 + variance))
    ratio = student(squared, narrowing, 1, degrees_of_freedom)
    return np.where(ratio > 0, ratio + odd_share, 1.0).prod(axis=2)


def correct_sizes(
    states: Array,
    slow: Array,
    variances: Array,
    logs: Array,
    noise: Array,
    gaps: Array,
    least_gains: Array,
    interval: float,
    rate_memory: float,
    degrees_of_freedom: float,
) -> tuple[Array, Array, Array]:
    """The states after one box each, and two sums over them, each (d,): of how their innovations
    repeat their sign, and of how far their squares exceed what was expected.

    The quick estimate's gain is at least ``least_gains``, (d or 1,). With an infinite
    ``rate_memory``, in s, no rate is learned. A side that is unknown changes nothing, and the
    first that is known starts its filter.
    """
    _, _, quick, trend, rate, count = states.swapaxes(0, 1)
    gain, change = variances / (variances + noise), logs - quick
    was_hidden, sign, count = (gaps > 2 * interval)[:, None], np.sign(change), count + 1
    step = np.maximum(np.maximum(least_gains, 1 / count), gain * was_hidden) * change
    seconds = np.maximum(gaps, interval)[:, None]
    rate = rate - np.expm1(-seconds / rate_memory) * (step / seconds - rate)
    after = slow + gain * (logs - slow), gain * noise, quick + step, sign, rate, count

    surprise = np.minimum((logs - slow) ** 2 / (variances + noise), degrees_of_freedom)
    repeats = degrees_of_freedom * (sign * trend - (sign == 0))  # as weighty as a surprise
    otherwise = np.where(np.isnan(states), start_sizes(logs, noise), states)
    filled = np.where(np.isnan(after[SLOW])[:, None], otherwise, np.stack(after, axis=1))
    return filled, np.nansum(repeats, axis=0), np.nansum(surprise - 1, axis=0)


def _shared_rates(states: Array) -> Array:
    """Of growth, as far as all sides share it. One side alone changes when an object turns, or is
    partly hidden."""
    rates = states[:, RATE]
    return np.fmax(rates.min(axis=1), 0) + np.fmin(rates.max(axis=1), 0)
