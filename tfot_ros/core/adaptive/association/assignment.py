"""Global nearest-neighbour assignment: the likeliest pairing of targets and detections."""

from __future__ import annotations

from dataclasses import dataclass

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array


@dataclass(slots=True)
class Matches:
    targets: Array
    pairs: Array
    """Their places among all pairs of a target and a choice."""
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
    return Matches(*kernels.best_pairs(ratios, chance, rows, least_odds))
