"""A whole track, from its first detection to its last, as one continuous function of time."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import Hit, column, in_order, path
from tfot_ros.core.adaptive.past import smooth_path
from tfot_ros.core.arrays import Array

SMOOTHING = 0.1
"""In s: the width of the kernel that averages a box's sides. That for its yaw is twice as wide."""


class History:
    """Each method takes a time, or an array of times that adds its shape in front of the result's.

    Outside ``span`` it is the polynomial of the nearer end.
    """

    def __init__(
        self, imm: Imm, identity: int, hits: Sequence[Hit], shifts: tuple[Array, Array]
    ) -> None:
        hits = in_order(hits)
        self._axes, self._shifts = len(hits[0].position), shifts
        self._path = smooth_path(imm, hits)
        self._sizes, self._yaws = _given(hits, "size"), _given(hits, "yaw")
        scores = _given(hits, "score")[1]
        classes = Counter(filter(None, column(hits, "class_id").tolist()))
        self.id = identity
        self.span = hits[0].scan.time, hits[-1].scan.time
        """The times of its first and last detection."""
        self.score = float(scores.mean()) if len(scores) else None
        self.class_id: str | None = max(classes, key=classes.__getitem__, default=None)
        rows = {hit.scan.update: int(hit.scan.detections.row[hit.row]) for hit in hits}
        self.detections = {update: row for update, row in rows.items() if row >= 0}
        """Its row in each update that detected it, by the update's number from 0."""

    def position(self, time: ArrayLike) -> Array:
        times, shifts = self._shifts
        shift = np.stack([np.interp(time, times, axis) for axis in shifts.T], axis=-1)  # type: ignore[arg-type]
        return self._term(time, 0)[0] + shift

    def velocity(self, time: ArrayLike) -> Array:
        return self._term(time, 1)[0]

    def covariance(self, time: ArrayLike) -> Array:
        """Of the position, (d, d), in m^2."""
        return self._term(time, 0)[1]

    def size(self, time: ArrayLike) -> Array | None:
        """The sides of its box; None if no detection gave any."""
        times, sides = self._sizes
        return _averaged(times, np.nan_to_num(sides), time, SMOOTHING) if len(times) else None

    def yaw(self, time: ArrayLike) -> Array | None:
        """In rad; None if no detection gave one. The front is the end that most of them name."""
        times, yaws = self._yaws
        if not len(times):
            return None
        doubled = np.exp(2j * yaws)[:, None]
        axes = np.unwrap(np.angle(_averaged(times, doubled, times, 2 * SMOOTHING)[:, 0])) / 2
        axes += math.pi * (np.cos(yaws - axes).sum() < 0)
        return np.angle(np.exp(1j * np.interp(time, times, axes)))  # type: ignore[arg-type]

    def _term(self, time: ArrayLike, power: int) -> tuple[Array, Array]:
        times, axes = np.asarray(time, dtype=float), self._axes
        mean, covariance = self._path.at(times.ravel())
        if mean.shape[1] <= power * axes:
            return np.zeros((*times.shape, axes)), np.zeros((*times.shape, axes, axes))
        rows = slice(power * axes, (power + 1) * axes)
        shape = (*times.shape, axes)
        return mean[:, rows].reshape(shape), covariance[:, rows, rows].reshape(*shape, axes)


def _given(hits: Sequence[Hit], name: str) -> tuple[Array, Array]:
    """The times of the detections that have this trait, and its values."""
    known = [hit for hit in hits if np.isfinite(column([hit], name)).any()]
    return path(known)[0], column(known, name)


def _averaged(times: Array, values: Array, asked: ArrayLike, width: float) -> Array:
    """A Gaussian mean about each of ``times``, and straight lines between those."""
    reach = np.arange(-8, 9)
    rows = np.arange(len(times))[:, None] + reach
    weights = (rows >= 0) & (rows < len(times))
    rows = rows.clip(0, len(times) - 1)
    width = max(width, float(np.median(np.diff(times))) if len(times) > 1 else 0.0)
    weights = weights * np.exp(-(((times[rows] - times[:, None]) / width) ** 2) / 2)
    means = (weights[..., None] * values[rows]).sum(axis=1) / weights.sum(axis=1)[:, None]
    return np.stack([np.interp(asked, times, column) for column in means.T], axis=-1)  # type: ignore[arg-type]
