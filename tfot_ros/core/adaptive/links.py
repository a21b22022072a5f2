"""Weigh whether a track goes on as a later one, by the motion on both sides of the gap."""

from __future__ import annotations

import bisect
import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from tfot_ros.core.adaptive.hindsight import smooth_path
from tfot_ros.core.adaptive.targets import Visit
from tfot_ros.core.arrays import identity
from tfot_ros.core.straying import straying, transition

LONGEST_GAP, LONGEST_GAP_SCANS = 2.0, 10
"""Pieces are joined across so many s, or so many scans."""
END_VISITS = 30
"""The motion at a piece's end is judged from so many."""
REACH = 25.0
"""In noise deviations: a forecast this blurred cannot tell an object from a newcomer."""
FREEDOM = 6.0
"""Of the Student's t by which the two ends may differ."""
SIDE_SPREAD = 0.2
"""Of the logarithm of a box's side, from one piece of an object to the next."""


def links(pieces: Sequence[Sequence[Visit]], max_speed: float) -> Iterator[tuple[float, int, int]]:
    """The likely pairs of an earlier and a later piece, each with -2 log of its odds first."""
    starts = [_End(visits[:END_VISITS], visits[0]) for visits in pieces]
    by_start = sorted(range(len(pieces)), key=lambda row: starts[row].time)
    times = [starts[row].time for row in by_start]
    for row, visits in enumerate(pieces):
        end = _End(visits[-END_VISITS:], visits[-1])
        latest = end.time + max(LONGEST_GAP, LONGEST_GAP_SCANS * visits[-1].look.interval)
        for other in by_start[
            bisect.bisect_right(times, end.time) : bisect.bisect_right(times, latest)
        ]:
            if (cost := _cost(end, starts[other], max_speed)) < 0:
                yield cost, row, other


class _End:
    """A piece's state at its first or last detection, from the visits near that."""

    def __init__(self, visits: Sequence[Visit], visit: Visit) -> None:
        self.time, self.axes = visit.look.time, len(visit.look.shift)
        self.variance = float(np.median([each.variance for each in visits]))
        path = smooth_path(visits, np.zeros(self.axes))
        (self.mean,), (self.covariance,) = path.at(np.array([self.time]))
        self.agility = path.typical_agility
        found = [(each.look.detections, each.row) for each in visits]
        sides = [boxes.size[row] for boxes, row in found if boxes.size is not None]
        self.log_size = np.log(np.median(sides, axis=0)) if sides else np.nan
        names = Counter(boxes.class_id[row] for boxes, row in found if boxes.class_id is not None)
        self.class_id = max(names, key=names.__getitem__, default="")


def _cost(end: _End, start: _End, max_speed: float) -> float:
    gap, axes = start.time - end.time, end.axes
    if end.class_id and start.class_id and end.class_id != start.class_id:
        return math.inf
    variance, order = max(end.variance, start.variance), len(end.mean) // axes - 1
    if (
        max_speed
        and math.dist(end.mean[:axes], start.mean[:axes]) > max_speed * gap + 3 * variance**0.5
    ):
        return math.inf
    move, agility = transition(order, axes, gap), max(end.agility, start.agility)
    spread = (
        move @ end.covariance @ move.T + start.covariance + agility * straying(order, axes, gap)
    )
    spread[:axes, :axes] += variance * identity(axes)
    if not np.isfinite(spread).all():
        return math.inf
    offset = start.mean - move @ end.mean
    squared = offset @ np.linalg.solve(spread, offset)
    squared += np.nansum((end.log_size - start.log_size) ** 2) / SIDE_SPREAD**2
    blur = np.linalg.slogdet(spread[:axes, :axes] / (REACH**2 * variance))[1]
    return float((FREEDOM + len(offset)) * np.log1p(squared / FREEDOM) + blur)
