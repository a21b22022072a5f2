"""Weigh whether a tracklet goes on as another, by the motion and the boxes where the two meet."""

from __future__ import annotations

import bisect
import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from tfot_ros.core.adaptive.cues.size import SPREAD
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.filter.motion import process_noise, transition
from tfot_ros.core.adaptive.hits import Hit, column, path
from tfot_ros.core.adaptive.learning.noise import OWN_HITS
from tfot_ros.core.adaptive.past import smooth_path
from tfot_ros.core.adaptive.priors import DEGREES_OF_FREEDOM, MATURE
from tfot_ros.core.arrays import Array, dot, identity
from tfot_ros.core.fit import basis, solve
from tfot_ros.core.kernels.boxes import intersection_over_union

LONGEST_GAP = 2.0
"""In s. Tracklets are stitched across this, or as many scans as make two of them mature. Those of
image boxes may also overlap for as long."""
CHOICES = 4
"""An end is weighed against so many starts, so the work does not grow with all pairs."""
REACH = 25.0
"""In noise deviations: a forecast this blurred cannot tell an object from a newcomer."""
RENAMED = 0.2
"""The factor on the odds where the class changes, as a detector's does for spells."""
LIVE = 4.0
"""What is taken off the cost of a link that the live tracker made."""
PER_OVERLAP = 20.0
"""What is taken off for image boxes, by their intersection over union."""
CHANCE_OVERLAP = 0.2
"""The overlap that tells nothing. Each s of a gap adds as much."""


def stitches(
    imm: Imm, tracklets: Sequence[Sequence[Hit]], live: dict[int, int]
) -> Iterator[tuple[float, int, int]]:
    """The likely pairs of an earlier and a later one, each with its cost first: -2 log of its odds.

    ``live`` are the pairs that had one identity. They are always weighed.
    """
    start_of = functools.cache(lambda row: _End(imm, tracklets[row][:OWN_HITS], 0))
    by_start = np.argsort([hits[0].scan.time for hits in tracklets], kind="stable")
    times, places = path([tracklets[row][0] for row in by_start])
    for row, hits in enumerate(tracklets):
        last = hits[-1].scan
        longest = max(LONGEST_GAP, 2 * MATURE * last.interval)
        earliest = max(last.time - LONGEST_GAP * last.detections.is_image, hits[0].scan.time)
        later = slice(*times.searchsorted([earliest, last.time + longest], side="right"))
        if later.start == later.stop and row not in live:
            continue
        end = _End(imm, hits[-OWN_HITS:], -1)
        choices = by_start[later][_nearest(end, hits, times[later], places[later])].tolist()
        own, costs = live.get(row, row), {}
        for other in {*choices, own}:
            if tracklets[other][-1].scan.time > last.time:
                cost = _cost(end, start_of(other), _overlap(hits, tracklets[other]))
                costs[other] = cost - LIVE * (other == own)
        likely = {other: tracklets[other][-1].scan.time for other in costs if costs[other] < 0}
        if min(likely.values(), default=math.inf) < tracklets[own][0].scan.time:
            likely.pop(own, None)  # its way there leads through another, which lies in the gap
        yield from ((costs[other], row, other) for other in likely)


class _End:
    """A tracklet's state at its first or last hit, from the hits near that."""

    def __init__(self, imm: Imm, hits: Sequence[Hit], which: int) -> None:
        self.order, self.axes = imm.order, imm.axes
        self.time, smoothed = hits[which].scan.time, smooth_path(imm, hits)
        self.variance = float(np.median([each.variance for each in hits]))
        (self.mean,), (self.covariance,) = smoothed.at(np.array([self.time]))
        self.agility = smoothed.typical_agility
        names = Counter(column(hits, "class_id").tolist())
        self.class_id = max(names, key=names.__getitem__, default="")
        self.log_size = _log_sides(column(hits, "size"), is_turned=len(column(hits, "yaw")) > 0)


def _log_sides(sides: Array, is_turned: bool) -> Array | float:
    """The mean of those that are known. Of a turned box the shorter comes first, as either may."""
    if not len(sides):
        return math.nan
    logs = np.nansum(np.log(sides), axis=0) / np.isfinite(sides).sum(axis=0)
    return np.append(np.sort(logs[:2]), logs[2:]) if is_turned else np.asarray(logs)


def _nearest(end: _End, hits: Sequence[Hit], times: Array, places: Array) -> Array:
    """The rows of the few starts that lie nearest to a tracklet's path, or to its forecast."""
    then, seen = path(hits)
    behind = places - seen[np.minimum(then.searchsorted(times), len(then) - 1)]
    ahead = places - basis(times - end.time, end.order) @ end.mean.reshape(-1, end.axes)
    return np.fmin(dot(behind, behind), dot(ahead, ahead)).argsort()[:CHOICES]


def _cost(end: _End, start: _End, overlap: float) -> float:
    """The lesser of two: the motion goes on, or another track has taken up the same box."""
    gap = start.time - end.time
    cost = _motion_cost(end, start) if gap > 0 else math.inf
    if overlap > 0:
        cost = min(cost, PER_OVERLAP * (CHANCE_OVERLAP * (1 + max(gap, 0)) - overlap))
    if end.class_id and start.class_id and end.class_id != start.class_id:
        return cost - 2 * math.log(RENAMED) if gap > 0 else math.inf
    return cost


def _motion_cost(end: _End, start: _End) -> float:
    gap, order, axes = start.time - end.time, end.order, end.axes
    variance, move = max(end.variance, start.variance), transition(order, axes, gap)
    spread = move @ end.covariance @ move.T + start.covariance
    spread += max(end.agility, start.agility) * process_noise(order, axes, gap)
    spread[:axes, :axes] += variance * identity(axes)
    offset = start.mean - move @ end.mean
    squared = offset @ solve(spread, offset[:, None])[:, 0]
    squared += 2 * np.nansum((end.log_size - start.log_size) ** 2) / SPREAD**2
    cost = (DEGREES_OF_FREEDOM + len(offset)) * np.log1p(squared / DEGREES_OF_FREEDOM)
    cost += np.linalg.slogdet(spread[:axes, :axes] / (REACH**2 * variance))[1]
    return math.inf if math.isnan(cost) else float(cost)


def _overlap(earlier: Sequence[Hit], later: Sequence[Hit]) -> float:
    """The mean intersection over union of their image boxes while both live, or else across the
    gap; 0 for anything but image boxes."""
    last = earlier[-1].scan.time
    theirs = list(itertools.takewhile(lambda hit: hit.scan.time <= last, later)) or [later[0]]
    rows = (bisect.bisect(earlier, hit.scan.time, key=lambda own: own.scan.time) for hit in theirs)
    own = [earlier[max(row - 1, 0)] for row in rows]
    if not all(hit.scan.detections.is_image for hit in own + theirs):
        return 0.0
    boxes = path(own)[1] - path(theirs)[1], column(own, "size"), column(theirs, "size")
    return float(intersection_over_union(*boxes).mean())
