"""The points nearest a place, and how densely they lie about it."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree, distance

from tfot_ros.core.arrays import Array, determinant, dot, identity, mean_variance, total

FARTHEST = 1e99
"""Greater coordinates count as this, and so does NaN, so that all distances can be compared."""
_ALL_PAIRS_UP_TO = 4000
_MOST_TIES = 64
# The volume of a ball is this factor times sqrt(det) of the scatter of points that fill it.
_VOLUME = {2: 4 * math.pi, 3: 4 / 3 * math.pi * 5**1.5}


def in_order(points: Array, largest: float) -> Array:
    """The rows of the points whose coordinates are all under this size, sorted by the last
    coordinate and then by those before it."""
    rows = np.lexsort(points.T)
    return rows[(np.abs(points[rows]) < largest).all(axis=1)]


def close_pairs(points: Array, squared: float) -> int:
    """How many pairs are less than this squared distance apart."""
    return int(np.count_nonzero(distance.pdist(points, "sqeuclidean") < squared))


def nearest(points: Array, queries: Array, count: int) -> Array:
    """Rows of the ``count`` points nearest each query, or of all if they are no more: the nearest
    first, and of equals the earlier."""
    points, queries = (np.fmax(np.fmin(each, FARTHEST), -FARTHEST) for each in (points, queries))
    if len(points) <= count or len(points) * len(queries) <= _ALL_PAIRS_UP_TO:
        return distance.cdist(queries, points, "sqeuclidean").argsort(kind="stable")[:, :count]
    tree = cKDTree(points, balanced_tree=False, compact_nodes=False)
    distances, rows = tree.query(queries, count + 1)
    if (is_tied := (np.diff(distances) == 0).any(axis=1)).any():
        more = tree.query(queries[is_tied], min(count + _MOST_TIES, len(points)))[1]
        offsets = points[more] - queries[is_tied, None]
        order = np.lexsort((more, dot(offsets, offsets)))[:, : count + 1]
        rows[is_tied] = np.take_along_axis(more, order, axis=1)
    return rows[:, :count]


def shared_offset(
    forecasts: Array, spreads: Array, variances: Array, places: Array, gate: float
) -> tuple[int, Array, float, float]:
    """How the places nearest these forecasts lie off them. Each one's variance is its own and the
    mean of its spread's, and it has found a place within ``gate`` variances.

    Returns how many have, their weighted mean offset, and the parts of their weighted squares that
    this mean explains and leaves.
    """
    offsets = places[nearest(places, forecasts, 1)[:, 0]] - forecasts
    variances = variances + mean_variance(spreads)
    is_found = dot(offsets, offsets) < gate * variances
    offsets, weights = offsets[is_found], 1 / variances[is_found]
    mean = weights @ offsets / weights.sum()
    left = weights @ dot(offsets - mean, offsets - mean)
    return len(weights), mean, weights.sum() * (mean @ mean), float(left)


def local_density(
    points: Array,
    ages: Array,
    queries: Array,
    noise: Array,
    variances: Array,
    count: int,
    finest: float,
    empty_reach: float,
    watched: float,
) -> Array:
    """Per scan and m^d: (k - 1) / (volume * scans), from the k = ``count`` points nearest a query.

    The volume is the ellipsoid that they fill, blurred by ``finest`` deviations of the query's
    noise. The scans are twice their mean age. Points that are lacking count as ``empty_reach``
    deviations away, and the scans are then those ``watched``.
    """
    near, axes = nearest(points, queries, count), queries.shape[1]
    found, offsets = near.shape[1], points[near] - queries[:, None]
    scatter = offsets.swapaxes(1, 2) @ offsets / count + finest**2 * noise
    scans: Array | float = watched
    if found < count:
        reach = scatter.trace(0, 1, 2) + empty_reach**2 * variances
        scatter += ((1 - found / count) * reach)[:, None, None] * identity(axes)
    else:
        scans = 2 * total(ages[near]) / found + 1
        scans /= 1 + (found / len(points)) ** 2 / 2  # of a few, all lie to one side
    # Rounding may leave points on a line with no width at all.
    size = np.maximum(determinant(scatter), variances**axes)
    return max(found - 1, 1) / _VOLUME[axes] / (np.sqrt(size) * scans)


def moderated(local: Array, typical: float, above: float, below: float) -> Array:
    """The typical density, as far as each local estimate allows, which chance alone may put these
    factors above or below it."""
    dense = np.minimum(local * local / (above**2 * typical), local)
    return np.minimum(np.maximum(typical, dense), local * below)
