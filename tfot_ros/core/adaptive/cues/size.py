"""A box's sides: each one's logarithm is a random walk, seen through heavy-tailed noise.

A detector errs alike for many frames, as when half of a person is hidden. So a slow estimate says
which object a box is, and a quick one, whose gain is learned, says how large it is now.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.targets import Visit
from tfot_ros.core.arrays import Array, identity, nearest, read_only, student

EDGES = 12.0
"""A side's variance over its centre's: 4 if the two edges err apart, and more as errors last."""
GROWTH = 0.02
"""Per s: the variance that a side's logarithm gains."""
FREEDOM = 4.0
ODD_SHARE = 0.01
"""Of the sides that are as good as any other object's: cut off, or merged."""
SPREAD = 0.3
"""Of the logarithms, between objects at one place, at most."""
FIRST_GAIN, LEAST_GAIN, LEARNING = 0.4, 0.05, 0.01
"""Of the quick estimate. The gain rises while innovations repeat their sign, and else falls."""
WOBBLE = 0.5
"""If one edge makes a side's whole change, the centre moves by this share of it."""
SAME_OBJECT, NEIGHBOURS = 0.55, 4
"""Boxes that overlap by this share of their union are duplicates, among so many neighbours."""
SLOW, SLOW_VARIANCE, QUICK, TREND, COUNT = range(5)
"""The rows of a state, with a column for each axis."""


class Size(Cue):
    name = field = "size"

    def __init__(self) -> None:
        self._gain: Array | float = FIRST_GAIN
        self._spread: Array | float = SPREAD
        self._excess: Array | float = 1.0
        """The factor on the noise, where the sides err more than the centres would suggest."""

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.full((count, 5, axes), np.nan)

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        sizes = read_only(np.fmax(np.exp(states[:, QUICK]), 0))  # a flat box has a side of 0
        return [
            size if any(sides) else None for size, sides in zip(sizes, sizes.tolist(), strict=True)
        ]

    @staticmethod
    def wobble(states: Array, sides: Array) -> Array:
        """The covariance of an upright box's centre, from the change to each of these sides."""
        change = WOBBLE * (sides - np.exp(states[:, QUICK, None]))
        return np.fmax(change * change, 0)[..., None] * identity(sides.shape[-1])

    @staticmethod
    def jumps(visits: Sequence[Visit]) -> Array | None:
        """The variances of ``wobble`` from each of a track's boxes to the next."""
        found = [(visit.look.detections, visit.row) for visit in visits]
        if any(boxes.size is None or boxes.yaw is not None for boxes, _ in found):
            return None
        sides = np.array([boxes.size[row] for boxes, row in found if boxes.size is not None])
        return np.fmax((WOBBLE * np.diff(sides, axis=0)) ** 2, 0)

    def ratio(self, states: Array, gaps: Array, look: Look, rows: Array) -> Array:
        logs, noise = self._measured(look)
        variance = (states[:, SLOW_VARIANCE] + GROWTH * gaps[:, None])[:, None] + noise.take(
            rows, 0
        )
        squared = (logs.take(rows, 0) - states[:, SLOW, None]) ** 2 / variance
        ratio = student(squared, variance / (2 * np.pi * (self._spread**2 + variance)), 1, FREEDOM)
        return np.where(ratio > 0, ratio + ODD_SHARE, 1.0).prod(axis=2)

    def updated(self, states: Array, gaps: Array, look: Look) -> Array:
        logs, noise = self._measured(look)
        slow, variance, quick, trend, count = states.swapaxes(0, 1)
        first = np.stack([logs, noise, logs, 0 * logs, logs**0], axis=1)
        if np.isnan(slow).all():
            return first
        variance = variance + GROWTH * gaps[:, None]
        gain, change, count = variance / (variance + noise), logs - quick, count + 1
        quick_gain = np.maximum(
            np.maximum(self._gain, 1 / count), gain * (gaps > 2 * look.interval)[:, None]
        )
        columns = (
            slow + gain * (logs - slow),
            gain * noise,
            quick + quick_gain * change,
            np.sign(change),
            count,
        )
        after = np.stack(columns, axis=1)
        surprise = np.minimum((logs - slow) ** 2 / (variance + noise), FREEDOM) - 1
        repeats, excess = np.clip(
            LEARNING * np.nansum([after[:, TREND] * trend, surprise], axis=1), -0.2, 0.2
        )
        self._gain = np.clip(self._gain * np.exp(repeats), LEAST_GAIN, 1)
        self._excess = np.clip(self._excess * np.exp(excess), 1, 1e4)
        is_blank = np.isnan(logs)[:, None]
        return np.where(is_blank, states, np.where(np.isnan(slow)[:, None], first, after))

    def birth_odds(self, look: Look, odds: Array) -> Array:
        """0 for a box that duplicates a better one."""
        detections = look.detections
        assert detections.size is not None
        centre, sides = detections.position, detections.size
        others = nearest(centre, centre, NEIGHBOURS)
        offsets, their = centre.take(others, 0) - centre[:, None], sides.take(others, 0)
        if detections.yaw is not None:
            turn = np.exp(-1j * np.where(np.isnan(detections.yaw), 0, detections.yaw))[:, None]
            turned = (offsets[..., 0] + 1j * offsets[..., 1]) * turn
            offsets[..., 0], offsets[..., 1] = turned.real, turned.imag
        shared = np.minimum((sides[:, None] + their) / 2 - np.abs(offsets), their)
        shared = np.minimum(np.maximum(shared, 0), sides[:, None]).prod(axis=2)
        volume = sides.prod(axis=1)
        is_same = shared > SAME_OBJECT * (volume[:, None] + volume[others] - shared)
        merit = np.arange(len(centre)) * -1e-12  # among equals, the first
        if detections.score is not None:
            merit += np.fmin(detections.score, 1)
        return odds * ~(is_same & (merit[others] > merit[:, None])).any(axis=1)

    def study(self, look: Look) -> None:
        logs = self._measured(look)[0]
        if len(logs := logs[np.isfinite(logs).all(axis=1)]) > 1:
            spread = np.minimum(logs.std(axis=0, ddof=1), SPREAD)
            self._spread += min(LEARNING * 10 * len(logs), 0.5) * (spread - self._spread)

    def _measured(self, look: Look) -> tuple[Array, Array]:
        """The logarithm of each side, and its variance."""
        sides = look.detections.size
        assert sides is not None
        is_turned = look.detections.yaw is not None
        variance = look.variance[:, None] if is_turned else look.noise.diagonal(0, 1, 2)
        return np.log(sides), EDGES * self._excess * variance / (sides * sides)
