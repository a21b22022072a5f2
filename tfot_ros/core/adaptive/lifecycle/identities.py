"""Confirm tentative targets, and see that one object has one identity."""

from __future__ import annotations

import operator
from collections.abc import Iterator

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.association.assignment import Matches
from tfot_ros.core.adaptive.cues.overlap import Overlap
from tfot_ros.core.adaptive.hits import CalibratedScan, Hit, Source
from tfot_ros.core.adaptive.learning.visibility import IN_VIEW
from tfot_ros.core.adaptive.priors import MATURE
from tfot_ros.core.adaptive.targets import CONFIRMED, ENDED, TENTATIVE, Targets
from tfot_ros.core.arrays import Array
from tfot_ros.core.config import MAX_TRACKS

_SOURCE = operator.attrgetter("source")


class Identities:
    def __init__(self, ids: Iterator[int]) -> None:
        self._ids = ids
        self._earlier: dict[Source, int] = {}
        """The id that each detection had, before its scan was tracked again."""

    def remember(self, targets: Targets) -> None:
        """A new track that has a detection of one of these tracks will take its id."""
        tracks = targets.take(targets.confirmed)
        pairs = zip(tracks.id.tolist(), tracks.hits, strict=True)
        known = {hit.source: identity for identity, hits in pairs for hit in hits}
        self._earlier = known or self._earlier

    def confirm(self, targets: Targets, scan: CalibratedScan) -> None:
        """Confirm those that a detection has made likelier than not, and end all other tentative
        ones that have one of their detections."""
        in_view = targets.belief[:, scan.sensor].dot(IN_VIEW)
        likely, _ = kernels.greatest(in_view, targets.stage, TENTATIVE, 0.5, len(in_view) + 1)
        if not len(likely):
            return
        spent: set[Source] = set()
        shown, _ = kernels.greatest(in_view, targets.stage, CONFIRMED, 0.5, MAX_TRACKS)
        room = MAX_TRACKS - len(shown)  # the hidden give way
        for row in sorted(likely.tolist(), key=in_view.item, reverse=True):
            hits = targets.hits[row]
            if hits[-1].scan.time != scan.time or not spent.isdisjoint(_sources(hits)):
                continue
            if not self._takes_over(targets, row):
                if room <= 0:
                    continue
                targets.id[row], room = self._new_id(targets.hits[row]), room - 1
                spent.update(_sources(targets.hits[row]))
            targets.stage[row] = CONFIRMED
        for row in kernels.equal(targets.stage, TENTATIVE).tolist() if spent else ():
            if not spent.isdisjoint(_sources(targets.hits[row])):
                targets.stage[row] = ENDED

    @staticmethod
    def _takes_over(targets: Targets, branch: int) -> bool:
        """Let a branch replace its track, unless both have been detected side by side."""
        if not (identity := targets.id.item(branch)):
            return False
        tracks, hits = targets.confirmed, targets.hits[branch]
        for track in tracks[targets.id[tracks] == identity]:
            theirs = targets.hits[track]
            own = _since_parting(hits, theirs)
            times, sensor = {hit.scan.time for hit in own}, own[-1].scan.sensor
            since = [hit.scan for hit in theirs if hit.scan.time >= own[0].scan.time]
            if all(scan.sensor == sensor and scan.time not in times for scan in since):
                targets.stage[track], targets.steadiness[branch] = ENDED, targets.steadiness[track]
                return True
            targets.hits[branch], targets.hit_count[branch] = own, len(own)
            targets.steadiness[branch] = 0
        return False

    def _new_id(self, hits: tuple[Hit, ...]) -> int:
        known = self._earlier
        identity = next((known[hit.source] for hit in hits if hit.source in known), 0)
        if identity:
            self._earlier = {source: other for source, other in known.items() if other != identity}
        return identity or next(self._ids)


def merge_twins(targets: Targets, matches: Matches, rows: Array) -> None:
    """Two tracks that want one detection, and that no scan has shown together, are one object.

    ``rows`` are each target's choices in the scan.
    """
    tracks = set(targets.confirmed.tolist())
    if len(tracks) < 2 or not (missed := tracks.difference(matches.targets.tolist())):
        return
    losers = np.array(sorted(missed))
    odds, wanted = kernels.take((matches.odds, rows), losers)
    if not (pairs := kernels.split(odds.ravel(), 1.0)[0].tolist()):
        return
    winners = dict(zip(matches.rows.tolist(), matches.targets.tolist(), strict=True))
    for pair in pairs:
        loser, winner = losers.item(pair // rows.shape[1]), winners.get(wanted.item(pair), -1)
        if winner in tracks and _take_turns(targets, loser, winner):
            targets.stage[loser] = ENDED


def _take_turns(targets: Targets, loser: int, winner: int) -> bool:
    """Whether no scan has shown both, as far as their hits reach back."""
    own, others = targets.hits[loser], targets.hits[winner]
    if own[-1].scan.time in (hit.scan.time for hit in reversed(others)):
        return False  # as is usual, and soon found
    lost, won = ({hit.scan.time for hit in hits} for hits in (own, others))
    is_comparable = min(won) < max(lost) or targets.hit_count[winner] == len(won)
    return is_comparable and lost.isdisjoint(won)


def merge_covering_twins(targets: Targets, since: float) -> None:
    """Of two tracks seen since then, whose boxes have long been alike, end the younger."""
    rows = targets.confirmed
    if Overlap.name in targets.traits and len(rows := rows[targets.seen[rows] >= since]) > 1:
        places = np.array([hits[-1].position for hits in targets.hits[rows]])
        pairs = rows[kernels.nearest(places, places, 2)]
        for pair in pairs[Overlap.are_twins(targets.traits[Overlap.name][pairs])]:
            targets.stage[pair[targets.id[pair].argmax()]] = ENDED


def _since_parting(hits: tuple[Hit, ...], others: tuple[Hit, ...]) -> tuple[Hit, ...]:
    """Those after the last that the others share; at least the newest."""
    for count in range(len(hits) - 1, 0, -1):
        time, _ = source = hits[count - 1].source
        if source in [other.source for other in others if other.scan.time == time]:
            return hits[count:]
    return hits


def _sources(hits: tuple[Hit, ...]) -> Iterator[Source]:
    return map(_SOURCE, hits[-MATURE:])
