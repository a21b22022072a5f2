"""Kalman filters, one for each of n targets and k modes, whose state is m coefficients.

``means`` are c, (n, k, m); ``covariances`` are P, (n, k, m, m); and ``weights`` are (n, k).
"""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import (
    Array,
    determinant,
    dot,
    identity,
    inverse,
    mahalanobis,
    outer,
    student,
    total,
)
from tfot_ros.core.kernels.neighbours import nearest


def scaled(covariances: Array, factor: float, stretch: Array) -> tuple[Array, Array]:
    """Each, (n, d, d), times the factor, and its deviations times the stretch, (d or 1,); and the
    geometric mean of its variances along its own axes then."""
    after = factor * outer(stretch) * covariances
    return after, determinant(after) ** (1 / after.shape[1])


def elongation(covariances: Array, variances: Array) -> float:
    """The mean square of their eigenvalues over that of these variances: 1 if all are round."""
    return float(np.vdot(covariances, covariances) / (covariances.shape[1] * variances @ variances))


def start(
    positions: Array, noise: Array, variances: Array, at_rest: Array, tracks: Array, spread: float
) -> tuple[Array, Array]:
    """The means and covariances after one detection each.

    ``at_rest``, (k, m), are the coefficients' variances if the detection's is 1. The last mode has
    the velocity of the nearest of the ``tracks``, (t, m), to within the share ``spread`` of it.
    """
    (count, axes), size = positions.shape, at_rest.shape[1]
    means = np.zeros((count, *at_rest.shape))
    diagonals = variances[:, None, None] * at_rest
    means[..., :axes] = positions[:, None]
    if size > axes and len(tracks):
        flows = tracks[nearest(tracks[:, :axes], positions, 1)[:, 0], axes : 2 * axes]
        means[:, -1, axes : 2 * axes] = flows
        diagonals[:, -1, axes : 2 * axes] += spread**2 * dot(flows, flows)[:, None]
    covariances = np.where(identity(size), diagonals[..., None], 0)
    covariances[..., :axes, :axes] = noise[:, None]
    return means, covariances


def predict(
    means: Array, covariances: Array, transition: Array, noise: Array, scales: Array, ladder: Array
) -> tuple[Array, Array]:
    """A c, and A P A^T + q Q, where q is the target's scale times the mode's rung of the ladder.

    A is upper triangular with ones on its diagonal, as a polynomial's is.
    """
    moved = transition @ covariances @ transition.T
    added = np.outer(scales, ladder)[..., None, None] * noise
    return means @ transition.T, (moved + moved.swapaxes(2, 3)) / 2 + added


def project(means: Array, covariances: Array, design: Array) -> tuple[Array, Array]:
    """H c and H P H^T, for an H of (r, m)."""
    return means @ design.T, design @ covariances @ design.T


def average(means: Array, weights: Array) -> Array:
    """The mean of each mixture, (n, m)."""
    return (weights[:, None] @ means)[:, 0]


def likeliest(covariances: Array, weights: Array, rows: Array) -> Array:
    """Those of these targets in their likeliest modes."""
    return covariances[rows, weights[rows].argmax(axis=1)]


def drawn(means: Array, positions: Array, shares: Array) -> Array:
    """Coefficients, (n, m), whose first d have gone these shares, (d or 1,), of the way there."""
    after, axes = means.copy(), positions.shape[1]
    after[:, :axes] += shares * (positions - means[:, :axes])
    return after


def likelihoods(
    forecasts: Array,
    spreads: Array,
    priors: Array,
    positions: Array,
    noise: Array,
    degrees_of_freedom: float,
    gate: float,
) -> tuple[Array, Array, Array]:
    """Of c detections for each target: Student's t about H c, with the scale H P H^T + R.

    ``positions`` are (n, c, d), and ``priors`` the modes' weights, (n, c or 1, k). A mode gives
    nothing beyond the squared distance ``gate``. Returns the mixture's density, (n, c); and for
    each pair, (n c, k), each mode's share of it, and the factor by which an outlier inflates R.
    """
    axes, modes = positions.shape[2], forecasts.shape[1]
    offsets = positions[:, :, None] - forecasts[:, None]
    squared, determinants = mahalanobis(offsets, noise[:, :, None] + spreads[:, None])
    parts = priors * student(squared, determinants, axes, degrees_of_freedom)
    parts[squared > gate] = 0
    density = total(parts)
    inflations = np.maximum((degrees_of_freedom + squared) / (degrees_of_freedom + axes), 1)
    return density, (parts / density[..., None]).reshape(-1, modes), inflations.reshape(-1, modes)


def correct(
    means: Array,
    covariances: Array,
    design: Array,
    measured: Array,
    noise: Array,
    inflations: Array,
    straying: Array,
    wobbles: Array,
    real_share: float,
) -> tuple[Array, Array]:
    """Take in y = H c + v: with G = P H^T (H P H^T + R)^-1, c + G (y - H c) and P - G H P.

    H is (n or 1, r, m), and y is (n, r). R is ``noise``, (n, r, r), times ``inflations``, plus the
    variance ``straying``, both (n or 1, k or 1). Of ``wobbles``, (n or 1, r, r), the share
    ``real_share`` is added to P's first r coefficients before, and the rest to R.
    """
    design, rank, covariances = design[:, None], design.shape[1], covariances.copy()
    covariances[..., :rank, :rank] += real_share * wobbles[:, None]
    noise = inflations[..., None, None] * noise[:, None] + (1 - real_share) * wobbles[:, None]
    cross = design @ covariances
    spread = cross @ design.swapaxes(2, 3) + noise + straying[..., None, None] * identity(rank)
    gain = cross.swapaxes(2, 3) @ inverse(spread)
    innovation = measured[:, None, :, None] - design @ means[..., None]
    return means + (gain @ innovation)[..., 0], covariances - gain @ cross


def interact(
    means: Array,
    covariances: Array,
    weights: Array,
    transitions: Array,
    kinds: Array,
    axes: int,
    speedups: Array,
) -> tuple[Array, Array, Array, Array, Array]:
    """Start each mode from those that it may come from, by the matrix ``transitions[kind]``, once
    the velocity has been multiplied by the target's speedup, (n or 1,).

    Returns the new means, covariances and weights; and the whole mixture's mean and covariance.
    """
    scaling = np.ones((len(speedups), 1, means.shape[2]))
    scaling[..., axes : 2 * axes] = speedups[:, None, None]
    modes = means * scaling, (covariances + covariances.swapaxes(2, 3)) * (outer(scaling) / 2)
    joint = weights[..., None] * transitions[kinds.astype(int)]
    after = joint.sum(axis=1)
    mean, covariance = _matched(*modes, weights[:, None])
    mixed = _matched(*modes, joint.swapaxes(1, 2) / after[..., None])
    return *mixed, after, mean[:, 0], covariance[:, 0]


def rescale(
    scales: Array, variances: Array, per_variance: float, slack: float, weights: Array, rates: Array
) -> tuple[Array, Array]:
    """The scales, held within the factor ``slack`` of those that suit these noise variances; a
    scale of 0 is none yet. Also each one times its mean of the modes' ``rates`` to the fourth."""
    fresh = per_variance * variances
    scales = np.where(scales, np.minimum(np.maximum(scales, fresh / slack), fresh * slack), fresh)
    return scales, scales * (weights @ rates) ** 4


def _matched(means: Array, covariances: Array, shares: Array) -> tuple[Array, Array]:
    """Gaussian j has the mean and covariance of the mixture ``shares[:, j]``."""
    count, modes, size = means.shape
    origin = means[:, -1:]  # far from it, squares would lose the covariance
    offsets = means - origin
    first = shares @ offsets
    second = shares @ (covariances + outer(offsets)).reshape(count, modes, size * size)
    return origin + first, second.reshape(*first.shape, size) - outer(first)
