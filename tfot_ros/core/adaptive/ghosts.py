"""Tell tracks of real objects from ghosts: multipath, wakes, and shore that flickers.

A ghost's detections do belong together, so the likelihood ratio cannot refuse it. It differs from
the scene's lasting tracks instead: it is detected less often, moves more erratically, and soon
ends unless it keeps to one place. Each is a factor on the odds that a new track is a ghost.
"""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.adaptive.bank import memories
from tfot_ros.core.adaptive.targets import Target
from tfot_ros.core.adaptive.visibility import DETECTION_RATES, IN_VIEW, VIEWS
from tfot_ros.core.arrays import Array

ODDS, ODDS_WEIGHT, COUNTS_KEPT = 0.03, 2.0, 0.95
"""Ghosts for each real track: the guess, the tracks that it counts as, and how counts fade."""
TRIAL = 12
"""A track that is lost before it has so many detections was a ghost."""
SURVIVAL = (0.8, 0.96)
"""The chance that a ghost lasts to one more detection: if it moves, and if it stays."""
TURNED_GHOST = (0.03, 0.1)
"""Likewise the least odds however long a track has lasted: it may have slipped off its object."""
ONE_PLACE = 8.0
"""In noise deviations: a track within this of where it began has kept to one place."""
FAINTER, FAINT_SHARE = 0.7, 0.8
"""The second share of ghosts have a detection rate under the first share of the scene's."""
ERRATIC, ERRATIC_SHARE = 1.5, 0.45
"""This share of ghosts move as fits do with a memory under so many scans."""


class Ghosts:
    def __init__(self) -> None:
        self._ghosts, self._real = ODDS * ODDS_WEIGHT, ODDS_WEIGHT
        self.summary = np.column_stack([IN_VIEW, IN_VIEW**0, DETECTION_RATES, IN_VIEW])
        """Takes a belief to the probabilities that the target is in view, exists and is detected;
        and to the first again, with each state weighed by how much commoner it is among ghosts."""
        self._by_level = np.ones(len(memories()))

    def odds(self, target: Target) -> float:
        """That it is a ghost, but for the factor of its detection rate."""
        weights = target.visits[-1].level_weights
        odds, has_stayed = self._ghosts / self._real, target.origin is not None
        decayed = odds * SURVIVAL[has_stayed] ** (target.hits - 2)
        odds = max(decayed, min(odds, TURNED_GHOST[has_stayed]))
        return float(odds if weights is None else odds * weights.dot(self._by_level))

    def judge(self, tracks: list[Target], in_view: list[bool]) -> None:
        """Count the tracks whose trial has ended, as ghosts or as real."""
        for track, is_in_view in zip(tracks, in_view, strict=True):
            if track.is_on_trial and (track.hits >= TRIAL or not is_in_view):
                is_real, track.is_on_trial = track.hits >= TRIAL and self.odds(track) < 1, False
                self._ghosts = max(COUNTS_KEPT * self._ghosts + (not is_real), ODDS * ODDS_WEIGHT)
                self._real = max(COUNTS_KEPT * self._real + is_real, ODDS_WEIGHT)

    def contrast(self, rates: Array, usual_rate: float, agilities: Array) -> None:
        """Set ghosts against the scene's priors, of the states in view and of the levels."""
        self.summary[:VIEWS, -1] = _ratios(
            rates[:VIEWS], DETECTION_RATES[:VIEWS] < FAINTER * usual_rate, FAINT_SHARE
        )
        self._by_level = _ratios(agilities, memories() < ERRATIC, ERRATIC_SHARE)
        self._by_level *= np.maximum(ERRATIC / memories(), 1) ** 2  # the wilder, the likelier


def _ratios(prior: Array, is_ghostly: Array, share: float) -> Array:
    """Ghosts' probabilities over the prior's, if this share of them are of the ghostly kinds."""
    usual = float(prior[is_ghostly].sum())
    if not 0 < usual < share:
        return np.ones(len(prior))
    return np.where(is_ghostly, share / usual, (1 - share) / (1 - usual))


def has_left(target: Target) -> bool:
    visit = target.visits[-1]
    assert target.origin is not None
    return math.dist(visit.place, target.origin) ** 2 > ONE_PLACE**2 * visit.variance
