"""A detector's score: how much commoner it is among tracks' detections than among the others."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.arrays import Array

WORTHLESS, WEAK, START, SURE = 0.1, 0.5, 0.6, 0.88
"""A detection under the first is ignored, and one under the second starts no track; nor does one
under the third where weak clutter is common. One over the last is a track at once, as long as
clutter seldom scores so."""
SELDOM, MOST_ODDS = 5.0, 3.0
"""Seldom is so many times rarer than among tracks. No birth gets greater odds by that rule."""
GAIN = 0.3
"""Of a track's running mean of the scores."""
WEAK_CLUTTER = 30.0
"""Once so many weak detections have gone to no track, a track with a weak mean is hidden."""
BINS, SHARPNESS = 10, 2.0
"""Until it is learned, bin by bin, the ratio is the score's odds to this power."""
PRIOR_WEIGHT, MEMORY = 200.0, 5000.0
"""In detections: what that guess is worth, and over how many the counts fade."""
_MIDDLES = (np.arange(BINS) + 0.5) / BINS


class Score(Cue):
    """A state is the running mean. A score of exactly 1 is a default, and tells nothing."""

    name = field = "score"

    def __init__(self) -> None:
        guess = np.array([_MIDDLES, 1 - _MIDDLES]) ** SHARPNESS
        self._guess = PRIOR_WEIGHT * guess / guess.sum(axis=1, keepdims=True)
        self._counts = np.zeros((2, BINS))
        """Of the detections that tracks took, and of the others."""
        self._log_ratios = np.log(self._guess[0] / self._guess[1])

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.full(count, np.nan)

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        return [None if math.isnan(score) else score for score in states.tolist()]

    def ratio(self, states: Array, gaps: Array, look: Look, rows: Array) -> Array:
        return self._ratios(_scores(look))[rows]

    def updated(self, states: Array, gaps: Array, look: Look) -> Array:
        scores = _scores(look)
        after = states + GAIN * (scores - states)
        return np.where(np.isnan(after), np.fmax(states, scores), after)

    def birth_odds(self, look: Look, odds: Array) -> Array:
        scores = _scores(look)
        ratios = self._ratios(scores)
        stated = np.minimum(scores / (1 - scores) * (1 - SURE) / SURE, MOST_ODDS)
        is_sure = (scores > SURE) & (ratios > SELDOM) & (odds > 0)
        return np.maximum(
            odds * ratios * ~(scores < (START if self._has_weak_clutter else WEAK)),
            np.where(is_sure, stated, 0),
        )

    def ghost_odds(self, states: Array, odds: Array) -> Array:
        """A detector's own doubt overrules what the motion suggests."""
        return np.where(states < 1, (states < WEAK) & self._has_weak_clutter, odds)

    def count(self, look: Look, tracked: Array) -> None:
        scores = _scores(look)
        is_telling = scores < 1
        bins = (scores[is_telling] * BINS).astype(int) + BINS * (tracked[is_telling] == 0)
        self._counts *= math.exp(-len(bins) / MEMORY)
        self._counts += np.bincount(bins, minlength=2 * BINS).reshape(2, BINS)

    def study(self, look: Look) -> None:
        counts = self._counts + self._guess
        tracked, others = counts / counts.sum(axis=1, keepdims=True)
        self._log_ratios = np.log(tracked / others)

    @property
    def _has_weak_clutter(self) -> bool:
        return bool(self._counts[1, : int(WEAK * BINS)].sum() > WEAK_CLUTTER)

    def _ratios(self, scores: Array) -> Array:
        return np.where(scores < 1, np.exp(np.interp(scores, _MIDDLES, self._log_ratios)), 1.0)


def _scores(look: Look) -> Array:
    assert look.detections.score is not None
    return look.detections.score
