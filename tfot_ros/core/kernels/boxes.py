"""The geometry of boxes. ``sides`` are (..., d), and NaN where one is unknown."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array, identity, total
from tfot_ros.core.kernels.neighbours import nearest


def overlaps(
    centres: Array, sides: Array, yaws: Array, scores: Array, classes: Array, count: int
) -> Array:
    """Each box's greatest intersection over union with a better one of its class, among the
    ``count`` nearest. Of equal scores the earlier is better, and NaN is the worst. The other box
    is taken to lie along this one's yaw, or across it."""
    others = nearest(centres, centres, count)
    offsets, their = centres[others] - centres[:, None], sides[others]
    turn = np.exp(-1j * np.where(np.isnan(yaws), 0, yaws))[:, None]
    turned = (offsets[..., 0] + 1j * offsets[..., 1]) * turn
    offsets[..., 0], offsets[..., 1] = turned.real, turned.imag
    is_across = np.cos(2 * (yaws[others] - yaws[:, None])) < 0
    their[is_across, :2] = their[is_across, 1::-1]
    rank = (-np.fmax(scores, -np.inf)).argsort(kind="stable").argsort()
    is_rival = (rank[others] < rank[:, None]) & (classes[others] == classes[:, None])
    shares = intersection_over_union(offsets, sides[:, None], their)
    return np.fmax.reduce(is_rival * shares, 1, initial=0)


def box_covariances(sides: Array, is_turned: bool, factor: float, otherwise: Array) -> Array:
    """Of each centre: the factor times each side's square, or a turned box's mean side's.

    No side counts as under a third of the mean. A box with no side gets ``otherwise``.
    """
    mean = mean_sides(sides)[:, None]
    lengths = np.maximum(np.where((sides > 0) & (not is_turned), sides, mean), mean / 3)
    variances = factor * lengths[..., None] ** 2
    return np.where(variances[:, :1] > 0, variances * identity(sides.shape[1]), otherwise)


def wobbles(before: Array, sides: Array) -> Array:
    """The covariance of an upright box's centre, as its sides change from ``before``, (n, d), to
    each of these, (n, c, d): if one edge makes the whole change, the centre moves by half of it."""
    change = (sides - before[:, None]) / 2
    return np.where(identity(sides.shape[2]), np.fmax(change * change, 0)[..., None], 0)


def mean_sides(sides: Array) -> Array:
    """The geometric mean of each box's known sides; NaN where there is none."""
    is_side = sides > 0
    return np.exp(total(np.log(np.where(is_side, sides, 1))) / total(is_side))


def intersection_over_union(offsets: Array, sides: Array, other_sides: Array) -> Array:
    """Of parallel boxes whose centres are these offsets apart: (..., d) to (...)."""
    shared = np.minimum((sides + other_sides) / 2 - np.abs(offsets), np.minimum(sides, other_sides))
    volume = np.maximum(shared, 0).prod(axis=-1)
    return volume / (sides.prod(axis=-1) + other_sides.prod(axis=-1) - volume)
