"""Evidence that n detections or targets are real objects, as factors on their odds.

Where several factors are given, each is an array, (n,), or one number for all.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from tfot_ros.core.arrays import Array

Factors = Iterable[Array | float]


def interpolated(values: Array, knots: Array, log_factors: Array) -> Array:
    """The factor at each value, from its logarithms at some rising knots; 1 at NaN."""
    return np.where(np.isnan(values), 1.0, np.exp(np.interp(values, knots, log_factors)))


def probabilities(factors: Factors, count: int) -> Array:
    """Of so many, whose odds are the product of these."""
    odds = _product(factors, count)
    return odds / (1 + odds)


def background(
    clutter: Array, credibility: Factors, novelty: Factors, surest: float, densest: float
) -> tuple[Array, Array]:
    """At detections that are no known target's: their density, and the probability of a birth.

    The odds of a birth are credibility times novelty, up to ``surest``. The density is
    clutter (1 + odds) / credibility, up to the greater of clutter and ``densest`` / credibility.
    """
    credible = _product(credibility, len(clutter))
    odds = np.minimum(credible * _product(novelty, len(clutter)), surest)
    density = np.fmin(clutter * (1 + odds) / credible, np.maximum(clutter, densest / credible))
    return density, odds / (1 + odds)


def steadied(
    steadiness: Array,
    hit_counts: Array,
    gaps: Array,
    means: Array,
    variances: Array,
    axes: int,
    interval: float,
    gain: float,
    most: float,
    most_misses: float,
    least_hits: int,
) -> Array:
    """The log odds once a hit, ``gaps`` s after the last, has added its gain, up to ``most``.

    Each miss in that gap takes the gain back if the target stands: if it has ``least_hits``, and by
    its coefficients, ``means``, two scans take it less than a noise deviation on.
    """
    steps = 2 * interval * means[:, axes : 2 * axes]
    stands = (hit_counts >= least_hits) & (np.square(steps).sum(axis=1) < variances)
    misses = np.where(stands, np.clip(np.ceil(gaps / interval - 1.5), 0, most_misses), 0)
    return np.maximum(np.minimum(steadiness + gain, most) - gain * misses, 0)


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


def _product(factors: Factors, count: int) -> Array:
    return np.asarray(math.prod(factors, start=np.ones(count)))
