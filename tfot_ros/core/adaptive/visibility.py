"""Whether a target exists, and how likely one sensor is to detect it.

A target is in view at one of a few detection rates, or hidden, briefly or for long. It moves
between these states, and leaves for good, at rates per second. A belief is the probability of each
state; what they lack of 1 is the probability that there is no such target.
"""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.arrays import Array

DETECTION_RATES = np.array([0.97, 0.88, 0.7, 0.45, 0.15, 0.0, 0.0])
RATE_PRIOR = np.array([0.3, 0.5, 0.13, 0.055, 0.015])
"""Of the states in view, until the scene has shown better."""
IN_VIEW = (DETECTION_RATES > 0).astype(float)
MISS_RATES = 1 - DETECTION_RATES
STATES, VIEWS = len(DETECTION_RATES), len(RATE_PRIOR)
LEAVING = 0.01
"""Per s: a target leaves for good."""
RATE_CHANGE = 0.02
"""Per s: a target's detection rate becomes any other that the scene has."""
HIDDEN_TIMES = (0.5, 6.0)
"""In s: how long each kind of hiding lasts."""
HIDING, HIDING_WEIGHT = (0.003, 0.001), 1000.0
"""The chance a scan of each kind; this guess counts as so many scans of tracking."""
HIDING_MEMORY = 50_000.0
"""In scans of tracking."""
PRIOR_SHARE, RATE_LEARNING = 0.25, 0.3
"""The prior keeps this share beside the scene's rates, which move so far at each lesson."""
LAPSED = 0.5
"""The chance that a target is still there after its sensor has been silent for long."""
MOST_PER_SCAN = 1.5
"""In s. A slow sensor watches slow things, so a longer interval counts as this."""


class Visibility:
    def __init__(self) -> None:
        self._scene_rates = RATE_PRIOR.copy()
        self._hidings, self._tracked = np.array(HIDING) * HIDING_WEIGHT, HIDING_WEIGHT
        self.newcomer = np.append(RATE_PRIOR, [0.0, 0.0])
        """The belief about a target that is known to be in view."""
        self._key: tuple[float, float, float] | None = None
        self._changes = np.eye(STATES)

    @property
    def detection_rate(self) -> float:
        return float(self._scene_rates @ DETECTION_RATES[:VIEWS])

    def changes(self, lag: float, interval: float, patience: float) -> Array:
        """The chance to go from each state to each other within ``lag`` s.

        The long hiding lasts at least ``patience`` s, and the brief one two scans.
        """
        key = float(f"{lag:.2g}"), float(f"{interval:.2g}"), float(f"{patience:.2g}")
        if key != self._key:
            self._key, self._changes = key, self._changes_within(*key)
        return self._changes

    def _changes_within(self, lag: float, interval: float, patience: float) -> Array:
        times = np.maximum(HIDDEN_TIMES, [2 * interval, patience])
        back = -np.expm1(-lag / times)
        away = np.minimum(self._hidings / self._tracked * lag / interval, 0.25)
        lag *= min(MOST_PER_SCAN / interval, 1)
        changed = -math.expm1(-RATE_CHANGE * lag)
        changes = np.diag([(1 - changed) * (1 - away.sum())] * VIEWS + (1 - back).tolist())
        changes += np.append([changed * (1 - away.sum())] * VIEWS, back)[:, None] * self.newcomer
        changes[:VIEWS, VIEWS:] = away
        return changes * math.exp(-LEAVING * lag)

    def learn_rates(self, beliefs: Array) -> None:
        """From the beliefs about well-known targets that were just detected."""
        rates = beliefs[:VIEWS]
        self._scene_rates += RATE_LEARNING * (rates / rates.sum() - self._scene_rates)
        self.newcomer[:VIEWS] = PRIOR_SHARE * RATE_PRIOR + (1 - PRIOR_SHARE) * self._scene_rates
        self._key = None

    def learn_hiding(self, before: Array | None, tracked: float) -> None:
        """From the last beliefs about tracks that came back, in ``tracked`` scans of tracking."""
        kept = math.exp(-tracked / HIDING_MEMORY)
        self._tracked = kept * self._tracked + tracked
        self._hidings *= kept
        if before is not None:
            origins = before * (self._changes @ DETECTION_RATES)
            self._hidings += (origins[:, VIEWS:] / origins.sum(axis=1, keepdims=True)).sum(axis=0)


def lapsed(belief: Array) -> Array:
    """After a silence: all that was in view is hidden or gone."""
    hidden = belief * (1 - IN_VIEW)
    hidden[..., VIEWS:] += (belief @ IN_VIEW)[..., None] * LAPSED / (STATES - VIEWS)
    return hidden
