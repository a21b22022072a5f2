"""The Markov chain of a target's existence, and of how likely one sensor is to detect it.

A target is in view at one of a few detection probabilities, or hidden, briefly or for long. A
belief is the probability of each state; what they lack of 1 is that there is no such target.
"""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.adaptive.priors import LEARNING_RATE, SLOWEST_PACE, rounded, with_prior
from tfot_ros.core.arrays import Array

VIEWS = 5
DETECTION = np.append(1 / (1 + 0.025 * 4.0 ** np.arange(VIEWS)), np.zeros(2))
"""The detection probability in each state. The odds of a miss grow fourfold with each."""
IN_VIEW = np.sign(DETECTION)
STATES = len(DETECTION)
LEAVING = 0.01
"""Per s: a target leaves for good. Its detection probability changes as often."""
BRIEFLY = 0.5
"""In s: how long a brief hiding lasts."""
LONG = 6.0
"""In s: how long the other does."""
HIDING = 0.002
"""The chance a scan of each kind."""
_PRIOR = DETECTION**2 / (DETECTION @ DETECTION)


class Visibility:
    def __init__(self) -> None:
        self._seen = _PRIOR.copy()
        """The belief about the scene's lasting tracks."""
        self.newcomer = _PRIOR
        """The belief about a target of which it is only known that it is in view."""
        self._key: tuple[float, ...] = ()
        self._transitions: Array = np.eye(STATES)

    @property
    def detection_rate(self) -> float:
        return float(self._seen @ DETECTION)

    def transitions(self, lag: float, interval: float, patience: float) -> Array:
        """The chance to go from each state to each other within ``lag`` s.

        The long hiding lasts at least ``patience`` s, and the brief one two scans.
        """
        if (key := (rounded(lag), rounded(interval), rounded(patience))) != self._key:
            self._key, self._transitions = key, self._within(*key)
        return self._transitions

    def _within(self, lag: float, interval: float, patience: float) -> Array:
        back = -np.expm1(-lag / np.array([max(BRIEFLY, 2 * interval), max(LONG, patience)]))
        away = min(HIDING * lag / interval, 1 / 3)
        stays = math.exp(-LEAVING * lag * min(SLOWEST_PACE / interval, 1))
        visible = 1 - 2 * away
        transitions = np.diag([stays * visible] * VIEWS + (1 - back).tolist())
        transitions += np.append([(1 - stays) * visible] * VIEWS, back)[:, None] * self.newcomer
        transitions[:VIEWS, VIEWS:] = away
        return transitions * stays

    def learn_detection(self, belief: Array) -> None:
        """From the mean belief about lasting tracks."""
        in_view = belief * IN_VIEW
        self._seen += LEARNING_RATE * (in_view / in_view.sum() - self._seen)
        self.newcomer, self._key = with_prior(_PRIOR, self._seen), ()


def hidden(belief: Array, surviving: float = 1.0) -> Array:
    """Once this share of what was in view is hidden, and the rest gone."""
    after = belief * (1 - IN_VIEW)
    after[..., VIEWS:] += surviving * (belief @ IN_VIEW)[..., None] / (STATES - VIEWS)
    return after
