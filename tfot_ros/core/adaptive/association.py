"""Maintain: decide, for all targets at once, which detection each one gave."""

from __future__ import annotations

import numpy as np
from scipy.optimize import linear_sum_assignment

from tfot_ros.core.adaptive import doppler
from tfot_ros.core.adaptive.clutter import Clutter
from tfot_ros.core.adaptive.starter import GREATEST_ODDS
from tfot_ros.core.adaptive.targets import Matches, Targets
from tfot_ros.core.arrays import Array, determinant, dot, mahalanobis, nearest, student
from tfot_ros.core.sensing.detections import Detections

CHOICES = 4
"""A target considers this many detections, the nearest."""
FREEDOM = 10.0
"""Of the Student's t that stands for a Gaussian whose size was itself estimated."""
WORTH_RETURNING = 0.05
"""A hidden track takes a detection only if that lifts its odds this high."""
SAME_TARGET = 3.7
"""A new track continues an old one that explains it as well as a residual of so many deviations."""


def associate(
    targets: Targets,
    prior: Array,
    detection_rate: Array,
    detections: Detections,
    clutter: Clutter,
    gate: float,
) -> Matches | None:
    """The assignment with the greatest product of likelihood ratios p_D g(z) / clutter(z).

    g is the mixture, over agilities, of each fit's predictive density.
    """
    if not len(detections):
        return None
    lags, axes = (detections.time[0] - targets.newest)[:, None], detections.position.shape[1]
    mean, spread = targets.fits.at(lags)
    rows = nearest(detections.position, (targets.weights[:, None] @ mean)[:, 0], CHOICES)
    # From here on, the axes are (target, choice, agility).
    scale = targets.fits.noise_scale[:, None]
    offset = detections.position.take(rows, 0)[:, :, None] - mean[:, None]
    noise = detections.covariance.take(rows, 0)[:, :, None] * scale[..., None, None]
    squared, size = mahalanobis(offset, spread[:, None] + noise)
    density = student(squared, size, axes, FREEDOM) * targets.weights[:, None]
    if has_rates := np.isfinite(detections.rate).any():
        rate_ratio, rate_variance = _rate_evidence(
            targets, detections.take(rows), clutter.rate_density[rows]
        )
        density *= rate_ratio
    density += 1e-300
    total = density.sum(axis=2)

    seen, unseen = detection_rate[:, None], 1 - detection_rate[:, None]
    ratio = seen * total / clutter.density[rows]
    odds = (prior / (1 + 1e-12 - prior))[:, None] * (ratio + unseen)
    allowed = (ratio > unseen) & (dot(density, squared) <= gate**2 * total)
    allowed &= odds > WORTH_RETURNING * (targets.id > 0)[:, None]
    gain = np.log1p(ratio * (prior / (1 - prior * detection_rate))[:, None])
    chosen = _assign(rows, np.where(allowed, np.minimum(gain, 1e3), 0))
    if not len(chosen[0]):
        return None

    taken = detections.take(rows[chosen])
    doubt = 1 + unseen[chosen[0], 0] / ratio[chosen]
    taken.covariance *= doubt[:, None, None]
    weights = density[chosen] / total[chosen][:, None]
    if has_rates:
        is_wild = dot(weights, rate_ratio[chosen]) < 2 * doppler.WILD_SHARE
        taken.rate_variance = (
            rate_variance[chosen] * doubt * np.where(is_wild, doppler.WILD_VARIANCE, 1)
        )
    odds, was_hidden = np.minimum(odds[chosen], GREATEST_ODDS), (prior < 0.2) & (targets.id > 0)
    return Matches(
        chosen[0], rows[chosen], taken, odds, weights, was_hidden[chosen[0]] & (odds > 1)
    )


def predecessor(targets: Targets, row: int) -> int | None:
    """The track, if any, that lost this newly confirmed target: one that was where the new one
    began, and has had at most one detection since."""
    since = (targets.windows.time >= targets.born[row]).sum(axis=1)
    own = np.count_nonzero(targets.windows.time[row] > -np.inf)
    rows = ((targets.id > 0) & (since <= own // 3)).nonzero()[0]
    if not len(rows):
        return None
    mean, spread = targets.fits.take(rows).at(targets.born[row] - targets.newest[rows, None])
    noise = targets.windows.covariance[row, 0]
    squared, size = mahalanobis(targets.birthplace[row] - mean, spread + noise)
    likelihoods = np.exp((SAME_TARGET**2 - squared) / 2) * np.sqrt(determinant(noise) / size)
    likelihood = dot(targets.weights[rows], likelihoods)
    return int(rows[likelihood.argmax()]) if likelihood.max() > 1 else None


def _rate_evidence(targets: Targets, choices: Detections, clutter: Array) -> tuple[Array, Array]:
    """Each range rate's likelihood ratio under each fit, and its variance."""
    velocity, spread = targets.fits.at(choices.time[:, :1] - targets.newest[:, None], derivative=1)
    direction = choices.direction[:, :, None]
    variance = doppler.blurred_variance(choices, targets.weights[:, None] @ velocity)
    noise = variance[..., None] * targets.fits.noise_scale[:, None]
    error = choices.rate[..., None] - dot(direction, velocity[:, None])
    doubt = doppler.along(direction, spread[:, None]) + noise
    return doppler.rate_ratio(error, doubt, clutter[..., None]), variance


def _assign(rows: Array, gain: Array) -> tuple[Array, Array]:
    """Targets and their choices that share no row and have the greatest total gain."""
    targets = gain.max(axis=1).nonzero()[0]
    choices = gain.argmax(axis=1)[targets]
    if len(set(rows[targets, choices].tolist())) == len(targets):
        return targets, choices
    wanted, columns = np.unique(rows[targets].ravel(), return_inverse=True)
    columns = columns.reshape(len(targets), -1)
    matrix = np.zeros((len(targets), len(wanted)))
    np.put_along_axis(matrix, columns, gain[targets], axis=1)
    winners, won = linear_sum_assignment(matrix, maximize=True)
    winners, won = winners[matrix[winners, won] > 0], won[matrix[winners, won] > 0]
    return targets[winners], (columns[winners] == won[:, None]).argmax(axis=1)
