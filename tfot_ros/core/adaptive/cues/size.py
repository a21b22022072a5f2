"""A box's sides: each one's logarithm is a random walk, seen through heavy-tailed noise."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.targets import Visit
from tfot_ros.core.arrays import Array, identity, nearest, read_only, student

EDGES = 4.0
"""A side's variance over its centre's, if the two edges err alike and apart. A first guess."""
GROWTH = 0.03
"""Per s: the variance that a side's logarithm gains."""
BLUR = 0.5
ADAPT = 0.01
FREEDOM = 4.0
ODD_SHARE = 0.01
"""Of the sides that are as good as any other object's: cut off, or merged."""
SPREAD, LEAST_NOISE = 0.3, 0.005
"""Of the logarithms: between objects at one place, at most; and of one object's, at least."""
LEARNING, OUTLIER = 0.002, 9.0
"""The noise moves by this much a detection; no innovation squared counts for more than that."""
SAME_OBJECT, NEIGHBOURS = 0.6, 4
"""Boxes that overlap by this share of their union are duplicates, among so many neighbours."""


class Size(Cue):
    """A state is (2, d): the logarithms of the sides, and their variances."""

    name = "size"

    def __init__(self) -> None:
        self._edges: Array | float = EDGES
        self._growth: Array | float = GROWTH
        self._spread: Array | float = SPREAD

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.full((count, 3, axes), np.nan)

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        sizes = read_only(np.nan_to_num(np.exp(states[:, 0])))  # a flat box has a side of 0
        return [
            size if any(sides) else None for size, sides in zip(sizes, sizes.tolist(), strict=True)
        ]

    def ratio(self, states: Array, gaps: Array, look: Look, rows: Array) -> Array:
        logs, noise = self._measured(look)
        noise = noise.take(rows, 0)
        variance = (states[:, 1] + self._growth * gaps[:, None])[:, None] + noise
        density = student(
            (logs.take(rows, 0) - states[:, :1]) ** 2 / variance, variance, 1, FREEDOM
        )
        ratio = density * np.sqrt(2 * np.pi * (self._spread**2 + variance)) + ODD_SHARE
        return np.where(ratio > 0, ratio, 1.0).prod(axis=2)

    def updated(self, states: Array, gaps: Array, look: Look) -> Array:
        logs, noise = self._measured(look)
        mean, variance = states[:, 0], states[:, 1] + self._growth * gaps[:, None]
        gain, innovation = variance / (variance + noise), logs - mean
        is_new, is_blank = np.isnan(mean), np.isnan(logs)
        after = np.empty_like(states)
        after[:, 0] = np.where(is_new, logs, np.where(is_blank, mean, mean + gain * innovation))
        after[:, 1] = np.where(is_new, noise, np.where(is_blank, variance, gain * noise))
        after[:, 2] = surprise = np.clip(innovation / np.sqrt(variance + noise), -3, 3)
        excess, trend = np.nansum([surprise**2 - 1, surprise * states[:, 2]], axis=1)
        self._edges = np.clip(
            self._edges * np.exp(np.clip(ADAPT * (excess - trend), -1, 1)), 0.1, 1e4
        )
        self._growth = np.clip(
            self._growth * np.exp(np.clip(ADAPT * (excess + 2 * trend), -1, 1)), 1e-6, 1e2
        )
        return after

    @staticmethod
    def wobble(states: Array, sides: Array) -> Array:
        """The covariance of an upright box's centre, if one edge made each side's whole change."""
        change = (sides - np.exp(states[:, :1])) * BLUR
        return np.fmax(change * change, 0)[..., None] * identity(sides.shape[-1])

    @staticmethod
    def jumps(visits: Sequence[Visit]) -> Array | None:
        """The variances of ``wobble`` from each of a track's boxes to the next."""
        found = [(visit.look.detections, visit.row) for visit in visits]
        if any(boxes.size is None or boxes.yaw is not None for boxes, _ in found):
            return None
        sides = np.array([boxes.size[row] for boxes, row in found if boxes.size is not None])
        return np.fmax((BLUR * np.diff(sides, axis=0)) ** 2, 0)

    def promise(self, look: Look) -> Array:
        """0 for a box that duplicates a better one."""
        detections = look.detections
        assert detections.size is not None
        centre, sides = detections.position, detections.size
        others = nearest(centre, centre, NEIGHBOURS)
        offsets, their = centre[others] - centre[:, None], sides[others]
        if detections.yaw is not None:
            turn = np.exp(-1j * np.nan_to_num(detections.yaw))[:, None]
            turned = (offsets[..., 0] + 1j * offsets[..., 1]) * turn
            offsets[..., 0], offsets[..., 1] = turned.real, turned.imag
        shared = np.minimum((sides[:, None] + their) / 2 - np.abs(offsets), their)
        shared = np.clip(shared, 0, sides[:, None]).prod(axis=2)
        volume = sides.prod(axis=1)
        overlap = shared / (volume[:, None] + volume[others] - shared)
        merit = -np.arange(len(centre)) * 1e-12  # among equals, the first
        if detections.score is not None:
            merit += np.nan_to_num(detections.score, nan=1.0)
        return ~((overlap > SAME_OBJECT) & (merit[others] > merit[:, None])).any(axis=1)

    def learn(self, look: Look, claims: Array) -> None:
        logs = self._measured(look)[0]
        if len(logs := logs[np.isfinite(logs).all(axis=1)]) > 1:
            spread = np.minimum(logs.std(axis=0, ddof=1), SPREAD)
            self._spread += min(10 * LEARNING * len(logs), 0.1) * (spread - self._spread)

    def _measured(self, look: Look) -> tuple[Array, Array]:
        """The logarithm of each side, and its variance."""
        sides = look.detections.size
        assert sides is not None
        is_turned = look.detections.yaw is not None
        variance = look.variance[:, None] if is_turned else look.noise.diagonal(0, 1, 2)
        return np.log(sides), self._edges * variance / sides**2 + LEAST_NOISE**2
