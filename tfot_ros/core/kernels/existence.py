"""Bayes' rule for the existence of n targets.

``beliefs`` are b, (n, sensors, states): the probability that a target exists and is in each state
of visibility. ``detection`` is p_D in each state.
"""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array, total


def expectations(beliefs: Array, by_state: Array) -> Array:
    """Each target's expectation of this, by the sensor for which it is greatest."""
    return (beliefs @ by_state).max(axis=1, initial=0)


def summaries(beliefs: Array, in_view: Array, detection: Array) -> tuple[Array, Array]:
    """By the first sensor that has each most likely in view: the probability that it exists, and
    that of its detection if it is in view."""
    own = beliefs[np.arange(len(beliefs)), (beliefs @ in_view).argmax(axis=1)]
    return np.minimum(total(own), 1), own @ detection / (own @ in_view + 1e-300)


def born(
    births: Array,
    claims: Array,
    odd_share: float,
    least: float,
    newcomer: Array,
    sensor: int,
    sensors: int,
) -> tuple[Array, Array]:
    """The rows of the detections that start a target, and the beliefs about those.

    One exists with the probability birth (1 - claim), which must exceed the share ``odd_share`` of
    its birth by ``least``. ``newcomer`` is this sensor's belief about one that does.
    """
    existence = births * (1 - claims)
    rows = np.flatnonzero(existence > odd_share * births + least)
    beliefs = np.zeros((len(rows), sensors, len(newcomer)))
    beliefs[:, sensor] = np.outer(existence[rows], newcomer)
    return rows, beliefs


def carried(beliefs: Array, sensor: int, transitions: Array) -> tuple[Array, Array]:
    """Once this sensor's have gone through a transition matrix: all, and that sensor's alone."""
    after = beliefs.copy()
    own = after[:, sensor] = beliefs[:, sensor] @ transitions
    return after, own


def missed(beliefs: Array, sensor: int, detection: Array) -> Array:
    """Once this sensor has detected none of them: b (1 - p_D) / (1 - sum of b p_D)."""
    after, own = beliefs.copy(), beliefs[:, sensor]
    after[:, sensor] *= (1 - detection) / (1 - own @ detection)[:, None]
    return after


def detected(
    beliefs: Array, sensor: int, detection: Array, priors: Array, probabilities: Array, sure: float
) -> Array:
    """With each one's probability, b p_D / (sum of b p_D) of its prior; and else what it was, if
    that probability exceeds ``sure``, or nothing."""
    after, seen = beliefs * (probabilities > sure)[:, None, None], priors * detection
    own = after[:, sensor]
    own += probabilities[:, None] * (seen / total(seen)[:, None] - own)
    return after
