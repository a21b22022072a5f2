"""Global nearest-neighbour assignment: the likeliest pairing of targets and detections."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from tfot_ros.core.arrays import Array


@dataclass(slots=True)
class Matches:
    targets: Array
    choices: Array
    rows: Array
    """Of the scan."""
    probability: Array
    """That the target exists and gave the detection."""
    odds: Array
    """Of every pair, (targets, choices)."""


def assign(ratios: Array, chance: Array, rows: Array, least_odds: float) -> Matches:
    """Maximise the product of 1 + odds, where a pair's odds are ratio * chance / (1 - chance).

    ``ratios`` are those of the likelihoods of these rows, (targets, choices), and ``chance`` each
    target's of being detected. Pairs that have no more than ``least_odds`` are left out.
    """
    odds = ratios * (chance / (1 - chance))[:, None]
    targets, choices = (odds > least_odds).nonzero()
    rows, gain = rows[targets, choices], np.log1p(np.minimum(odds[targets, choices], 1e300))
    if len(rows) > 1:
        best = _best_pairs(targets, rows, gain)
        targets, choices, rows, gain = targets[best], choices[best], rows[best], gain[best]
    return Matches(targets, choices, rows, -np.expm1(-gain), odds)


def _best_pairs(targets: Array, rows: Array, gain: Array) -> Array:
    """Of these pairs, those that share no target and no row and have the greatest total gain."""
    shape = targets.item(-1) + 1, max(rows.tolist()) + 1
    if shape[0] * shape[1] > 10_000:
        targets, rows = (np.unique(each, return_inverse=True)[1] for each in (targets, rows))
        shape = targets.item(-1) + 1, max(rows.tolist()) + 1
    matrix, partner = np.zeros(shape), np.zeros(shape[0], int) - 1
    matrix[targets, rows] = gain
    winners, won = linear_sum_assignment(matrix, maximize=True)
    partner[winners] = won
    return (partner[targets] == rows).nonzero()[0]
