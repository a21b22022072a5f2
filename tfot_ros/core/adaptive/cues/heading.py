"""A box's yaw: its axis is a random walk, and a vote says which end is the front."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.arrays import Array, student

NOISE, LEAST_NOISE = 0.1, 0.01
"""In rad: a first guess, and the least that is learned."""
TURNING = 0.03
"""In rad^2/s: the variance that the axis gains."""
FREEDOM = 3.0
ODD_SHARE = 0.1
"""Of the yaws that tell nothing, as of a box that is nearly square."""
LEARNING, OUTLIER = 0.005, 6.0
"""The noise moves by this much a detection; no innovation squared counts for more than that."""
VOTES_KEPT, CLEAR = 0.995, 3.0
"""The front changes ends when it trails by so many deviations of a fair vote. This share of the
votes outlasts each new one."""


class Heading(Cue):
    """A state is the yaw, its variance, this end's lead as the front, and the count of votes."""

    name = field = "yaw"

    def __init__(self) -> None:
        self._noise = NOISE**2

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.full((count, 4), np.nan)

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        yaws = states[:, 0].tolist()
        return [None if math.isnan(yaw) else math.remainder(yaw, math.tau) for yaw in yaws]

    def ratio(self, states: Array, gaps: Array, look: Look, rows: Array) -> Array:
        assert look.detections.yaw is not None
        turn = _axis_turn(look.detections.yaw[rows] - states[:, :1])
        variance = (states[:, 1] + TURNING * gaps + self._noise)[:, None]
        ratio = math.pi * student(turn**2 / variance, variance, 1, FREEDOM)
        return np.where(ratio > 0, (1 - ODD_SHARE) * ratio + ODD_SHARE, 1.0)

    def updated(self, states: Array, gaps: Array, look: Look) -> Array:
        assert look.detections.yaw is not None
        measured, (yaw, variance, votes, count) = look.detections.yaw, states.T
        turn, variance = _axis_turn(measured - yaw), variance + TURNING * gaps
        squared = turn**2 / (variance + self._noise)
        noise = self._noise * np.maximum(squared / OUTLIER, 1)
        gain = variance / (variance + noise)
        votes = VOTES_KEPT * votes + np.cos(measured - yaw)
        count = VOTES_KEPT * count + 1
        is_reversed = votes < -CLEAR * np.sqrt(count)
        yaw = yaw + gain * turn + math.pi * is_reversed
        after = np.column_stack([yaw, gain * noise, np.where(is_reversed, -votes, votes), count])
        first = np.column_stack([measured, self._noise + 0 * measured, *[1 + 0 * measured] * 2])
        after = np.where(np.isnan(states), first, np.where(np.isnan(first), states, after))
        excess = float(np.nansum(np.minimum(squared, OUTLIER) - 1))
        self._noise *= math.exp(min(max(LEARNING * excess, -1), 1))
        self._noise = min(max(self._noise, LEAST_NOISE**2), 1.0)
        return after


def _axis_turn(angles: Array) -> Array:
    """Into -pi/2 to pi/2, since a box that is turned by pi is the same box."""
    return (angles + math.pi / 2) % math.pi - math.pi / 2
