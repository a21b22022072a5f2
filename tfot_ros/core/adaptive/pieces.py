"""With a whole run in view: drop the tracks that proved to be nothing, and join the broken ones."""

from __future__ import annotations

import bisect
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tfot_ros.core.adaptive.hindsight import smooth_path
from tfot_ros.core.adaptive.targets import Visit
from tfot_ros.core.arrays import Array
from tfot_ros.core.config import TrackerConfig
from tfot_ros.core.straying import straying, transition

LEAST_VISITS, LEAST_TIME = 5, 0.25
"""A real track has so many detections, and lasts so many s."""
LEAST_REPORTED = 0.5
"""It was reported at this share of its detections, or at enough to be real by those alone."""
STRAGGLERS, STRAGGLING = 2, 2.5
"""So few detections at an end, so many intervals from the rest, are taken for clutter."""
LONGEST_GAP, LONGEST_GAP_SCANS = 2.0, 10
"""Pieces are joined across so many s, or so many scans."""
END_VISITS = 30
"""The motion at a piece's end is judged from so many."""
JOIN_GATE, JOIN_REACH = 3.5, 25.0
"""In deviations: how well the ends must agree; and in noise deviations, how sharp that must be."""
SIDE_SPREAD = 0.2
"""Of the logarithm of a box's side, from one piece of an object to the next."""


@dataclass(eq=False)
class Piece:
    """All the detections of one identity."""

    id: int
    visits: list[Visit] = field(default_factory=list)
    judged: int = 0
    reported: int = 0

    def extend(self, recent: Sequence[Visit], is_reported: bool) -> None:
        """Add those of a target's recent visits that are new."""
        last = self.visits[-1] if self.visits else None
        if recent[-1] is last:
            return
        known = next((row for row in range(len(recent) - 1, -1, -1) if recent[row] is last), -1)
        if known < 0:  # the tracker has gone over these scans again
            self.visits = [v for v in self.visits if v.look.time < recent[0].look.time]
        self.visits += recent[known + 1 :]
        self.judged, self.reported = self.judged + 1, self.reported + is_reported


def joined(pieces: list[Piece], config: TrackerConfig) -> list[Piece]:
    """The real tracks, by id. A joined one has the id of its first piece."""
    trimmed = [Piece(p.id, _trimmed(p.visits), p.judged, p.reported) for p in pieces]
    chains = {piece: piece for piece in trimmed if piece.reported and len(piece.visits) > 2}
    ends, starts = set(), set()
    for _, earlier, later in sorted(_links(list(chains), config), key=lambda link: link[0]):
        if earlier not in ends and later not in starts:
            ends.add(earlier)
            starts.add(later)
            chains[earlier] = later
    wholes = []
    for piece in chains.keys() - starts:
        whole = Piece(piece.id)
        while True:
            whole.visits += piece.visits
            whole.judged, whole.reported = (
                whole.judged + piece.judged,
                whole.reported + piece.reported,
            )
            if chains[piece] is piece:
                break
            piece = chains[piece]
        wholes.append(whole)
    return sorted(filter(_is_real, wholes), key=lambda piece: piece.id)


def _is_real(piece: Piece) -> bool:
    lasted = piece.visits[-1].look.time - piece.visits[0].look.time
    return (
        len(piece.visits) >= LEAST_VISITS
        and lasted >= LEAST_TIME
        and piece.reported >= LEAST_REPORTED * piece.judged
    )


def _trimmed(visits: list[Visit]) -> list[Visit]:
    visits = sorted(visits, key=lambda visit: visit.look.time)
    gaps = np.diff([visit.look.time for visit in visits])
    if len(gaps) <= 2 * STRAGGLERS:
        return visits
    breaks = (gaps > STRAGGLING * np.quantile(gaps, 0.85)).nonzero()[0] + 1
    first = max(breaks[breaks < STRAGGLERS], default=0)
    return visits[first : min(breaks[breaks >= len(visits) - STRAGGLERS], default=len(visits))]


class _End:
    """A piece's state at its first or last detection, from the visits near that."""

    def __init__(self, visits: Sequence[Visit], visit: Visit) -> None:
        self.time, self.interval = visit.look.time, visits[-1].look.interval
        self.axes, self.variance = (
            len(visit.look.shift),
            float(np.median([v.look.variance[v.row] for v in visits])),
        )
        path = smooth_path(visits, np.zeros(self.axes))
        (self.mean,), (self.covariance,) = path.at(np.array([self.time]))
        self.agility = path.typical_agility
        columns = [(v.look.detections, v.row) for v in visits]
        sides = [found.size[row] for found, row in columns if found.size is not None]
        self.log_size: Array | None = np.log(np.median(sides, axis=0)) if sides else None
        names = Counter(found.class_id[row] for found, row in columns if found.class_id is not None)
        self.class_id = max(names, key=names.__getitem__, default="")


def _links(pieces: list[Piece], config: TrackerConfig) -> list[tuple[float, Piece, Piece]]:
    """Each piece that may go on as a later one, with the cost of believing so."""
    pieces = sorted(pieces, key=lambda piece: piece.visits[0].look.time)
    starts = [_End(piece.visits[:END_VISITS], piece.visits[0]) for piece in pieces]
    times, links = [start.time for start in starts], []
    for piece in pieces:
        end = _End(piece.visits[-END_VISITS:], piece.visits[-1])
        latest = end.time + max(LONGEST_GAP, LONGEST_GAP_SCANS * end.interval)
        for row in range(bisect.bisect_right(times, end.time), bisect.bisect_right(times, latest)):
            if (cost := _cost(end, starts[row], config.max_speed)) < 0:
                links.append((cost, piece, pieces[row]))
    return links


def _cost(end: _End, start: _End, max_speed: float) -> float:
    """Below 0 if the end's forecast finds the start, and is sharp enough for that to tell."""
    gap, axes = start.time - end.time, end.axes
    if end.class_id != start.class_id and end.class_id and start.class_id:
        return math.inf
    if max_speed and math.dist(end.mean[:axes], start.mean[:axes]) > max_speed * gap:
        return math.inf
    order = len(end.mean) // axes - 1
    move, agility = transition(order, axes, gap), max(end.agility, start.agility)
    spread = (
        move @ end.covariance @ move.T + start.covariance + agility * straying(order, axes, gap)
    )
    variance = max(end.variance, start.variance)
    spread[:axes, :axes] += variance * np.eye(axes)
    offset = start.mean - move @ end.mean
    squared = float(offset @ np.linalg.solve(spread, offset))
    if end.log_size is not None and start.log_size is not None:
        squared += float(np.nansum((end.log_size - start.log_size) ** 2)) / SIDE_SPREAD**2
    blur = np.linalg.slogdet(spread[:axes, :axes] / (JOIN_REACH**2 * variance))[1]
    return (
        float(squared + blur)
        if squared < (JOIN_GATE + math.sqrt(len(offset)) / 2) ** 2
        else math.inf
    )
