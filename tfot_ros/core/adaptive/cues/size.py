"""A box's sides: each one's logarithm is a random walk, seen through heavy-tailed noise.

A detector errs alike for many frames, as when half of a person is hidden. So a slow estimate says
which object a box is, and a quick one, whose gain is learned, says how large it is now.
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
LEAST_GAIN = 0.05
"""Of the quick estimate. The gain rises while innovations repeat their sign, and else falls."""
SLOW, SLOW_VARIANCE, QUICK, TREND, COUNT = range(5)
"""The rows of a state, with a column for each axis."""


class Size(Cue):
    name = field = "size"

    def __init__(self) -> None:
        self._gain: Array | float = 0.5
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

    def likeness(self, states: Array, gaps: Array, scan: CalibratedScan, rows: Array) -> Array:
        logs, noise = self._measured(scan)
        drifted = states[:, SLOW_VARIANCE] + GROWTH * gaps[:, None]
        variance = drifted[:, None] + noise.take(rows, 0)
        squared = (logs.take(rows, 0) - states[:, SLOW, None]) ** 2 / variance
        narrowing = variance / (2 * np.pi * (SPREAD**2 + variance))
        ratio = student(squared, narrowing, 1, DEGREES_OF_FREEDOM)
        return np.where(ratio > 0, ratio + ODD_SHARE, 1.0).prod(axis=2)

    def updated(self, states: Array, gaps: Array, scan: CalibratedScan) -> Array:
        logs, noise = self._measured(scan)
        slow, variance, quick, trend, count = states.swapaxes(0, 1)
        variance = variance + GROWTH * gaps[:, None]
        gain, change = variance / (variance + noise), logs - quick
        was_hidden, sign = (gaps > 2 * scan.interval)[:, None], np.sign(change)
        count = count + 1
        quick_gain = np.maximum(np.maximum(self._gain, 1 / count), gain * was_hidden)
        surprise = np.minimum((logs - slow) ** 2 / (variance + noise), DEGREES_OF_FREEDOM)
        on_gain, on_excess = nudge(np.array([sign * trend, surprise - 1]).swapaxes(0, 1))
        self._gain = np.minimum(np.maximum(self._gain * on_gain, LEAST_GAIN), 1)
        self._excess = np.maximum(self._excess * on_excess, 1)
        slow, quick = slow + gain * (logs - slow), quick + quick_gain * change
        after = np.array([slow, gain * noise, quick, sign, count]).swapaxes(0, 1)
        return self.filled(after, states, scan)

    def first(self, scan: CalibratedScan) -> Array:
        logs, noise = self._measured(scan)
        zeros = 0 * logs  # but NaN for a side that is unknown
        return np.array([logs, noise, logs, zeros, zeros + 1]).swapaxes(0, 1)

    def _measured(self, scan: CalibratedScan) -> tuple[Array, Array]:
        """The logarithm of each side, and its variance."""
        sides, is_turned = self.column(scan), scan.detections.yaw is not None
        variance = scan.variance[:, None] if is_turned else scan.noise.diagonal(0, 1, 2)
        return np.log(sides), EDGES * self._excess * variance / (sides * sides)
