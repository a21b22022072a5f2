"""A detector's score: how much commoner it is among tracks' detections than among the others."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.arrays import Array

WEAK = 0.5
"""A detection that scores less starts no track."""
BINS = 10
SHARPNESS = 2.0
"""Until it is learned, the ratio is the score's odds to this power."""
PRIOR_WEIGHT, MEMORY = 100.0, 5000.0
"""In detections: what that guess is worth, and over how many the counts fade."""
GAIN = 0.2
"""Of a track's score towards each detection's."""


class Score(Cue):
    """A state is the running mean of the scores. A score of exactly 1 is a detector's default."""

    name = "score"

    def __init__(self) -> None:
        middles = (np.arange(BINS) + 0.5) / BINS
        self._middles = middles
        guess = np.array([middles, 1 - middles]) ** SHARPNESS
        self._guess = PRIOR_WEIGHT * guess / guess.sum(axis=1, keepdims=True)
        self._counts = np.zeros((2, BINS))
        """Of the detections that tracks took, and of the others."""
        self._log_ratios = self._learned_log_ratios()

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.full(count, np.nan)

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        return [None if math.isnan(score) else score for score in states.tolist()]

    def ratio(self, states: Array, gaps: Array, look: Look, rows: Array) -> Array:
        return self._ratios(look)[rows]

    def updated(self, states: Array, gaps: Array, look: Look) -> Array:
        scores = _scores(look)
        after = states + GAIN * (scores - states)
        return np.where(np.isnan(after), np.fmax(states, scores), after)

    def promise(self, look: Look) -> Array:
        return self._ratios(look) * ~(_scores(look) < WEAK)

    def learn(self, look: Look, claims: Array) -> None:
        scores = _scores(look)
        is_telling = scores < 1
        bins, claims = (scores[is_telling] * BINS).astype(int), claims[is_telling]
        self._counts *= math.exp(-len(bins) / MEMORY)
        self._counts += [np.bincount(bins, shares, BINS) for shares in (claims, 1 - claims)]
        self._log_ratios = self._learned_log_ratios()

    def _ratios(self, look: Look) -> Array:
        scores = _scores(look)
        return np.where(scores < 1, np.exp(np.interp(scores, self._middles, self._log_ratios)), 1.0)

    def _learned_log_ratios(self) -> Array:
        counts = self._counts + self._guess
        tracked, others = counts / counts.sum(axis=1, keepdims=True)
        return np.log(tracked / others)


def _scores(look: Look) -> Array:
    assert look.detections.score is not None
    return look.detections.score
