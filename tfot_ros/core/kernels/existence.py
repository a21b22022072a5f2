"""Bayes' rule for the existence of n targets.

``beliefs`` are b, (n, sensors, states): the probability that a target exists and is in each state
of visibility. ``detection`` is p_D in each state.
"""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array, total


def missed(beliefs: Array, sensor: int, detection: Array) -> Array:
    """Once this sensor has detected none of them: b (1 - p_D) / (1 - sum of b p_D)."""
    after, own = beliefs.copy(), beliefs[:, sensor]
    after[:, sensor] *= (1 - detection) / (1 - own @ detection)[:, None]
    return after


def detected(
    beliefs: Array, sensor: int, detection: Array, priors: Array, probabilities: Array, keeps: Array
) -> Array:
    """With each one's probability, b p_D / (sum of b p_D) of its prior; and else what it was,
    if it ``keeps`` that, or nothing."""
    after, seen = beliefs * keeps[:, None, None], priors * detection
    own = after[:, sensor]
    own += probabilities[:, None] * (seen / total(seen)[:, None] - own)
    return after


def ghost_factors(
    beliefs: Array,
    sensor: int,
    in_view: Array,
    faintness: Array,
    steadiness: Array,
    ghost_odds: Array,
    erratic: Array,
    power: float,
    least: float,
) -> tuple[Array, Array, Array]:
    """Three factors on each one's odds of being no ghost: e^steadiness over the prior odds of one;
    the likelihood ratio of its visibility; and e^(-power erratic), but no less than ``least``."""
    own = beliefs[:, sensor] + 1e-300
    smoothness = np.maximum(np.exp(-power * erratic), least)
    return np.exp(steadiness) / ghost_odds, (own @ in_view) / (own @ faintness), smoothness
