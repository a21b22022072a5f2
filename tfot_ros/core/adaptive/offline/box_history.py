"""A whole track's box, its sides and its yaw, from the detections before and after each time."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tfot_ros.core.adaptive.cues.quarter_turns import are_exchanged, exchange
from tfot_ros.core.adaptive.hits import Hit, column, path
from tfot_ros.core.adaptive.priors import LEARNING_RATE
from tfot_ros.core.arrays import Array

SMOOTHING = 0.1
"""In s: the width of the kernel that averages the sides. That for the yaw is twice as wide."""
REACH = 8
"""It takes in so many detections to either side."""


class BoxHistory:
    def __init__(self, hits: Sequence[Hit], trust: Array | float) -> None:
        """``trust`` is the share of a side's difference from the mean that is kept."""
        (times, places), axes = path(hits), len(hits[0].position)
        sides, yaws = _column(hits, "size", (axes,)), _column(hits, "yaw", ())
        _write_alike(sides, yaws)
        self._sides = []
        for side, kept in zip(sides.T, np.broadcast_to(trust, axes), strict=True):
            known = np.isfinite(side)
            then, seen = times[known], side[known]
            mean = _averaged(then, seen, _width(then, SMOOTHING))
            self._sides.append((then, mean + kept * (steadied(then, seen) - mean)))
        known = np.isfinite(yaws)
        self._yaws = times[known], _steady_yaws(times[known], yaws[known], places[known])

    def size(self, time: ArrayLike) -> Array | None:
        """A side that no detection gave is 0."""
        if not any(len(times) for times, _ in self._sides):
            return None
        at = np.asarray(time, dtype=float)
        sides = [np.interp(at, *side) if len(side[0]) else 0 * at for side in self._sides]
        return np.stack(sides, axis=-1)

    def yaw(self, time: ArrayLike) -> Array | None:
        if not len(self._yaws[0]):
            return None
        return np.angle(np.exp(1j * np.interp(np.asarray(time, dtype=float), *self._yaws)))


def steadied(times: Array, values: Array) -> Array:
    """A trusted detector's values, less the jitter that is too quick to be a motion."""
    return _averaged(times, values, SMOOTHING / 2)


def _column(hits: Sequence[Hit], name: str, shape: tuple[int, ...]) -> Array:
    """NaN for a hit whose scan lacks it."""
    values = np.full((len(hits), *shape), np.nan)
    has_it = [getattr(hit.scan.detections, name) is not None for hit in hits]
    values[has_it] = column(hits, name).reshape(-1, *shape)
    return values


def _write_alike(sides: Array, yaws: Array) -> None:
    """Write each box in the way of those after it, since a track may have changed its way."""
    axis, usual = 0j, np.zeros(2)
    for row in np.isfinite(sides[:, :2].sum(axis=1) + yaws).nonzero()[0][::-1].tolist():
        if axis and are_exchanged(sides[row], yaws[row], usual, np.angle([axis]) / 2):
            exchange(sides, yaws, np.array([row]))
        axis += LEARNING_RATE * (np.exp(2j * yaws[row]) - axis)
        usual += LEARNING_RATE * (sides[row, :2] - usual)


def _steady_yaws(times: Array, yaws: Array, places: Array) -> Array:
    """Unwrapped. The front is the end that the live track named, the more so where it moved."""
    if len(yaws) < 2:
        return yaws
    axes = (
        np.unwrap(np.angle(_averaged(times, np.exp(2j * yaws), _width(times, 2 * SMOOTHING)))) / 2
    )
    earlier = np.maximum(np.arange(len(yaws)) - REACH, 0)
    squared = ((places - places[earlier]) ** 2).sum(axis=1)
    return axes + math.pi * (np.cos(yaws - axes) @ (squared + 1e-12) < 0)


def _width(times: Array, least: float) -> float:
    """That of a kernel which reaches the next detection, however slow the sensor is."""
    return max(least, float(np.median(np.diff(times)))) if len(times) > 1 else least


def _averaged(times: Array, values: Array, width: float) -> Array:
    """A Gaussian mean about each of these times."""
    if len(times) < 2:
        return values
    rows = np.arange(len(times))[:, None] + np.arange(-REACH, REACH + 1)
    weights = (rows >= 0) & (rows < len(times))
    rows = rows.clip(0, len(times) - 1)
    weights = weights * np.exp(-(((times[rows] - times[:, None]) / width) ** 2) / 2)
    return (weights * values[rows]).sum(axis=1) / weights.sum(axis=1)
