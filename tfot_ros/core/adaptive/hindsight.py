"""Look back along a target's detections, with the agility that each stretch proved to have."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from tfot_ros.core.adaptive.bank import memories
from tfot_ros.core.adaptive.cues import Size
from tfot_ros.core.adaptive.scene import agility_changes
from tfot_ros.core.adaptive.targets import Visit
from tfot_ros.core.arrays import Array
from tfot_ros.core.smoothing import Gaussian, SmoothPath

VAGUE = 1e3
"""In noise deviations a scan: the prior of a first detection's velocity."""


class Past:
    """The smoothed path of a trajectory's span, worked out when it is first asked for."""

    __slots__ = ("_path", "_shift", "_visits")

    def __init__(self, visits: Sequence[Visit], shift: Array) -> None:
        self._visits, self._shift = visits, shift
        self._path: SmoothPath | None = None

    def __call__(self, times: Array) -> Gaussian:
        if self._path is None:
            self._path = smooth_path(self._visits, self._shift, joins_forecast=True)
        return self._path.at(times)


def smooth_path(visits: Sequence[Visit], shift: Array, joins_forecast: bool = False) -> SmoothPath:
    """In the coordinates that hold when the sensor's motion has moved the scene by ``shift``."""
    newest, ordered = visits[-1], sorted(visits, key=lambda visit: visit.look.time)
    axes, size = len(shift), math.isqrt(len(newest.fit) - 2)
    times = np.array([visit.look.time for visit in ordered])
    positions = (
        np.array([v.look.detections.position[v.row] - v.look.shift for v in ordered]) + shift
    )
    noise = np.array([visit.look.noise[visit.row] for visit in ordered])

    start = ordered[0]
    first = _fit_of(start, shift)
    if start.level_weights is None or start.look.lag:
        interval = ordered[min(1, len(ordered) - 1)].look.interval
        steps = np.array([0, VAGUE, *(1 / math.factorial(k) for k in range(2, 6))])[: size // axes]
        variances = (
            start.look.variance[start.row] * (steps / interval ** np.arange(len(steps))) ** 2
        )
        first = np.append(positions[0], np.zeros(size - axes)), np.diag(variances.repeat(axes))
        first[1][:axes, :axes] = noise[0]
    last = (
        _fit_of(newest, shift)
        if joins_forecast and newest.look.time - newest.look.lag == times[-1]
        else None
    )
    agility = _agilities(ordered[1:], size // axes - 1)
    return SmoothPath(times, positions, noise, agility, first, last, Size.jumps(ordered))


def _fit_of(visit: Visit, shift: Array) -> Gaussian:
    moments = visit.fit[:-2].reshape(-1, math.isqrt(len(visit.fit) - 2))
    mean = moments[0].copy()
    mean[: len(shift)] += shift - visit.look.shift
    return mean, moments[1:]


def _agilities(visits: Sequence[Visit], order: int) -> Array:
    """On the way to each visit. Backwards, w_k <- w_k T (w_k+1 / (w_k T)), where T is the chance
    that one level follows another."""
    known = [row for row, visit in enumerate(visits) if visit.level_weights is not None]
    if not known:
        return np.zeros(len(visits))
    changes = agility_changes(visits[-1].look.interval)[0, :, :-1]
    weights = np.array([visits[row].level_weights for row in known])
    foreseen = weights @ changes
    for row in range(len(known) - 2, -1, -1):
        weights[row] *= changes @ (weights[row + 1] / foreseen[row])
    forgetting = weights @ (memories()[0] / memories())
    agility = np.array([visits[row].top_agility for row in known]) * forgetting ** (2 * order + 2)
    return np.interp(np.arange(len(visits)), known, agility)
