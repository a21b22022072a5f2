"""A box's sides: each one's logarithm is a random walk, seen through heavy-tailed noise.

A detector errs alike for many frames, as when half of a person is hidden. So a slow estimate says
which object a box is, and a quick one, whose gain is learned, says how large it is now. In an image
a box also has a rate of growth, as its object comes nearer or recedes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.hits import CalibratedScan, Hit, column
from tfot_ros.core.adaptive.priors import DEGREES_OF_FREEDOM, ODD_SHARE, nudged
from tfot_ros.core.arrays import Array, read_only
from tfot_ros.core.kernels.sizes import COUNT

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


class Size(Cue):
    name = field = "size"

    def __init__(self) -> None:
        self.gain = np.array([0.75])
        """How far the detector's newest box is trusted, on each axis."""
        self._edges = np.array([EDGES])
        """As learned, where the sides err more than the centres would suggest."""

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.full((count, COUNT + 1, axes), np.nan)

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        sizes = read_only(kernels.sides(states, 0.0))  # a flat box has a side of 0
        if np.count_nonzero(sizes) == sizes.size:
            return list(sizes)
        return [size if size.any() else None for size in sizes]

    @staticmethod
    def sides(states: Array) -> Array:
        """NaN where one is unknown."""
        return kernels.sides(states, math.nan)

    @staticmethod
    def wobbles(hits: Sequence[Hit]) -> Array | None:
        """The variances by which an image box's centre moves, as its sides change from each of
        a track's hits to the next."""
        sides, has_perspective = column(hits, "size"), hits[-1].scan.detections.kind.has_perspective
        if len(sides) < len(hits) or len(column(hits, "yaw")) or not has_perspective:
            return None
        return np.fmax((np.diff(sides, axis=0) / 2) ** 2, 0)

    def likeness(self, states: Array, gaps: Array, scan: CalibratedScan, rows: Array) -> Array:
        compared = *_predicted(states, gaps, scan.interval), *self._measured(scan)
        return kernels.size_ratios(*compared, rows, SPREAD, DEGREES_OF_FREEDOM, ODD_SHARE)

    def updated(self, states: Array, gaps: Array, scan: CalibratedScan) -> Array:
        compared = *_predicted(states, gaps, scan.interval), *self._measured(scan)
        memory = RATE_MEMORY if scan.detections.is_image else math.inf
        after, on_gain, on_edges = kernels.correct_sizes(
            states, *compared, gaps, self.gain, scan.interval, memory, DEGREES_OF_FREEDOM
        )
        self.gain = nudged(self.gain, on_gain, LEAST_GAIN, 1.0)
        self._edges = nudged(self._edges, on_edges, EDGES, math.inf)
        return after

    def first(self, scan: CalibratedScan) -> Array:
        return kernels.start_sizes(*self._measured(scan))

    def _measured(self, scan: CalibratedScan) -> tuple[Array, Array]:
        """The logarithm of each side, and its variance."""
        sides, is_turned = self.column(scan), scan.detections.yaw is not None
        variance = scan.variance[:, None] if is_turned else scan.noise.diagonal(0, 1, 2)
        return kernels.measure_sizes(sides, variance, self._edges)


def _predicted(states: Array, gaps: Array, interval: float) -> tuple[Array, Array]:
    return kernels.predict_sizes(states, gaps, max(RATE_MEMORY, interval), GROWTH, RATE_ERROR)
