"""Remember the last few seconds' sweeps, to tell what has stood still from what has arrived.

There is no map. Each return is looked up in each of those sweeps, so old errors of the odometry
are soon forgotten, and time and memory do not depend on the way that the robot has come.
"""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array
from tfot_ros.core.background.sweep import Sweep
from tfot_ros.core.kernels.sightings import MOVER, SILENT, SILENT_ELSEWHERE, STATIC, THROUGH

PERIOD = 0.23
"""In s: the least time between two sweeps that are kept."""
KEPT = 16
SETTLED = 4
"""A place that had a return in so many of them, and not a mover's, is background."""
LOOK_BACK = 3
"""Objects are sought where they were so many kept sweeps ago."""
TOLERANCE = np.array([0.1, 0.01])
"""Returns are of one place within so many m, and this share of their range."""
DRIFT = np.array([0.08, 0.05])
"""The shares of a distance and of a turn by which the odometry may err."""
UNSURE = 0.4
"""The weight of beams that gave no return from another viewpoint: a dark or slanting surface may
have swallowed them."""


class Verdict(NamedTuple):
    """On each return of a sweep."""

    is_static: Array
    arrival: Array
    """The evidence, from 0 to 1, that it lies where space was free."""
    was_mover: Array
    """Whether its place has been a mover's more than the background's."""


class _Kept(NamedTuple):
    sweep: Sweep
    returns: Array
    """As ``kernels.sightings`` takes them."""
    loose: Array
    """The points of all that might have been objects."""


class FreeSpace:
    def __init__(self) -> None:
        self._kept: deque[_Kept] = deque(maxlen=KEPT)
        self._starts, self._returns = np.zeros(0, int), np.zeros((0, 3))

    def judge(self, sweep: Sweep) -> Verdict:
        viewpoints = np.array([_viewpoint(each.sweep, sweep) for each in self._kept]).reshape(-1, 5)
        known = viewpoints, self._starts, self._returns
        counts = kernels.sightings(sweep.points, *known, TOLERANCE, DRIFT, SETTLED)
        static, (sure, unsure) = counts[:, STATIC], _free(counts, viewpoints, sweep.is_opaque)
        is_static, needed = static >= SETTLED, 2 * static + SETTLED * (not sweep.is_opaque)
        arrival = np.maximum(sure > needed, UNSURE * (sure + unsure > needed))
        arrival[is_static] = 0
        return Verdict(is_static, arrival, counts[:, MOVER] > static)

    def departures(self, sweep: Sweep) -> tuple[Array, Array]:
        """The places that objects had a moment ago and that are free now, each with its weight.

        What recedes is never in space that was seen free, since it hid that space itself.
        """
        if not self._kept:
            return np.zeros((0, 2)), np.zeros(0)
        before = self._kept[-min(LOOK_BACK, len(self._kept))]
        viewpoints = np.array([_viewpoint(sweep, before.sweep)])
        now = viewpoints, np.zeros(1, int), _returns(sweep)
        counts = kernels.sightings(before.loose, *now, TOLERANCE, DRIFT, 1)
        sure, unsure = _free(counts, viewpoints, sweep.is_opaque)
        weights = sure + UNSURE * unsure
        return before.loose[weights > 0], weights[weights > 0]

    def remember(self, sweep: Sweep, loose: Array, held: Array) -> None:
        """With the rows of what might be objects, and of what belongs to movers."""
        if not self._kept or sweep.time - self._kept[-1].sweep.time > PERIOD:
            returns = _returns(sweep)
            returns[held, 2] = 1
            self._kept.append(_Kept(sweep, returns, sweep.points[loose]))
            self._returns = np.concatenate([each.returns for each in self._kept])
            self._starts = np.cumsum([0] + [len(each.sweep) for each in self._kept])[:-1]


def _free(counts: Array, viewpoints: Array, is_opaque: bool) -> tuple[Array, Array]:
    """How many sweeps showed each place to be free for sure, and how many more perhaps.

    A radar sees past things, so for it each sweep with no return there is a silent one.
    """
    if is_opaque:
        return counts[:, THROUGH] + counts[:, SILENT], counts[:, SILENT_ELSEWHERE]
    silent = len(viewpoints) - counts[:, STATIC] - counts[:, MOVER]
    has_moved = bool((viewpoints[:, 3:] > TOLERANCE).any())
    return silent * (not has_moved), silent * has_moved


def _returns(sweep: Sweep) -> Array:
    returns = np.zeros((len(sweep), 3))
    returns[:, 0], returns[:, 1] = sweep.bearings, sweep.ranges
    return returns


def _viewpoint(sweep: Sweep, other: Sweep) -> tuple[float, ...]:
    origin, turn = sweep.origin.tolist(), math.remainder(sweep.heading - other.heading, math.tau)
    return *origin, sweep.spacing, math.dist(origin, other.origin.tolist()), abs(turn)
