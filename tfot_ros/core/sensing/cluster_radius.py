"""See, without being told, that each object gives several returns, and how far apart they lie.

It is a hypothesis that competes with the plain one, that each point is an object or clutter. It is
weighed afresh on the last few scans, so it is dropped as fast as it was taken.
"""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.spatial import distance

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array, dot, mean_variance
from tfot_ros.core.measurements import Measurements

SCANS = 16
"""On which it is weighed: after each of the first, and then four times in so many."""
MOST_POINTS = 100
"""Of a scan, that are looked at."""
REACH = 3.0
"""The radius, over the root mean square of the distances within it."""
WIDEST = 10.0
"""In given noise deviations. Anything wider is a patch of clutter, or a shore."""
NARROWEST = 1.5
"""Likewise, the side of a scene. Points that never leave less room are one object's."""
SAME = 0.3
"""A point persists if its place, or the way to its neighbour, changes by less than this share of
that way from one scan to the next."""
PERSISTENT = 0.3
"""Where a greater share of the points persist, they are objects of their own. To stop merging,
it takes a tenth more."""
FOLLOWING = 0.05
"""The least share of the way that the radius moves at a weighing. Limbs show only at times."""
LEAP = 4.0
"""A radius that differs by more than this factor is of other things, and is taken whole."""
EVIDENCE = 10.0
"""The log likelihood ratio that it takes to start merging, or against it to stop."""


class _Summary(NamedTuple):
    points: Array
    squared: Array
    """The distance between each pair."""
    ways: Array
    """From each point to its neighbour."""
    persists: Array
    """1 or 0 for each point; NaN if there was no scan to compare with."""


class ClusterRadius:
    def __init__(self) -> None:
        self.radius = 0.0
        """In m; 0 while the points are taken as they are."""
        self._scans: deque[_Summary] = deque(maxlen=SCANS)
        self._count = 0
        self._sparse = 0
        """Scans since points last lay close. Once they are many, only every fourth is looked at."""

    def note(self, scan: Measurements) -> None:
        if len(scan) < 2 or scan.size is not None or scan.class_id is not None:
            return
        self._sparse += 1
        if self._sparse > SCANS and self._sparse % 4:
            return
        points, variance = scan.position[:MOST_POINTS], float(mean_variance(scan.covariance[0]))
        if not self.radius and kernels.close_pairs(points, WIDEST**2 * variance) < len(points) / 4:
            return
        self._scans.append(self._summary(points))
        self._count, self._sparse = self._count + 1, 0
        if self._count > 1 and (self._count < SCANS or self._count % 4 == 0):
            self._judge(math.sqrt(variance))

    def _summary(self, points: Array) -> _Summary:
        rows, squared = np.arange(len(points)), distance.cdist(points, points, "sqeuclidean")
        squared[rows, rows] = np.inf
        ways, persists = points[squared.argmin(axis=1)] - points, np.full(len(points), np.nan)
        if self._scans:
            last, spacing = self._scans[-1], dot(ways, ways)
            moved = distance.cdist(points, last.points, "sqeuclidean")
            before = last.ways[moved.argmin(axis=1)]
            turned = spacing + dot(before, before) - 2 * np.abs(dot(ways, before))
            persists = np.minimum(moved.min(axis=1), turned) < SAME**2 * spacing
        return _Summary(points, squared[rows[:, None] < rows], ways, persists)

    def _judge(self, deviation: float) -> None:
        points, squared, ways, persists = map(np.concatenate, zip(*self._scans, strict=True))
        if not (spacing := dot(ways, ways)).any():
            return
        sides = np.maximum(np.ptp(points, axis=0), NARROWEST * deviation)
        radius = self._likeliest(np.sort(squared), np.median(spacing[spacing > 0]), sides)
        if not 0 < radius < (math.inf if self.radius else WIDEST * deviation):
            return

        # The points must both lie in clusters, and not persist one by one.
        is_member = spacing < radius**2
        members = min(np.count_nonzero(squared < radius**2), np.count_nonzero(is_member))
        votes = persists[is_member & np.isfinite(persists)]
        fleeting = (PERSISTENT + 0.1 * bool(self.radius)) * len(votes) - votes.sum()
        evidence = min(members * np.log(_clustering(squared, radius, sides)), 4 * fleeting)
        if evidence > (0 if self.radius else EVIDENCE):
            if 1 / LEAP < self.radius / radius < LEAP:
                radius = self.radius + max(FOLLOWING, 2 / self._count) * (radius - self.radius)
            self.radius = min(radius, WIDEST * deviation)
        elif evidence < -EVIDENCE:
            self.radius = 0.0

    def _likeliest(self, ordered: Array, spacing: float, sides: Array) -> float:
        """The radius at which clusters settle; that of their cores, if it is the whole scene's."""
        start = REACH**2 * spacing
        radius, core = _settled(ordered, start, REACH), _settled(ordered, start, 2)
        core *= math.sqrt(REACH / 2)
        is_scene = 0 < LEAP * self.radius < radius or _clustering(ordered, radius, sides) < 2
        return core if is_scene and radius > 2 * core else radius


def _clustering(squared: Array, radius: float, sides: Array) -> float:
    """How much likelier a point is in Gaussian clusters of this radius, than anywhere in the box
    that holds them all."""
    width = radius / REACH * math.sqrt(math.pi * math.e / len(sides))
    return float(np.count_nonzero(squared < radius**2) / len(squared) * (sides / width).prod())


def _settled(ordered: Array, reach: float, factor: float) -> float:
    """The radius that is this factor times the root mean square of the distances within it.

    Among evenly scattered points it grows until it holds them all; about clusters it settles.
    ``ordered`` are the squared distances, and ``reach`` is the squared radius to start from.
    """
    wanted = factor**2 * ordered.cumsum() / np.arange(1, len(ordered) + 1)
    for _ in range(SCANS):
        reach = float(wanted[max(ordered.searchsorted(reach, side="right") - 1, 0)])
    return math.sqrt(reach)
