"""A class: each target counts the votes, and expects its detections in those shares."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.arrays import Array

STRAY_VOTES = 0.1
"""A class that a target has never shown is expected as if it had so many votes."""
VOTES_KEPT, MOST_CLASSES = 0.98, 4
FLICKER, LONGEST_FLICKER = 0.3, 4.0
"""In s. A mistaken class soon passes, so each such time since the usual one was last seen counts
as one more mistake, up to so many."""


class Votes(NamedTuple):
    counted: dict[str, float]
    """By class, the leader first."""
    agreed: float
    """The time of the leader's last vote."""
    pending: dict[str, float]
    """Those since. They count once the leader is seen again, or they outnumber it."""


class Classes(Cue):
    name = field = "class_id"

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.full(count, None)

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        return [state and next(iter(state.counted)) for state in states]

    def ratio(self, states: Array, gaps: Array, look: Look, rows: Array) -> Array:
        assert look.detections.class_id is not None
        choices = look.detections.class_id[rows].tolist()
        return np.array([_ratios(*pair, look) for pair in zip(states, choices, strict=True)])

    def updated(self, states: Array, gaps: Array, look: Look) -> Array:
        assert look.detections.class_id is not None
        after = states.copy()
        for row, name in enumerate(look.detections.class_id):
            if name:
                after[row] = _voted(states[row], name, look.time)
        return after


def _ratios(state: Votes | None, names: list[str], look: Look) -> list[float]:
    if state is None:
        return [1.0] * len(names)
    votes, agreed, _ = state
    most = next(iter(votes.values())) + STRAY_VOTES
    flickers = (look.time - agreed - look.interval) / max(FLICKER, 2 * look.interval)
    mistakes = min(1 + max(flickers, 0), LONGEST_FLICKER)
    return [((votes.get(n, 0) + STRAY_VOTES) / most) ** mistakes if n else 1.0 for n in names]


def _voted(state: Votes | None, name: str, time: float) -> Votes:
    counted, agreed, pending = state or Votes({name: 0.0}, time, {})
    pending = pending | {name: pending.get(name, 0) + 1}
    leader, most = next(iter(counted.items()))
    if name != leader and counted.get(name, 0) + pending[name] <= most:
        return Votes(counted, agreed, pending if len(pending) <= MOST_CLASSES else {})
    votes = Counter({other: VOTES_KEPT * count for other, count in counted.items()})
    votes.update(pending)
    return Votes(dict(votes.most_common(MOST_CLASSES)), time, {})
