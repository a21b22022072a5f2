"""Look back along a target's hits, with the process noise that each stretch proved to have."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tfot_ros.core.adaptive.cues import Size
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.filter.modes import MEMORIES, transition_matrix
from tfot_ros.core.adaptive.filter.smoother import Gaussian, SmoothPath
from tfot_ros.core.adaptive.hits import Hit, in_order, path
from tfot_ros.core.arrays import Array

VAGUE = 1e3
"""In noise deviations a scan: the prior of a first detection's velocity."""


class Past:
    """The smoothed path of a trajectory's span, worked out when it is first asked for."""

    __slots__ = ("_hits", "_imm", "_path", "_shift")

    def __init__(self, imm: Imm, hits: Sequence[Hit], shift: Array) -> None:
        self._imm, self._hits, self._shift = imm, hits, shift
        self._path: SmoothPath | None = None

    def __call__(self, times: Array) -> Gaussian:
        if self._path is None:
            self._path = smooth_path(self._imm, self._hits, joins_forecast=True)
        mean, covariance = self._path.at(times)
        mean[:, : len(self._shift)] += self._shift
        return mean, covariance


def smooth_path(imm: Imm, hits: Sequence[Hit], joins_forecast: bool = False) -> SmoothPath:
    """Without what the camera's motion has added."""
    newest, ordered = hits[-1], in_order(hits)
    times, positions = path(ordered)
    noise = np.array([hit.scan.noise[hit.row] for hit in ordered])

    start, interval = ordered[0], newest.scan.interval
    if start.estimate is None or start.scan.lag or not joins_forecast:
        first = imm.first_estimate(positions[0], noise[0], start.variance, VAGUE, interval)
    else:
        first = start.estimate
    last = None
    if joins_forecast and newest.scan.time - newest.scan.lag == times[-1]:
        last = newest.estimate
    agility = _agilities(ordered[1:], imm.order, interval)
    return SmoothPath(times, positions, noise, agility, first, last, Size.wobbles(ordered))


def _agilities(hits: Sequence[Hit], order: int, interval: float) -> Array:
    """On the way to each hit. The modes' weights are smoothed backwards with their transition
    matrix T: w_k <- w_k T (w_k+1 / (w_k T))."""
    known = {n: (hit.scan.estimates, hit.row) for n, hit in enumerate(hits) if hit.scan.estimates}
    if not known:
        return np.zeros(len(hits))
    transitions = transition_matrix(interval)
    weights = np.array([after.mode_weights[row] for after, row in known.values()])
    foreseen = weights @ transitions
    for row in range(len(known) - 2, -1, -1):
        weights[row] *= transitions @ (weights[row + 1] / foreseen[row])
    scales = np.array([after.scales[row] for after, row in known.values()])
    agility = scales * (weights @ (1 / MEMORIES)) ** (2 * order + 2)
    return np.interp(np.arange(len(hits)), list(known), agility)
