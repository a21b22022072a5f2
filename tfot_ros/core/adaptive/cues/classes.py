"""A class: each target counts the votes, and expects its detections in those shares."""

from __future__ import annotations

from typing import Any

import numpy as np

from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.priors import ODD_SHARE
from tfot_ros.core.arrays import Array

VOTES_KEPT = 0.98
"""The share of the votes that outlasts each new one."""
MOST_CLASSES = 4


class Classes(Cue):
    """A state is the votes by class, the leader first."""

    name = field = "class_id"

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.full(count, None)

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        return [votes and next(iter(votes)) for votes in states]

    def likeness(self, states: Array, gaps: Array, scan: CalibratedScan, rows: Array) -> Array:
        choices = self.column(scan)[rows].tolist()
        return np.array([_shares(*pair) for pair in zip(states, choices, strict=True)])

    def updated(self, states: Array, gaps: Array, scan: CalibratedScan) -> Array:
        after = states.copy()
        for row, name in enumerate(self.column(scan)):
            if name:
                after[row] = _voted(states[row] or {}, name)
        return after


def _shares(votes: dict[str, float] | None, names: list[str]) -> list[float]:
    """Each name's votes over the leader's."""
    if votes is None:
        return [1.0] * len(names)
    most = next(iter(votes.values()))
    return [max(votes.get(name, 0) / most, ODD_SHARE**2) if name else 1.0 for name in names]


def _voted(before: dict[str, float], name: str) -> dict[str, float]:
    votes = {other: VOTES_KEPT * count for other, count in before.items()}
    votes[name] = votes.get(name, 0) + 1
    return dict(sorted(votes.items(), key=lambda item: -item[1])[:MOST_CLASSES])
