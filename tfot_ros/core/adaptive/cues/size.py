"""A box's sides: each one's logarithm is a random walk, seen through heavy-tailed noise.

A detector errs alike for many frames, as when half of a person is hidden. So a slow estimate says
which object a box is, and a quick one, whose gain is learned, says how large it is now. In an image
a box also has a rate of growth, as its object comes nearer or recedes.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.hits import CalibratedScan, Hit, column
from tfot_ros.core.adaptive.priors import DEGREES_OF_FREEDOM, ODD_SHARE, nudge
from tfot_ros.core.arrays import Array, identity, read_only, student

EDGES = 16.0
"""A side's variance over its centre's: 4 if the two edges err apart, and more as errors last."""
GROWTH = 0.02
"""Per s: the variance that a side's logarithm gains."""
SPREAD = 0.3
"""Of the logarithms, between objects at one place."""
RATE_MEMORY = 0.4
"""In s: over how long a box's rate of growth is averaged, and for how long it is taken to last."""
RATE_ERROR = 0.5
"""The growth that it foretells is uncertain by this share."""
LEAST_GAIN = 0.05
"""Of the quick estimate. The gain rises while innovations repeat their sign, and else falls."""
SLOW, SLOW_VARIANCE, QUICK, TREND, RATE, COUNT = range(6)
"""The rows of a state, with a column for each axis."""


class Size(Cue):
    name = field = "size"

    def __init__(self) -> None:
        self.gain: Array | float = 0.75
        """How far the detector's newest box is trusted, on each axis."""
        self._excess: Array | float = 1.0
        """The factor on the noise, where the sides err more than the centres would suggest."""

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.full((count, COUNT + 1, axes), np.nan)

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        sizes = read_only(np.fmax(np.exp(states[:, QUICK]), 0))  # a flat box has a side of 0
        return [
            size if any(sides) else None for size, sides in zip(sizes, sizes.tolist(), strict=True)
        ]

    @staticmethod
    def sides(states: Array) -> Array:
        """NaN where one is unknown."""
        return np.exp(states[:, QUICK])

    @staticmethod
    def wobble(states: Array, sides: Array) -> Array:
        """The covariance of an upright box's centre, from the change to each of these sides: if
        one edge makes the whole change, the centre moves by half of it."""
        change = (sides - np.exp(states[:, QUICK, None])) / 2
        return np.fmax(change * change, 0)[..., None] * identity(sides.shape[-1])

    @staticmethod
    def wobbles(hits: Sequence[Hit]) -> Array | None:
        """The variances of ``wobble`` from each of a track's boxes to the next."""
        if len(sides := column(hits, "size")) < len(hits) or len(column(hits, "yaw")):
            return None
        return np.fmax((np.diff(sides, axis=0) / 2) ** 2, 0)

    @staticmethod
    def looming(states: Array, interval: float) -> Array:
        """The factor on each box's velocity in one scan. Under perspective a box's sides go as
        1 / depth, and its speed in the picture as 1 / depth^2."""
        return np.exp(2 * _growth(states, interval))

    def likeness(self, states: Array, gaps: Array, scan: CalibratedScan, rows: Array) -> Array:
        logs, noise = self._measured(scan)
        slow, variance = _predicted(states, gaps, scan.interval)
        variance = variance[:, None] + noise.take(rows, 0)
        squared = (logs.take(rows, 0) - slow[:, None]) ** 2 / variance
        narrowing = variance / (2 * np.pi * (SPREAD**2 + variance))
        ratio = student(squared, narrowing, 1, DEGREES_OF_FREEDOM)
        return np.where(ratio > 0, ratio + ODD_SHARE, 1.0).prod(axis=2)

    def updated(self, states: Array, gaps: Array, scan: CalibratedScan) -> Array:
        logs, noise = self._measured(scan)
        slow, variance = _predicted(states, gaps, scan.interval)
        _, _, quick, trend, rate, count = states.swapaxes(0, 1)
        gain, change = variance / (variance + noise), logs - quick
        was_hidden, sign = (gaps > 2 * scan.interval)[:, None], np.sign(change)
        count = count + 1
        quick_gain = np.maximum(np.maximum(self.gain, 1 / count), gain * was_hidden)
        surprise = np.minimum((logs - slow) ** 2 / (variance + noise), DEGREES_OF_FREEDOM)
        repeats = DEGREES_OF_FREEDOM * (sign * trend - (sign == 0))  # as weighty as a surprise
        on_gain, on_excess = nudge(np.array([repeats, surprise - 1]).swapaxes(0, 1))
        self.gain = np.minimum(np.maximum(self.gain * on_gain, LEAST_GAIN), 1)
        self._excess = np.maximum(self._excess * on_excess, 1)
        slow, quick = slow + gain * (logs - slow), quick + quick_gain * change
        if scan.detections.is_image:
            seconds = np.maximum(gaps, scan.interval)[:, None]
            rate = rate - np.expm1(-seconds / RATE_MEMORY) * (quick_gain * change / seconds - rate)
        after = np.array([slow, gain * noise, quick, sign, rate, count]).swapaxes(0, 1)
        return self.filled(after, states, scan)

    def first(self, scan: CalibratedScan) -> Array:
        logs, noise = self._measured(scan)
        zeros = 0 * logs  # but NaN for a side that is unknown
        return np.array([logs, noise, logs, zeros, zeros, zeros + 1]).swapaxes(0, 1)

    def _measured(self, scan: CalibratedScan) -> tuple[Array, Array]:
        """The logarithm of each side, and its variance."""
        sides, is_turned = self.column(scan), scan.detections.yaw is not None
        variance = scan.variance[:, None] if is_turned else scan.noise.diagonal(0, 1, 2)
        return np.log(sides), EDGES * self._excess * variance / (sides * sides)


def _growth(states: Array, seconds: Array | float) -> Array:
    """Of the logarithms, as far as all sides share it. One side alone changes when an object
    turns, or is partly hidden."""
    rates = states[:, RATE]
    shared = np.fmax(rates.min(axis=1), 0) + np.fmin(rates.max(axis=1), 0)
    return np.tanh(shared * seconds)


def _predicted(states: Array, gaps: Array, interval: float) -> tuple[Array, Array]:
    """The slow estimates after so many s, and their variances."""
    growth = _growth(states, np.minimum(gaps, max(RATE_MEMORY, interval)))[:, None]
    drift = GROWTH * gaps[:, None] + (RATE_ERROR * growth) ** 2
    return states[:, SLOW] + growth, states[:, SLOW_VARIANCE] + drift
