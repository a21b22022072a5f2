"""Weigh whether a tracklet goes on as a later one, by the motion on both sides of the gap."""

from __future__ import annotations

import bisect
import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from tfot_ros.core.adaptive.cues.size import SPREAD
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.filter.motion import process_noise, transition
from tfot_ros.core.adaptive.hits import Hit, column
from tfot_ros.core.adaptive.learning.noise import OWN_HITS
from tfot_ros.core.adaptive.past import smooth_path
from tfot_ros.core.adaptive.priors import DEGREES_OF_FREEDOM, MATURE, ODD_SHARE, SIGNIFICANT
from tfot_ros.core.arrays import identity

LONGEST_GAP = 2.0
"""In s. Tracklets are stitched across this, or as many scans as make two of them mature."""
REACH = 25.0
"""In noise deviations: a forecast this blurred cannot tell an object from a newcomer."""


def stitches(
    imm: Imm, tracklets: Sequence[Sequence[Hit]], max_speed: float
) -> Iterator[tuple[float, int, int]]:
    """The likely pairs of an earlier and a later one, each with -2 log of its odds first."""
    starts = [_End(imm, hits[:OWN_HITS], hits[0]) for hits in tracklets]
    by_start = sorted(range(len(tracklets)), key=lambda row: starts[row].time)
    times = [starts[row].time for row in by_start]
    for row, hits in enumerate(tracklets):
        end = _End(imm, hits[-OWN_HITS:], hits[-1])
        latest = end.time + max(LONGEST_GAP, 2 * MATURE * hits[-1].scan.interval)
        for other in by_start[bisect.bisect(times, end.time) : bisect.bisect(times, latest)]:
            if (cost := _cost(imm, end, starts[other], max_speed)) < 0:
                yield cost, row, other


class _End:
    """A tracklet's state at its first or last hit, from the hits near that."""

    def __init__(self, imm: Imm, hits: Sequence[Hit], hit: Hit) -> None:
        self.time, smoothed = hit.scan.time, smooth_path(imm, hits)
        self.variance = float(np.median([each.variance for each in hits]))
        (self.mean,), (self.covariance,) = smoothed.at(np.array([self.time]))
        self.agility = smoothed.typical_agility
        sides, names = column(hits, "size"), Counter(column(hits, "class_id").tolist())
        self.log_size = np.log(np.median(sides, axis=0)) if len(sides) else np.nan
        self.class_id = max(names, key=names.__getitem__, default="")


def _cost(imm: Imm, end: _End, start: _End, max_speed: float) -> float:
    gap, order, axes = start.time - end.time, imm.order, imm.axes
    variance, way = max(end.variance, start.variance), math.dist(end.mean[:axes], start.mean[:axes])
    move, agility = transition(order, axes, gap), max(end.agility, start.agility)
    spread = move @ end.covariance @ move.T + start.covariance
    spread += agility * process_noise(order, axes, gap)
    spread[:axes, :axes] += variance * identity(axes)
    is_too_fast = max_speed and way > max_speed * gap + math.sqrt(SIGNIFICANT * variance)
    if is_too_fast or not np.isfinite(spread).all():
        return math.inf
    offset = start.mean - move @ end.mean
    squared = offset @ np.linalg.solve(spread, offset)
    squared += 2 * np.nansum((end.log_size - start.log_size) ** 2) / SPREAD**2
    cost = (DEGREES_OF_FREEDOM + len(offset)) * np.log1p(squared / DEGREES_OF_FREEDOM)
    if end.class_id and start.class_id and end.class_id != start.class_id:
        cost -= 2 * math.log(ODD_SHARE)
    return float(cost + np.linalg.slogdet(spread[:axes, :axes] / (REACH**2 * variance))[1])
