"""The few judgements that every part of the model shares."""

from __future__ import annotations

import functools

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array

MATURE = 6
"""Detections. A track that has so many has lasted, and shows what the scene is like."""
PRIOR_SHARE = 0.3
"""Of each prior, however much the scene has shown: the next target may be unlike all so far."""
LEARNING_RATE = 0.2
"""The share of the way to what the tracks show now that a prior moves, each time it learns."""
ODD_SHARE = 0.02
"""Of a target's sizes, yaws, classes and range rates, which are as good as any other object's.
It bounds what one of them can hold against a match."""
DEGREES_OF_FREEDOM = 4.0
"""Of Student's t, for errors whose tails are not learned."""
SIGNIFICANT = 8.0
"""An estimate differs from 0 once its square is this many times its variance."""
SLOWEST_PACE = 1.0
"""In s. A slow sensor watches slow things, so for rates per s a scan counts as no longer."""


@functools.lru_cache(maxsize=64)
def rounded(seconds: float) -> float:
    """To two digits, which is all that a prior needs. So stamps that jitter can share one."""
    return float(f"{seconds:.1e}")


def significant_part(estimates: Array, variances: Array | float) -> Array:
    """x max(1 - k variance / x^2, 0): none of what chance could explain, and most of the rest."""
    return estimates * np.maximum(1 - SIGNIFICANT * variances / (estimates**2 + 1e-300), 0)


def with_prior(prior: Array, seen: Array) -> Array:
    """The mixture of two distributions. ``seen`` sums to under 1 while little has been seen."""
    return prior + (1 - PRIOR_SHARE) * (seen - seen.sum() * prior)


def nudged(values: Array, votes: Array, least: float, most: float) -> Array:
    """Each, within these bounds, by the sum of how far some detections ask to raise it."""
    return kernels.nudged(values, votes, LEARNING_RATE, least, most)
