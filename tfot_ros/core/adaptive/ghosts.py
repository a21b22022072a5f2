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
SURVIVAL = 0.88
"""The chance that a moving ghost lasts to one more detection."""
ONE_PLACE = 8.0
"""In noise deviations: a track within this of where it began has kept to one place."""
FAINTER = 0.7
"""A ghost's detection rate is under this share of the scene's."""
ERRATIC, ERRATIC_SHARE = 1.5, 0.6
"""This share of ghosts move as fits do with a memory under so many scans."""
FAINT_SHARE = 0.7


class Ghosts:
    def __init__(self) -> None:
        self._ghosts, self._real = ODDS * ODDS_WEIGHT, ODDS_WEIGHT
        self.by_rate: Array = IN_VIEW.copy()
        """For each state of visibility, how much commoner it is among ghosts; 0 if hidden."""
        self._by_level = np.ones(len(memories()))

    def odds(self, target: Target) -> float:
        """That it is a ghost, but for the factor of its detection rate."""
        weights = target.visits[-1].level_weights
        odds = self._ghosts / self._real * (1 if weights is None else weights.dot(self._by_level))
        return float(odds if target.origin is not None else odds * SURVIVAL ** (target.hits - 2))

    def count(self, ghosts: int, real: int) -> None:
        kept = COUNTS_KEPT ** (ghosts + real)
        self._ghosts = max(kept * self._ghosts + ghosts, ODDS * ODDS_WEIGHT)
        self._real = max(kept * self._real + real, ODDS_WEIGHT)

    def contrast(self, rates: Array, usual_rate: float, agilities: Array) -> None:
        """Set ghosts against the scene's priors, of the states in view and of the levels."""
        self.by_rate[:VIEWS] = _ratios(
            rates, DETECTION_RATES[:VIEWS] < FAINTER * usual_rate, FAINT_SHARE
        )
        self._by_level = _ratios(agilities, memories() < ERRATIC, ERRATIC_SHARE)


def _ratios(prior: Array, is_ghostly: Array, share: float) -> Array:
    """Ghosts' probabilities over the prior's, if this share of them are of the ghostly kinds."""
    usual = float(prior[is_ghostly].sum())
    if not 0 < usual < share:
        return np.ones(len(prior))
    return np.where(is_ghostly, share / usual, (1 - share) / (1 - usual))


def has_left(target: Target) -> bool:
    look, row, fit = target.visits[-1][:3]
    assert target.origin is not None
    distance = math.dist(fit[: len(look.shift)] - look.shift, target.origin)
    return bool(distance**2 > ONE_PLACE**2 * look.variance[row])
