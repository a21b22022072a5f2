"""Remember the last few seconds' sweeps, to tell what has stood still from what has arrived.

There is no map. Each return is looked up in each of those sweeps, so old errors of the odometry
are soon forgotten, and time and memory do not depend on the way that the robot has come.
"""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array, full
from tfot_ros.core.kernels.sightings import MOVER, SILENT, SILENT_ELSEWHERE, STATIC, THROUGH
from tfot_ros.frontends.range_sensors.sweep import Sweep

PERIOD = 0.23
"""In s: the least time between two sweeps that are kept."""
KEPT = 16
SETTLED = 4
"""A place that had a return in so many of them, and not a mover's, is background."""
LOOK_BACK = 3
"""Objects are sought where they were so many kept sweeps ago."""
TOLERANCE = np.array([0.1, 0.01])
"""Returns are of one place within so many m, and this share of their range."""
GRAIN = 0.1
"""In m: of so much of a surface, one return is looked up."""
DRIFT = np.array([0.08, 0.05])
"""The shares of a distance and of a turn by which the odometry may err."""
JUMP = 0.25
"""The frame has jumped if at once this share of the background has given way to other returns."""
FEW = 30
"""And more places than this."""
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
    is_settling: Array
    """Whether its place has been the background's alone, though not yet for long."""


class _Kept(NamedTuple):
    time: float
    returns: Array
    """As ``kernels.sightings`` takes them."""
    loose: Array
    """The points of what might have been new objects."""


class FreeSpace:
    def __init__(self) -> None:
        self._kept: deque[_Kept] = deque(maxlen=KEPT)
        """The newest first, which settle soonest what is background."""
        self._viewpoints = np.zeros((0, 4))
        self._counts = 0, 0

    def judge(self, sweep: Sweep) -> Verdict:
        is_asked, known = _spread_out(sweep), [each.returns for each in self._kept]
        places, views = sweep.points.compress(is_asked, 0), (self._viewpoints, sweep.viewpoint)
        counts = kernels.sightings(places, views[0], known, views[1], TOLERANCE, DRIFT, SETTLED)
        static, (sure, unsure) = counts[:, STATIC], _free(counts, *views, sweep.is_opaque)
        is_static, needed = static >= SETTLED, 2 * static + SETTLED * (not sweep.is_opaque)
        arrival = np.maximum(sure > needed, UNSURE * (sure + unsure > needed))
        arrival[is_static] = 0
        if self._has_jumped(int(np.count_nonzero(is_static)), len(is_static)):
            self._kept.clear()
            self._viewpoints = np.zeros((0, 4))
            return self.judge(sweep)
        is_settling = (static > 0) & (counts[:, MOVER] + arrival == 0)
        verdict = is_static, arrival, counts[:, MOVER] > static, is_settling
        return Verdict(*kernels.take(verdict, is_asked.cumsum() - 1))

    def departures(self, sweep: Sweep) -> tuple[Array, Array]:
        """The places that objects had a moment ago and that are free now, each with its weight.

        What recedes is never in space that was seen free, since it hid that space itself.
        """
        row = min(LOOK_BACK, len(self._kept)) - 1
        if row < 0 or not len(places := self._kept[row].loose):
            return np.zeros((0, 2)), np.zeros(0)
        now, then = sweep.viewpoint[None], self._viewpoints[row]
        counts = kernels.sightings(places, now, [_returns(sweep)], then, TOLERANCE, DRIFT, 1)
        sure, unsure = _free(counts, now, then, sweep.is_opaque)
        weights = sure + UNSURE * unsure
        return places.compress(weights > 0, 0), weights[weights > 0]

    def remember(self, sweep: Sweep, loose: Array, is_held: Array) -> None:
        """With the rows of what might be new objects, and which returns are movers'."""
        if not self._kept or sweep.time - self._kept[0].time > PERIOD:
            returns = _returns(sweep)
            returns[:, 2] = is_held
            self._kept.appendleft(_Kept(sweep.time, returns, sweep.points[loose]))
            self._viewpoints = np.concatenate([[sweep.viewpoint], self._viewpoints[: KEPT - 1]])

    def _has_jumped(self, static: int, places: int) -> bool:
        """By these counts, and the last sweep's. A map jumps when a robot finds itself in it."""
        (had_static, had_loose), self._counts = self._counts, (static, places - static)
        return min(had_static - static, places - static - had_loose) > max(JUMP * had_static, FEW)


def _spread_out(sweep: Sweep) -> Array:
    """Which returns to look up. Each stands for those that follow it closely on its surface."""
    is_first = full(len(sweep), True)
    if sweep.is_opaque:
        stretches = (sweep.ranges.cumsum() * (sweep.spacing / GRAIN)).astype(int) + sweep.surfaces
        is_first[1:] = stretches[1:] != stretches[:-1]
    return is_first


def _free(counts: Array, viewpoints: Array, other: Array, is_opaque: bool) -> tuple[Array, Array]:
    """How many sweeps showed each place to be free for sure, and how many more perhaps.

    A radar sees past things, so for it each sweep with no return there is a silent one.
    """
    if is_opaque:
        return counts[:, THROUGH] + counts[:, SILENT], counts[:, SILENT_ELSEWHERE]
    silent = len(viewpoints) - counts[:, STATIC] - counts[:, MOVER]
    has_moved = bool((np.abs(viewpoints - other)[:, :3] > TOLERANCE[[0, 0, 1]]).any())
    return silent * (not has_moved), silent * has_moved


def _returns(sweep: Sweep) -> Array:
    returns = np.zeros((len(sweep), 3))
    returns[:, 0], returns[:, 1] = sweep.bearings, sweep.ranges
    return returns
