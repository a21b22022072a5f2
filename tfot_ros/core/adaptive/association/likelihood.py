"""The likelihood of each target's likeliest detections."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tfot_ros.core.adaptive.association.range_rate import RateLikelihood, rate_likelihood
from tfot_ros.core.adaptive.cues import Size, quarter_turns
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.learning.sensor_model import SensorModel
from tfot_ros.core.adaptive.priors import SIGNIFICANT
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array, dot, mahalanobis, mean_variance, nearest, student, total
from tfot_ros.core.config import TrackerConfig

CHOICES = 2
"""A target weighs this many detections; of boxes, which crowd together, one more."""
POOL = 16
"""They are the likeliest among so many of the nearest."""


@dataclass(slots=True)
class Likelihood:
    """The axes are (target, choice), and then the modes."""

    rows: Array
    """Of the scan."""
    density: Array
    """g(z): the target's predictive density of the position, times each cue's factor."""
    by_mode: Array
    """Each mode's part of it, but for the cues."""
    squared: Array
    """The Mahalanobis distance squared in each mode."""
    wobble: Array | None
    """The covariance by which a change of a box's shape has moved its centre."""
    rates: RateLikelihood | None


def likelihood(
    imm: Imm, targets: Targets, scan: CalibratedScan, model: SensorModel, config: TrackerConfig
) -> Likelihood:
    """g is the mixture over the modes of Student's t about H c, with the scale H P H^T + R."""
    detections, weights = scan.detections, targets.mixtures.weights
    forecast = imm.positions(targets.mixtures, scan.lag)
    rows = _choices(imm, targets, (forecast.mean @ weights[..., None])[..., 0], scan)

    offset = (scan.position.take(rows, 0)[..., None] - forecast.mean[:, None]).swapaxes(2, 3)
    noise, wobble = scan.noise.take(rows, 0), None
    if model.has_noisier_targets:
        noise *= targets.noise_factor[:, scan.sensor, None, None, None]
    if detections.size is not None and detections.yaw is None:
        wobble = Size.wobble(targets.traits[Size.name], detections.size.take(rows, 0))
        noise += wobble
    covariance = (noise[..., None] + forecast.covariance[:, None]).transpose(0, 1, 4, 2, 3)
    squared, determinant = mahalanobis(offset, covariance)
    tails = model.calibration.noise.degrees_of_freedom
    by_mode = student(squared, determinant, imm.axes, tails)
    by_mode *= weights[:, None] * (squared <= _gate(config.update_gate, tails, imm.axes))
    rates = None
    if detections.range_rate is not None:
        rates = rate_likelihood(imm, targets, scan, rows, (offset, covariance), model)
        by_mode *= rates.ratio

    density = total(by_mode)
    if config.max_speed:
        density *= _is_within_reach(targets, scan, rows, config.max_speed)
    if model.present:
        gaps = targets.gaps(scan.time)
        choices = quarter_turns.as_expected(targets.traits, scan, rows)
        for cue in model.present:
            density *= cue.likeness(targets.traits[cue.name], gaps, *choices)
    return Likelihood(rows, density, by_mode, squared, wobble, rates)


def _choices(imm: Imm, targets: Targets, forecast: Array, scan: CalibratedScan) -> Array:
    """The rows of each target's nearest detections by Mahalanobis distance."""
    count = CHOICES if scan.detections.size is None else CHOICES + 1
    squares, if_round = np.vdot(scan.noise, scan.noise), imm.axes * (scan.variance @ scan.variance)
    if len(scan) <= count or squares < SIGNIFICANT * if_round:
        return nearest(scan.position, forecast, count)  # the noise is about round
    pool = nearest(scan.position, forecast, POOL)
    covariance = scan.noise.take(pool, 0) + imm.typical_spread(targets.mixtures)[:, None]
    squared, _ = mahalanobis(scan.position.take(pool, 0) - forecast[:, None], covariance)
    return pool[np.arange(len(pool))[:, None], squared.argsort(axis=1)[:, :count]]


def _gate(deviations: float, degrees_of_freedom: float, axes: int) -> float:
    """The squared distance at which Student's t is as far below its peak as a Gaussian here."""
    return degrees_of_freedom * math.expm1(min(deviations**2 / (degrees_of_freedom + axes), 100))


def _is_within_reach(targets: Targets, scan: CalibratedScan, rows: Array, speed: float) -> Array:
    last = np.array([hits[-1].position for hits in targets.hits])
    steps = scan.position.take(rows, 0) - last[:, None]
    noise = np.sqrt(2 * SIGNIFICANT * mean_variance(scan.noise))[rows]
    return np.sqrt(dot(steps, steps)) <= speed * targets.gaps(scan.time)[:, None] + noise
