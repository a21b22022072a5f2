"""With a whole run in view: join the pieces of one object, and drop what proved to be nothing."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tfot_ros.core.adaptive.links import links
from tfot_ros.core.adaptive.targets import Visit
from tfot_ros.core.arrays import Array

LEAST_VISITS, LEAST_TIME = 6, 0.25
"""A real track has so many detections, and lasts so many s."""
LEAST_REPORTED, OCCLUSION = 0.7, 4.0
"""It was reported in this share of its scans, not counting a gap beyond so many."""
SOLID, SOLID_SHARE = 0.6, 0.4
"""Detections that score under the first only bridge gaps, which hindsight does better; so they are
left out, if the second share of the track's remain."""
STRAGGLERS, STRAGGLING = 2, 2.5
"""So few detections at an end, so many usual gaps from the rest, are taken for clutter."""


@dataclass(eq=False)
class Course:
    """All the detections of one identity."""

    id: int
    visits: list[Visit] = field(default_factory=list)
    reports: int = 0
    """The scans after which it was reported."""

    def extend(self, recent: Sequence[Visit]) -> None:
        """Add those of a target's recent visits that are new."""
        last = self.visits[-1] if self.visits else None
        known = next((row for row in range(len(recent) - 1, -1, -1) if recent[row] is last), -1)
        if known < 0:  # it is new, or the tracker has gone over these scans again
            self.visits = [v for v in self.visits if v.look.time < recent[0].look.time]
        self.visits += recent[known + 1 :]


def mended(courses: list[Course], max_speed: float) -> list[Course]:
    """The real tracks, by id. A joined one has the id of its first piece."""
    pieces = [Course(c.id, _trimmed(c.visits), c.reports) for c in courses if c.reports]
    pieces = [piece for piece in pieces if len(piece.visits) > STRAGGLERS]
    following: dict[int, int] = {}
    followers = set()
    for _, earlier, later in sorted(links([piece.visits for piece in pieces], max_speed)):
        if earlier not in following and later not in followers:
            following[earlier] = later
            followers.add(later)

    wholes = []
    for row in set(range(len(pieces))) - followers:
        whole = pieces[row]
        while (row := following.get(row, -1)) >= 0:
            whole.visits += pieces[row].visits
            whole.reports += pieces[row].reports
        wholes.append(whole)
    return sorted(filter(_is_real, wholes), key=lambda course: course.id)


def _is_real(course: Course) -> bool:
    gaps = _gaps(course.visits)
    scans = np.minimum(gaps / [visit.look.interval for visit in course.visits[1:]], OCCLUSION).sum()
    is_lasting = len(course.visits) >= LEAST_VISITS and gaps.sum() >= LEAST_TIME
    return bool(is_lasting and course.reports >= LEAST_REPORTED * scans)


def _trimmed(visits: list[Visit]) -> list[Visit]:
    visits = sorted(visits, key=lambda visit: visit.look.time)
    solid = [visit for visit in visits if not _score(visit) < SOLID]
    visits = solid if len(solid) > SOLID_SHARE * len(visits) else visits
    if len(gaps := _gaps(visits)) <= 2 * STRAGGLERS:
        return visits
    breaks = (gaps > STRAGGLING * np.quantile(gaps, 0.75)).nonzero()[0] + 1
    first = max(breaks[breaks < STRAGGLERS], default=0)
    return visits[first : min(breaks[breaks >= len(visits) - STRAGGLERS], default=len(visits))]


def _gaps(visits: list[Visit]) -> Array:
    return np.diff([visit.look.time for visit in visits])


def _score(visit: Visit) -> float:
    scores = visit.look.detections.score
    return math.nan if scores is None else float(scores[visit.row])
