"""Sets of a range sensor's returns: their outlines, whose they are, and which belong together.

A partition is some rows, set after set, and the count of each set. A set's outline is an octagon:
its least and then its greatest coordinates along four directions, 45 degrees apart.
"""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.arrays import Array

NOBODY = -1
_HALF = math.sqrt(0.5)
_DIRECTIONS = np.array([[1, _HALF, 0, -_HALF], [0, _HALF, 1, _HALF]])


def partition(points: Array, rows: Array, labels: Array) -> tuple[Array, Array, Array, Array]:
    """Of these rows, by their labels and in their order: the rows, the counts, the outlines, and
    the greatest width of each."""
    rows, counts = rows[labels.argsort(kind="stable")], np.unique(labels, return_counts=True)[1]
    starts, along = counts.cumsum() - counts, points[rows].dot(_DIRECTIONS)
    lows, highs = np.minimum.reduceat(along, starts), np.maximum.reduceat(along, starts)
    return rows, counts, np.hstack([lows, highs]), (highs - lows).max(axis=1)


def set_means(values: Array, rows: Array, counts: Array) -> Array:
    """Of each column of the values, in each set: (columns, sets)."""
    return np.add.reduceat(values[rows], counts.cumsum() - counts).T / counts


def commonest(owners: Array, rows: Array, counts: Array) -> Array:
    """The owner that most of each set's rows have, the first of equals. ``NOBODY`` has no vote."""
    sets = np.split(owners[rows], counts.cumsum())[:-1]
    return np.array([np.bincount(each + 1, each > NOBODY).argmax() - 1 for each in sets], int)


def nearest_boxes(points: Array, boxes: Array, handicaps: Array, reach: float) -> Array:
    """For each point, the box within reach whose distance plus handicap is least, or ``NOBODY``.

    A box is its middle's x and y, its length, its width and its yaw.
    """
    owners, least = np.full(len(points), NOBODY), np.full(len(points), np.inf)
    for row, (x, y, length, width, yaw) in enumerate(boxes.tolist()):
        dx, dy, cos, sin = points[:, 0] - x, points[:, 1] - y, np.cos(yaw), np.sin(yaw)
        along = np.maximum(np.abs(cos * dx + sin * dy) - length / 2, 0)
        across = np.maximum(np.abs(cos * dy - sin * dx) - width / 2, 0)
        apart = np.sqrt(along**2 + across**2)
        is_best = (apart < reach) & (apart + handicaps[row] < least)
        owners[is_best], least[is_best] = row, apart[is_best] + handicaps[row]
    return owners


def united(outlines: Array, owners: Array, widest: Array, gap: float, shared: float) -> Array:
    """A label for each set, after joining those less than ``gap`` apart, the nearest first.

    Sets of one owner count as nearer by ``gap``. A union must be narrower than the greatest of its
    sets' ``widest``, or than ``shared`` if it has two owners. A set whose widest is 0 stays alone.
    """
    gaps = (outlines[:, None, :4] - outlines[:, 4:]).max(axis=2)
    gaps = np.maximum(gaps, gaps.T) - gap * ((owners[:, None] == owners) & (owners != NOBODY))
    firsts, seconds = np.triu((gaps < gap) & (widest[:, None] > 0) & (widest > 0), 1).nonzero()
    labels, lows, highs = np.arange(len(owners)), outlines[:, :4].copy(), outlines[:, 4:].copy()
    owners, widest = owners.copy(), widest.copy()
    for pair in gaps[firsts, seconds].argsort(kind="stable").tolist():
        one, other = both = [labels[firsts[pair]], labels[seconds[pair]]]
        if one != other:
            low, high = lows[both].min(axis=0), highs[both].max(axis=0)
            has_two_owners = NOBODY != owners[one] != owners[other] != NOBODY
            if (high - low).max() < (shared if has_two_owners else widest[both].max()):
                lows[one], highs[one], labels[labels == other] = low, high, one
                owners[one], widest[one] = owners[both].max(), widest[both].max()
    return labels
