"""A box's yaw: its axis is a random walk, and votes or its motion say which side is the front."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from tfot_ros.core.adaptive.cues.classes import VOTES_KEPT
from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.priors import DEGREES_OF_FREEDOM, ODD_SHARE, SIGNIFICANT, nudged
from tfot_ros.core.arrays import Array, student

NOISE = 0.1
"""In rad: the first guess."""
TURNING = 0.03
"""In rad^2/s: the variance that the axis gains."""
YAW, VARIANCE, AHEAD, LEFT, COUNT, HAS_DRIVEN = range(6)
"""The columns of a state. Ahead and left are the leads of the votes for the front over those for
the opposite side."""


class Heading(Cue):
    name = field = "yaw"

    def __init__(self) -> None:
        self._noise = NOISE**2

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.full((count, HAS_DRIVEN + 1), np.nan)

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        yaws = states[:, YAW].tolist()
        return [None if math.isnan(yaw) else math.remainder(yaw, math.tau) for yaw in yaws]

    def likeness(self, states: Array, gaps: Array, scan: CalibratedScan, rows: Array) -> Array:
        turn = axis_turn(self.column(scan)[rows] - states[:, YAW, None])
        variance = (states[:, VARIANCE] + TURNING * gaps + self._noise)[:, None]
        ratio = math.pi * student(turn**2 / variance, variance, 1, DEGREES_OF_FREEDOM)
        return np.where(ratio > 0, ratio + ODD_SHARE, 1.0)

    def updated(self, states: Array, gaps: Array, scan: CalibratedScan) -> Array:
        turn = axis_turn(self.column(scan) - states[:, YAW])
        variance = states[:, VARIANCE] + TURNING * gaps
        squared = turn**2 / (variance + self._noise)
        noise = self._noise * np.maximum(squared / SIGNIFICANT, 1)
        gain, after = variance / (variance + noise), states.copy()
        after[:, YAW], after[:, VARIANCE] = states[:, YAW] + gain * turn, gain * noise
        excess = np.minimum(squared, SIGNIFICANT) - 1
        votes = np.nansum(excess, keepdims=True)
        self._noise = nudged(np.array([self._noise]), votes, NOISE**4, 1.0).item()
        otherwise = np.where(np.isnan(states), self.first(scan), states)
        return np.where(np.isnan(after[:, YAW, None]), otherwise, after)

    def first(self, scan: CalibratedScan) -> Array:
        yaws = self.column(scan)[:, None]
        return yaws * (1, 0, 0, 0, 0, 0) + (0, self._noise, 1, 0, 1, 0)

    @staticmethod
    def vote(states: Array, yaws: Array, is_exchanged: Array) -> None:
        """Each of these yaws, as the sensor gave it, names the front."""
        turns = yaws - states[:, YAW]
        votes = np.ones((len(turns), 3))
        votes[:, 0], votes[:, 1] = np.cos(turns) * ~is_exchanged, np.sin(turns) * is_exchanged
        before = states[:, AHEAD : COUNT + 1]
        np.copyto(before, VOTES_KEPT * before + votes, where=np.isfinite(turns)[:, None])


def axis_turn(angles: Array) -> Array:
    """Into -pi/2 to pi/2, since a box that is turned by pi is the same box."""
    return (angles + math.pi / 2) % math.pi - math.pi / 2
