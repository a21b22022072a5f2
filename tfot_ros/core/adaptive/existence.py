"""Update existence: what misses and detections say of each target, and who gets an identity."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from tfot_ros.core.adaptive.association import Matches
from tfot_ros.core.adaptive.bank import WEIGHT, Bank
from tfot_ros.core.adaptive.ghosts import has_left
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.statistics import OVERDUE, SensorStatistics
from tfot_ros.core.adaptive.targets import NO_ID, Target, Targets, Visit
from tfot_ros.core.adaptive.visibility import DETECTION_RATES, IN_VIEW, MISS_RATES, Visibility
from tfot_ros.core.arrays import Array, determinant, dot, total
from tfot_ros.core.config import MAX_TRACKS

SURE = 0.5
"""A match this probable replaces its target. A lesser one branches off, as a candidate."""
GROWN_UP = 7
"""A track with this many detections counts as a birth."""
LEAST_CANDIDATES, CANDIDATES_A_POINT, MOST_CANDIDATES = 8, 2, 2000
"""So many of the likeliest candidates are kept: a few, and more for each clutter point a scan."""
HOPELESS, HOPEFUL = 1e-9, 1e-3
"""A candidate under the first is dropped in any case, and one over the second is always tried."""
FADED = 1e-4
"""A hidden track is forgotten when its existence times the sharpness of its forecast is less."""
ENDED = -1
"""The id of a row that a later one has replaced."""


def expected(belief: Array, sensor: int, visibility: Visibility) -> Array:
    """What this sensor expects of each target: its own belief, and what others know better."""
    own = belief[:, sensor]
    if belief.shape[1] == 1:
        return own.copy()
    elsewhere = ((belief @ IN_VIEW).max(axis=1) - own @ IN_VIEW)[:, None]
    return own * (1 - elsewhere) + elsewhere * visibility.newcomer


def miss(targets: Targets, look: Look, statistics: SensorStatistics) -> None:
    """Bayes' rule for a scan that detected none: b <- b (1 - p_D) / (1 - sum of b p_D).

    Where a scan shows only a part of the scene, a target is missed each time it is overdue.
    """
    own = targets.belief[:, look.sensor]
    factors = MISS_RATES / (1 - own @ DETECTION_RATES)[:, None]
    if statistics.sensor.rhythm.coverage.cycle:
        cycles = targets.gaps(look.time) / look.interval - (OVERDUE - 1)
        before = cycles - (look.time - statistics.time) / look.interval
        factors[np.floor(cycles) <= np.maximum(np.floor(before), 0)] = 1
    own *= factors


def detect(
    targets: Targets,
    hit: Targets,
    matches: Matches,
    expected: Array,
    chance: Array,
    look: Look,
    statistics: SensorStatistics,
) -> None:
    """Share each matched target's belief between its row in ``targets``, which missed, and that
    in ``hit``, which has b p_D / (sum of b p_D) times the probability of the match."""
    rows, probability, sensor = matches.targets, matches.probability, look.sensor
    before, belief = expected.take(rows, 0), hit.belief[:, sensor]
    belief *= (1 - probability)[:, None]
    targets.belief[rows, sensor] = belief
    gaps, returns, births = [], [], 0
    matched = zip(rows.tolist(), probability.tolist(), hit.each, strict=True)
    for index, (row, sureness, target) in enumerate(matched):
        earlier = targets.each[row]
        if sureness <= SURE:
            target.id, target.parent = NO_ID, earlier if earlier.id else earlier.parent
            hit.belief[index] = 0
            continue
        earlier.id = ENDED
        if target.id:
            gaps.append(look.time - earlier.seen)
            returns += [index] * (gaps[-1] > OVERDUE * look.interval)
            births += target.hits == GROWN_UP
            if target.origin is not None and has_left(target):
                target.origin = None
    belief += before * DETECTION_RATES * (probability / chance[rows])[:, None]
    statistics.count_hits(look, gaps, before[returns] if returns else None, births)


class Register:
    """Gives identities, and keeps the table within bounds."""

    def __init__(self, ids: Iterator[int]) -> None:
        self._ids = ids
        self._tracks = 0
        self._heirlooms: dict[bytes, int] = {}
        self.least_odds = HOPELESS
        """Of a candidate that has any hope of a place."""

    def confirm(self, fresh: Targets, sensor: int, birth_odds: Array, others: Targets) -> None:
        """Name the candidates that became likelier than not. A branch takes over from its track,
        unless that has been detected since. A detection that can start nothing confirms nothing."""
        for row in (fresh.belief[:, sensor] @ IN_VIEW > 0.5).nonzero()[0].tolist():
            target = fresh.each[row]
            if target.id:
                continue
            if target.parent is not None and target.parent.id > 0:
                target.id, target.parent.id = target.parent.id, ENDED
            elif birth_odds[row] and self._tracks < MAX_TRACKS:
                target.id, self._tracks = self._name(target), self._tracks + 1
                look, _, fit = target.visits[-1][:3]
                target.origin = fit[: len(look.shift)] - look.shift
            target.parent = None

    def bequeath(self, tracks: Iterable[Target]) -> None:
        """A new track that has a detection of one of these takes its id."""
        self._heirlooms = {_place(visit): track.id for track in tracks for visit in track.visits}

    def _name(self, target: Target) -> int:
        known = self._heirlooms
        inherited = next((known[p] for p in map(_place, target.visits) if p in known), NO_ID)
        if not inherited:
            return next(self._ids)
        self._heirlooms = {place: name for place, name in known.items() if name != inherited}
        return inherited

    def pruned(self, targets: Targets, clutter_rate: float) -> Targets:
        """All tracks, and the candidates that are likeliest to be detected."""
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
        visits = [target.visits[-1] for target in hidden.each]
        noise = np.array([visit.look.variance[visit.row] for visit in visits]) ** bank.axes
        spread = determinant(bank.positions(hidden.fits, 0.0)[1].transpose(0, 3, 1, 2))
        sharpness = dot(hidden.fits[:, WEIGHT], (1 + spread / noise[:, None]) ** -0.5)
        for target, hope in zip(
            hidden.each, sharpness * total(hidden.belief).max(axis=1), strict=True
        ):
            if not hope > FADED:
                target.id = ENDED


def _place(visit: Visit) -> bytes:
    return visit.look.detections.position[visit.row].tobytes()
