"""Give identities, and keep the table of targets within bounds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from tfot_ros.core.adaptive.bank import WEIGHT, Bank
from tfot_ros.core.adaptive.targets import ENDED, NO_ID, Target, Targets, Visit
from tfot_ros.core.adaptive.visibility import DETECTION_RATES, IN_VIEW
from tfot_ros.core.arrays import Array, determinant, dot, total
from tfot_ros.core.config import MAX_TRACKS

LEAST_CANDIDATES, CANDIDATES_A_POINT, MOST_CANDIDATES = 16, 2, 2000
"""So many of the likeliest candidates are kept: a few, and more for each clutter point a scan."""
HOPELESS, HOPEFUL = 1e-9, 1e-3
"""A candidate under the first is dropped in any case, and one over the second is always tried."""
SPENT = 4
"""A new track and a candidate are compared over so many of their last detections."""
FADED = 2e-3
"""A hidden track is forgotten when its existence times the sharpness of its forecast is less."""


class Register:
    def __init__(self, ids: Iterator[int]) -> None:
        self._ids = ids
        self._tracks = 0
        self._spent: set[tuple[float, ...]] = set()
        """Detections of the tracks just named. Other candidates that have one are wrong."""
        self._heirlooms: dict[bytes, int] = {}
        self.least_odds = HOPELESS
        """Of a candidate that has any hope of a place."""

    def confirm(self, fresh: Targets, sensor: int, birth_odds: Array) -> list[bool]:
        """Name the candidates that became likelier than not. A branch takes over from its track,
        unless that has been detected since. A detection that can start nothing confirms nothing.

        Returns which rows are tracks.
        """
        in_view = (fresh.belief[:, sensor] @ IN_VIEW).tolist()
        likely = [row for row, t in enumerate(fresh.each) if not t.id and in_view[row] > 0.5]
        for row in sorted(likely, key=lambda row: -in_view[row]):
            target = fresh.each[row]
            if self._is_spent(target):
                continue
            if target.parent is not None and target.parent.id > 0:
                target.id, target.parent.id = target.parent.id, ENDED
            elif birth_odds[row] and self._tracks < MAX_TRACKS:
                target.id, self._tracks = self._name(target), self._tracks + 1
                target.origin = target.visits[-1].place
                self._spent.update(map(_source, target.visits[-SPENT:]))
            target.parent = None
        return [target.id > 0 for target in fresh.each]

    def bequeath(self, tracks: Iterable[Target]) -> None:
        """A new track that has a detection of one of these takes its id."""
        self._heirlooms = {_place(visit): track.id for track in tracks for visit in track.visits}

    def _is_spent(self, target: Target) -> bool:
        return bool(self._spent) and not self._spent.isdisjoint(
            map(_source, target.visits[-SPENT:])
        )

    def _name(self, target: Target) -> int:
        known = self._heirlooms
        inherited = next((known[p] for p in map(_place, target.visits) if p in known), NO_ID)
        if not inherited:
            return next(self._ids)
        self._heirlooms = {place: name for place, name in known.items() if name != inherited}
        return inherited

    def pruned(self, targets: Targets, clutter_rate: float) -> Targets:
        """All tracks, and the candidates that are likeliest to be detected."""
        if self._spent:
            for target in targets.each:
                if target.id == NO_ID and self._is_spent(target):
                    target.id = ENDED
            self._spent = set()
        ids = np.array([target.id for target in targets.each], int)
        chances = targets.belief @ DETECTION_RATES
        merit = (chances[:, 0] if chances.shape[1] == 1 else chances.max(axis=1)) + np.sign(ids)
        self._tracks = int(np.count_nonzero(ids > 0))
        room = self._tracks + min(
            LEAST_CANDIDATES + int(CANDIDATES_A_POINT * clutter_rate), MOST_CANDIDATES
        )
        rows = (merit > HOPELESS).nonzero()[0]
        self.least_odds = HOPELESS
        if len(rows) > room:
            rows = rows[(-merit[rows]).argsort(kind="stable")[:room]]
            self.least_odds = min(float(merit[rows[-1]]), HOPEFUL)
        return targets.take(rows)

    def forget(self, bank: Bank, targets: Targets, since: float) -> None:
        """End the tracks, unseen since then, that can no longer be told from a newcomer."""
        rows = [row for row, target in enumerate(targets.each) if target.id and target.seen < since]
        if not rows:
            return
        hidden = targets.take(np.array(rows))
        noise = np.array([target.visits[-1].variance for target in hidden.each]) ** bank.axes
        spread = determinant(bank.positions(hidden.fits, 0.0)[1].transpose(0, 3, 1, 2))
        sharpness = dot(hidden.fits[:, WEIGHT], (1 + spread / noise[:, None]) ** (-1 / bank.axes))
        for target, hope in zip(
            hidden.each, sharpness * total(hidden.belief).max(axis=1), strict=True
        ):
            if not hope > FADED:
                target.id = ENDED


def _place(visit: Visit) -> bytes:
    return visit.look.detections.position[visit.row].tobytes()


def _source(visit: Visit) -> tuple[float, ...]:
    return visit.look.time, *visit.look.detections.position[visit.row].tolist()
