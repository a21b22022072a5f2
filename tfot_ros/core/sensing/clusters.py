"""Merge the several returns that one object gives in a scan into one detection."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array, dot, mahalanobis, outer
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.track import Track

LINKS = 32
"""A return is tried against this many others, the nearest."""
APART = 3.0
"""Tracks whose velocities differ by this many deviations may be different objects."""
PASSING = 3.0
"""In s. They are, if that takes them a cluster's radius apart within this time."""


def merge_returns(returns: Measurements, radius: float, tracks: Sequence[Track]) -> Measurements:
    """One detection for each chain of returns within ``radius`` m of the next.

    It lies at their mean, with the covariance mean(R) + spread / n: one object's errors do not
    average out, and the mean of a wide, sparse cluster wanders.
    """
    if not len(returns):
        return returns
    labels = _parted(chains(returns.position, radius), returns.position, radius, tracks)
    _, labels, counts = np.unique(labels, return_inverse=True, return_counts=True)

    def mean(values: Array) -> Array:
        totals = np.zeros((len(counts), *values.shape[1:]))
        np.add.at(totals, labels, values)
        return (totals.T / counts).T

    position, freedom = mean(returns.position), np.maximum(counts - 1, 1)
    offsets = returns.position - position[labels]
    merit = -dot(offsets, offsets) if returns.score is None else np.nan_to_num(returns.score)
    merged = returns.take(np.lexsort((merit, labels))[counts.cumsum() - 1])
    merged.position, merged.sight, merged.returns = position, mean(returns.sight), counts
    spread = mean(outer(offsets)) / freedom[:, None, None]
    merged.covariance = mean(returns.covariance) + spread
    merged.scatter = spread.diagonal(0, 1, 2) * np.where(counts > 1, counts, np.nan)[:, None]
    if returns.intensity is not None:
        merged.intensity = mean(returns.intensity)
    if returns.range_rate is not None and returns.range_rate_variance is not None:
        merged.range_rate = rate = mean(returns.range_rate)
        spread = np.nan_to_num(mean((returns.range_rate - rate[labels]) ** 2)) / freedom
        merged.range_rate_variance = mean(returns.range_rate_variance) + spread
    return merged


def chains(position: Array, radius: float) -> Array:
    """A label for each point, shared by all that are linked by steps within ``radius``."""
    others = kernels.nearest(position, position, LINKS)
    offsets = position[others] - position[:, None]
    rows, columns = (dot(offsets, offsets) <= radius**2).nonzero()
    graph = csr_matrix((np.ones(len(rows)), (rows, others[rows, columns])), (len(position),) * 2)
    return csgraph.connected_components(graph, directed=False)[1]


def _parted(labels: Array, position: Array, radius: float, tracks: Sequence[Track]) -> Array:
    """Share out a cluster that covers several passing tracks: each return goes to the nearest.

    Tracks that move alike are left to compete for it, since they may be one object.
    """
    tracks = [track for track in tracks if track.detection_rate > 0.5]
    if len(tracks) < 2:
        return labels
    places = np.array([track.position for track in tracks])
    closest = kernels.nearest(position, places, 1)[:, 0]
    is_within = np.linalg.norm(position[closest] - places, axis=1) <= radius
    home, parted = np.where(is_within, labels[closest], -1), labels.copy()
    for label in np.flatnonzero(np.bincount(home[is_within]) > 1):
        distinct: list[int] = []
        for row in np.flatnonzero(home == label).tolist():
            if all(_move_apart(tracks[row], tracks[other], radius) for other in distinct):
                distinct.append(row)
        members = labels == label
        owner = kernels.nearest(places[distinct], position[members], 1)[:, 0]
        parted[members] = len(labels) + np.array(distinct)[owner]
    return parted


def _move_apart(first: Track, second: Track, radius: float) -> bool:
    if np.linalg.norm(first.velocity - second.velocity) * PASSING < radius:
        return False
    doubt = sum(track.trajectory.velocity_covariance(track.time) for track in (first, second))
    doubt = doubt + 1e-30 * np.eye(len(first.velocity))  # order 0 knows no velocity
    return bool(mahalanobis(first.velocity - second.velocity, doubt)[0] > APART**2)
