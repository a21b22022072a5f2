"""What a range rate adds to the likelihood and to the filter, as long as the positions agree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tfot_ros.core.adaptive.filter.imm import Imm, Mixtures
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.learning.doppler_check import range_rate
from tfot_ros.core.adaptive.learning.sensor_model import SensorModel
from tfot_ros.core.adaptive.priors import DEGREES_OF_FREEDOM
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array, along, dot, inverse, student, unit

BEND = 0.05
"""A newcomer's step differs from the one before by about this share of its length."""


@dataclass(frozen=True)
class RateLikelihood:
    ratio: Array
    """(targets, choices, modes): how much better than clutter each mode explains the range rate."""
    variance: Array
    """(pairs,)."""
    is_sound: Array
    """(pairs, modes): whether the range rate is likelier right than odd, and may be fitted."""


def rate_likelihood(
    imm: Imm,
    targets: Targets,
    scan: CalibratedScan,
    rows: Array,
    innovation: tuple[Array, Array],
    model: SensorModel,
) -> RateLikelihood:
    """Of each range rate, given the (offset, covariance) of its detection's position."""
    detections, axes = scan.detections, imm.axes
    assert detections.range_rate is not None and detections.range_rate_variance is not None
    rates, sight = detections.range_rate[rows], detections.sight.take(rows, 0)
    clutter, odd_share = model.clutter.range_rate_density(scan)[rows], model.doppler.odd_share
    direction, noise = unit(sight), scan.noise.take(rows, 0)
    design = np.vstack([imm.design(scan.lag), imm.design(scan.lag, derivative=1)])
    states, covariances = imm.project(targets.mixtures, design)
    velocity, spread = states[..., axes:].swapaxes(1, 2), covariances[:, :, axes:]

    # A bearing error mixes some of the crossing velocity in.
    usual = (velocity @ targets.mixtures.weights[..., None]).swapaxes(1, 2)
    crossing = usual - dot(usual, direction)[..., None] * direction
    blur = along(crossing, noise) / (dot(sight, sight) + along(direction, noise))
    variance = detections.range_rate_variance[rows] + blur

    shared = np.einsum("ncv,nkvp->nckp", direction, spread[..., :axes])
    slope = np.einsum("nckpq,nckq->nckp", inverse(innovation[1]), shared)
    error = rates[..., None] - direction @ velocity - dot(slope, innovation[0])
    own = np.einsum("ncv,ncw,nkvw->nck", direction, direction, spread[..., axes:])
    error_variance = np.maximum(own - dot(slope, shared), 0) + variance[..., None]
    # Odd range rates come in runs, so a run costs a track little more than its first.
    was_odd = [hits[-1].has_odd_rate for hits in targets.hits.tolist()]
    odd = np.where(was_odd, 0.5, odd_share)[:, None, None]
    ratio = _ratio(error, error_variance, clutter[..., None], odd)
    is_sound = (ratio > 2 * odd) & (odd_share < 0.5)

    if len(new := (targets.hit_count == 1).nonzero()[0]):
        first = np.array([[range_rate(hits[0])] for hits in targets.hits[new]])
        bend = BEND**2 * (first**2 + scan.variance[rows[new]] / scan.interval**2)
        steady = _ratio(rates[new] - first, 2 * variance[new] + bend, clutter[new], odd_share)
        ratio[new] *= steady[..., None]
    return RateLikelihood(ratio, variance.ravel(), is_sound.reshape(rows.size, -1))


def correct_by_rates(
    imm: Imm, mixtures: Mixtures, taken: CalibratedScan, variance: Array, is_sound: Array
) -> None:
    """A range rate measures u^T F'(t), with u the line of sight."""
    rates = taken.detections.range_rate
    assert rates is not None
    is_used = is_sound & np.isfinite(rates)
    design = (unit(taken.detections.sight) * is_used[:, None]) @ imm.design(taken.lag, 1)
    measured, noise = np.where(is_used, rates, 0.0), np.where(is_used, variance, 1.0)
    imm.measure(mixtures, design, measured, noise)


def _ratio(error: Array, variance: Array, clutter: Array, odd: Array | float) -> Array:
    """1 where there is no range rate."""
    ratio = student(error * error / variance, variance, 1, DEGREES_OF_FREEDOM) / clutter
    return np.where(np.isnan(ratio), 1.0, (1 - odd) * ratio + odd)
