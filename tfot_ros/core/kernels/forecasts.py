"""Forecasts from the estimates of n targets, with a margin for what they may do next.

``means`` are the coefficients, (n, terms, d), and ``covariances`` those of their flat form. A
margin is a factor on the variance of the motion, and a further agility.
"""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array, determinant, identity, mahalanobis, outer
from tfot_ros.core.fit import basis, covariance_at, for_each_axis, straying_variance


def widen(
    covariances: Array,
    agilities: Array,
    variances: Array,
    axes: int,
    factor: float,
    added: float,
    own_share: float,
) -> tuple[Array, Array]:
    """The covariances and agilities under one margin. The position's deviation stays.

    The further agility is ``added`` q^s v^(1 - s), for an agility q and a noise variance v.
    """
    deviations = np.sqrt(factor) ** (np.arange(covariances.shape[1]) >= axes)
    units = agilities**own_share * variances ** (1 - own_share)
    return covariances * outer(deviations), factor * agilities + added * units


def evaluate(
    means: Array, covariances: Array, lags: Array, agilities: Array
) -> tuple[Array, Array, Array]:
    """The position, velocity and position's covariance of each, so many s on."""
    rows, slopes = (basis(lags, means.shape[1] - 1, derivative) for derivative in (0, 1))
    return (
        (rows[:, None] @ means)[:, 0],
        (slopes[:, None] @ means)[:, 0],
        covariance_at(rows, covariances, agilities * straying_variance(lags)),
    )


def forecast_distances(
    means: Array,
    covariances: Array,
    lags: Array,
    agilities: Array,
    variances: Array,
    positions: Array,
    noise: Array,
    factors: Array,
    added: Array,
    own_share: float,
) -> Array:
    """(n, margins): the squared Mahalanobis distance of a detection, so many s on, from each
    forecast as ``widen`` makes it with each of these factors and additions."""
    count, terms, axes = means.shape
    rows = basis(lags, terms - 1)
    errors = positions - (rows[:, None] @ means)[:, 0]
    # The position's part H_0 and the motion's H_1 give (H_0 + H_1 root) P (H_0 + H_1 root)^T.
    is_motion = np.arange(terms) > 0
    design = for_each_axis(rows[:, None] * [~is_motion, is_motion], axes)
    parts = (design @ covariances @ design.swapaxes(1, 2)).reshape(count, 2, axes, 2, axes)
    roots = np.sqrt(factors)[:, None] ** [0, 1]
    spreads = np.tensordot(parts, outer(roots), ((1, 3), (1, 2))).transpose(0, 3, 1, 2)
    units = agilities**own_share * variances ** (1 - own_share)
    widened = np.outer(agilities, factors) + np.outer(units, added)
    straying = (widened * straying_variance(lags)[:, None])[..., None, None] * identity(axes)
    return mahalanobis(errors[:, None], spreads + straying + noise[:, None])[0]


def are_sound(covariances: Array) -> Array:
    """Whether each is finite, symmetric and positive definite, by more than rounding could undo.
    Absurd input spoils that."""
    sound = np.ones(len(covariances), bool)
    for size in range(2, covariances.shape[1] + 1):
        block = covariances[:, :size, :size]
        scale, skew = block.trace(0, 1, 2), np.abs(block[:, -1] - block[..., -1]).sum(axis=1)
        sound &= (determinant(block) > 1e-14 * scale**size) & (skew < 1e-7 * scale)
    return sound
