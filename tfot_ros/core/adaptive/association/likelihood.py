"""The likelihood of each target's likeliest detections."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.association.range_rate import RateLikelihood, rate_likelihood
from tfot_ros.core.adaptive.cues import Size, quarter_turns
from tfot_ros.core.adaptive.filter.imm import Forecast, Imm
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.learning.sensor_model import SensorModel
from tfot_ros.core.adaptive.priors import SIGNIFICANT
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array, dot, mahalanobis
from tfot_ros.core.config import TrackerConfig

CHOICES = 2
"""A target weighs this many detections; of boxes, which crowd together, one more."""
POOL = 16
"""They are the likeliest among so many of the nearest."""
LEEWAY = 1.0
"""In m: how far off its forecast a body may be found, besides its noise."""
SWERVE = 3.0
"""In m/s: how fast that grows while it is not detected."""


@dataclass(slots=True)
class Likelihood:
    rows: Array
    """Of the scan, (targets, choices)."""
    density: Array
    """g(z) of each: the target's predictive density of the position, times each cue's factor."""
    shares: Array
    """(pairs, modes): each mode's share of it."""
    inflations: Array
    """(pairs, modes): the factor on the noise by which Student's t lets an outlier count less."""
    wobble: Array | None
    """(pairs, d, d): the covariance by which a change of a box's shape has moved its centre."""
    rates: RateLikelihood | None


def likelihood(
    imm: Imm,
    targets: Targets,
    forecast: Forecast,
    scan: CalibratedScan,
    model: SensorModel,
    config: TrackerConfig,
) -> Likelihood:
    """g is the mixture over the modes of Student's t about H c, with the scale H P H^T + R."""
    detections, rows = scan.detections, _choices(forecast, scan)
    positions, noise = scan.position.take(rows, 0), scan.noise.take(rows, 0)
    priors, wobble, rates = forecast.weights[:, None], None, None
    if model.has_noisier_targets:
        noise *= targets.noise_factor[:, scan.sensor, None, None, None]
    if detections.size is not None and detections.yaw is None and detections.kind.has_perspective:
        wobble = kernels.wobbles(
            Size.sides(targets.traits[Size.name]), detections.size.take(rows, 0)
        )
        noise += wobble
        wobble = wobble.reshape(rows.size, imm.axes, imm.axes)
    if detections.range_rate is not None:
        offsets = positions[:, :, None] - forecast.means[:, None]
        innovation = offsets, noise[:, :, None] + forecast.covariances[:, None]
        rates = rate_likelihood(imm, targets, scan, rows, innovation, model)
        priors = priors * rates.ratio
    tails = model.calibration.noise.degrees_of_freedom
    gate = _gate(config.update_gate, tails, imm.axes)
    density, shares, inflations = kernels.likelihoods(
        forecast.means, forecast.covariances, priors, positions, noise, tails, gate
    )

    if not detections.kind.allows_jumps:
        density *= _is_no_leap(targets, forecast, scan, rows)
    if model.present:
        gaps = targets.gaps(scan.time)
        choices = quarter_turns.as_expected(targets.traits, scan, rows)
        for cue in model.present:
            density *= cue.likeness(targets.traits[cue.name], gaps, *choices)
    return Likelihood(rows, density, shares, inflations, wobble, rates)


def _choices(forecast: Forecast, scan: CalibratedScan) -> Array:
    """The rows of each target's nearest detections by Mahalanobis distance."""
    count, centres = CHOICES if scan.detections.size is None else CHOICES + 1, forecast.centres
    if len(scan) <= count or kernels.elongation(scan.noise, scan.variance) < SIGNIFICANT:
        return kernels.nearest(scan.position, centres, count)  # the noise is about round
    pool, every = kernels.nearest(scan.position, centres, POOL), np.arange(len(centres))
    covariance = scan.noise.take(pool, 0) + forecast.typical_spread(every)[:, None]
    squared, _ = mahalanobis(scan.position.take(pool, 0) - centres[:, None], covariance)
    return pool[every[:, None], squared.argsort(axis=1)[:, :count]]


def _gate(deviations: float, degrees_of_freedom: float, axes: int) -> float:
    """The squared distance at which Student's t is as far below its peak as a Gaussian here."""
    return degrees_of_freedom * math.expm1(min(deviations**2 / (degrees_of_freedom + axes), 100))


def _is_no_leap(targets: Targets, forecast: Forecast, scan: CalibratedScan, rows: Array) -> Array:
    """One detection gives no forecast."""
    errors = scan.position.take(rows, 0) - forecast.centres[:, None]
    noise = np.sqrt(2 * SIGNIFICANT * scan.variance).take(rows)
    reach = np.where(targets.hit_count > 1, LEEWAY + SWERVE * targets.gaps(scan.time), np.inf)
    return dot(errors, errors) < (reach[:, None] + noise) ** 2
