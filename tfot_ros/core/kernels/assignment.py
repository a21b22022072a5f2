"""The pairing of targets and detections that has the greatest product of 1 + odds."""

from __future__ import annotations

import numpy as np
from scipy.optimize import linear_sum_assignment

from tfot_ros.core.arrays import Array


def best_pairs(
    ratios: Array, chances: Array, rows: Array, least_odds: float
) -> tuple[Array, Array, Array, Array, Array]:
    """A pair's odds are its likelihood ratio times the odds that its target is detected.

    ``ratios``, (targets, choices), are of different ``rows`` of a scan. No two of the chosen pairs
    share a target or a row, and each has more than ``least_odds``. Returns their targets, rising;
    their places among all pairs; their rows and probabilities; and the odds of all pairs.
    """
    every = ratios * (chances / (1 - chances))[:, None]
    pairs = np.flatnonzero(every > least_odds)
    targets, rows, odds = pairs // rows.shape[1], rows.take(pairs), every.take(pairs).clip(0, 1e300)
    (own_targets, down), (own_rows, across) = (
        np.unique(each, return_inverse=True) for each in (targets, rows)
    )
    gains, partners = np.zeros((len(own_targets), len(own_rows))), np.full(len(own_targets), -1)
    gains[down, across] = np.log1p(odds)
    winners, won = linear_sum_assignment(gains, maximize=True)
    partners[winners] = won
    best = partners[down] == across
    return targets[best], pairs[best], rows[best], odds[best] / (1 + odds[best]), every
