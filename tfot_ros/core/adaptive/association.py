"""Weigh and assign: is a detection this target's, or else clutter's or a newcomer's?"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from tfot_ros.core.adaptive.bank import WEIGHT, Bank
from tfot_ros.core.adaptive.cues import Size
from tfot_ros.core.adaptive.doppler import RateEvidence
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.statistics import SensorStatistics
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array, dot, mahalanobis, mean_variance, nearest, student, total
from tfot_ros.core.config import TrackerConfig

CHOICES, BOX_CHOICES = 2, 4
"""A target considers this many detections, the nearest. Boxes of any size crowd together."""
STEP_NOISE = 3.0
"""A step may pass ``max_speed`` by this many of its own noise deviations."""


@dataclass(slots=True)
class Evidence:
    """The axes are (target, choice), and then the levels of agility."""

    rows: Array
    """Of the scan."""
    ratio: Array
    """g(z) / clutter(z), where g is the target's predictive density; 0 outside the gate."""
    by_level: Array
    """Each fit's part of g(z)."""
    squared: Array
    """The Mahalanobis distance squared, averaged over the fits by those parts, times g(z)."""
    forecast: Array
    """(targets, d)."""
    wobble: Array | None
    """The covariance by which a change of a box's shape has moved its centre."""
    rates: RateEvidence | None


@dataclass(slots=True)
class Matches:
    targets: Array
    choices: Array
    rows: Array
    """Of the scan."""
    probability: Array
    """That the target exists and gave the detection."""

    def likely(self) -> dict[int, int]:
        """The row of each target that is likelier matched than not."""
        columns = self.targets.tolist(), self.rows.tolist(), self.probability.tolist()
        return {target: row for target, row, p in zip(*columns, strict=True) if p > 0.5}


def weigh(
    bank: Bank,
    targets: Targets,
    look: Look,
    clutter: Array,
    statistics: SensorStatistics,
    config: TrackerConfig,
) -> Evidence:
    """g is the mixture of the fits' densities of the position, times each other cue's factor."""
    detections, weights = look.detections, targets.fits[:, WEIGHT, None]
    cross, spread = bank.positions(targets.fits, look.lag)
    mean = cross[:, :1]
    forecast = (weights @ mean[:, 0].swapaxes(1, 2))[:, 0]
    rows = nearest(
        detections.position, forecast, CHOICES if detections.size is None else BOX_CHOICES
    )

    offset = (detections.position.take(rows, 0)[..., None] - mean).transpose(0, 1, 3, 2)
    noise, wobble = look.noise.take(rows, 0), None
    if detections.size is not None and detections.yaw is None:
        wobble = Size.wobble(targets.traits[Size.name], detections.size.take(rows, 0))
        noise += wobble
    covariance = (noise[..., None] + spread[:, None]).transpose(0, 1, 4, 2, 3)
    squared, determinant = mahalanobis(offset, covariance)
    freedom = statistics.noise.freedom
    by_level = student(squared, determinant, bank.axes, freedom)
    by_level *= weights
    rates = None
    if detections.range_rate is not None:
        others = statistics.clutter.rate_density(detections)
        rates = statistics.doppler.evidence(bank, targets, look, rows, (offset, covariance), others)
        by_level *= rates.ratio
    density = total(by_level)

    ratio = density / clutter[rows]
    squared = dot(by_level, squared)
    ratio *= squared <= _gate(config.update_gate, freedom, bank.axes) * density
    if config.max_speed:
        ratio *= _is_within_reach(targets, look, rows, config.max_speed)
    if cues := statistics.cues(detections):
        gaps = targets.gaps(look.time)
        for cue in cues:
            ratio *= cue.ratio(targets.traits[cue.name], gaps, look, rows)
    return Evidence(rows, ratio, by_level, squared, forecast, wobble, rates)


def assign(evidence: Evidence, chance: Array, least_odds: float) -> Matches:
    """The likeliest pairing. ``chance`` is each target's of being detected in this scan.

    Against the detection's being no target's, a pair has the odds ratio * chance / (1 - chance).
    """
    odds = evidence.ratio * (chance / (1 - chance))[:, None]
    targets, choices = (odds > least_odds).nonzero()
    rows, odds = evidence.rows[targets, choices], np.minimum(odds[targets, choices], 1e300)
    if not len(set(rows.tolist())) == len(set(targets.tolist())) == len(rows):
        best = _best_pairs(targets, rows, np.log1p(odds))
        targets, choices, rows, odds = targets[best], choices[best], rows[best], odds[best]
    return Matches(targets, choices, rows, odds / (1 + odds))


def _gate(deviations: float, freedom: float, axes: int) -> float:
    """The squared distance at which Student's t is as far below its peak as a Gaussian here."""
    return freedom * math.expm1(min(deviations**2 / (freedom + axes), 100))


def _best_pairs(targets: Array, rows: Array, gain: Array) -> Array:
    """Of these pairs, those that share no target and no row and have the greatest total gain."""
    shape = targets[-1] + 1, rows.max() + 1
    if shape[0] * shape[1] > 100_000:
        targets, rows = (np.unique(each, return_inverse=True)[1] for each in (targets, rows))
        shape = targets[-1] + 1, rows.max() + 1
    matrix, partner = np.zeros(shape), np.full(shape[0], -1)
    matrix[targets, rows] = gain
    winners, won = linear_sum_assignment(matrix, maximize=True)
    partner[winners] = won
    return (partner[targets] == rows).nonzero()[0]


def _is_within_reach(targets: Targets, look: Look, rows: Array, max_speed: float) -> Array:
    last = np.array([target.visits[-1].place for target in targets.each]) + look.shift
    steps = look.detections.position.take(rows, 0) - last[:, None]
    noise = STEP_NOISE * np.sqrt(2 * mean_variance(look.noise))[rows]
    return np.sqrt(dot(steps, steps)) <= max_speed * targets.gaps(look.time)[:, None] + noise
