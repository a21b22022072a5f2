"""A box's yaw: its axis is a random walk, and a vote says which end is the front."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from tfot_ros.core.adaptive.cues.classes import VOTES_KEPT
from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.priors import DEGREES_OF_FREEDOM, ODD_SHARE, SIGNIFICANT, nudge
from tfot_ros.core.arrays import Array, student

NOISE = 0.1
"""In rad: the first guess."""
TURNING = 0.03
"""In rad^2/s: the variance that the axis gains."""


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

    def likeness(self, states: Array, gaps: Array, scan: CalibratedScan, rows: Array) -> Array:
        turn = _axis_turn(self.column(scan)[rows] - states[:, :1])
        variance = (states[:, 1] + TURNING * gaps + self._noise)[:, None]
        ratio = math.pi * student(turn**2 / variance, variance, 1, DEGREES_OF_FREEDOM)
        return np.where(ratio > 0, ratio + ODD_SHARE, 1.0)

    def updated(self, states: Array, gaps: Array, scan: CalibratedScan) -> Array:
        measured, (yaw, variance, lead, count) = self.column(scan), states.T
        turn, variance = _axis_turn(measured - yaw), variance + TURNING * gaps
        squared = turn**2 / (variance + self._noise)
        noise = self._noise * np.maximum(squared / SIGNIFICANT, 1)
        gain = variance / (variance + noise)
        lead, count = VOTES_KEPT * lead + np.cos(measured - yaw), VOTES_KEPT * count + 1
        is_reversed = lead < -np.sqrt(SIGNIFICANT * count)
        yaw = yaw + gain * turn + math.pi * is_reversed
        after = np.column_stack([yaw, gain * noise, np.where(is_reversed, -lead, lead), count])
        excess = np.minimum(squared, SIGNIFICANT) - 1
        self._noise = float(np.clip(self._noise * nudge(excess), NOISE**4, 1))
        return self.filled(after, states, scan)

    def first(self, scan: CalibratedScan) -> Array:
        yaws = self.column(scan)[:, None]
        return yaws * (1, 0, 0, 0) + (0, self._noise, 1, 1)


def _axis_turn(angles: Array) -> Array:
    """Into -pi/2 to pi/2, since a box that is turned by pi is the same box."""
    return (angles + math.pi / 2) % math.pi - math.pi / 2
