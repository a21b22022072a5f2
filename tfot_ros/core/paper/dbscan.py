"""The paper's detector: DBSCAN over a window of scans, under the cannot-link rule."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from tfot_ros.core.arrays import Array, mahalanobis

MAX_LINKS = 200_000
"""With more neighbours than this, everything touches everything and no cluster means a target."""


def find_clusters(
    scan: Array,
    position: Array,
    covariance: Array,
    gate: float,
    least_size: int,
    taken: Sequence[int] = (),
) -> list[Array]:
    """The rows of each chain of neighbours that spans ``least_size`` scans, one row a scan.

    Detections of different scans are neighbours if (y_i - y_j)^T R^-1 (y_i - y_j) <= gate^2,
    where R is the mean of their covariances. The rows in ``taken`` are left out.
    """
    if len(scan) < least_size:
        return []
    links, lengths = _links(scan, position, covariance, gate, least_size - 1)
    if taken and len(links):
        is_free = np.ones(len(scan), bool)
        is_free[taken] = False
        kept = is_free[links[:, 0]] & is_free[links[:, 1]]
        links, lengths = links[kept], lengths[kept]
    if len(links) < least_size - 1 or _widest_link(links) < min(least_size, 4):
        return []  # which spares nearly all scans the millisecond that DBSCAN takes
    labels = _dbscan(len(scan), links, lengths, gate)
    clusters = []
    for label in np.flatnonzero(np.bincount(labels) >= least_size):
        members = np.flatnonzero(labels == label)
        if len(set(scan[members])) == len(members):
            clusters.append(members)
        else:
            inside = labels[links[:, 0]] == label
            clusters += _split(members, scan, links[inside][np.argsort(lengths[inside])])
    return [rows for rows in clusters if len(rows) >= least_size and rows[0] not in taken]


def _links(
    scan: Array, position: Array, covariance: Array, gate: float, least: int
) -> tuple[Array, Array]:
    """Pairs of neighbours, (n, 2), and their Mahalanobis distances; none if under ``least``."""
    tree = cKDTree(position, balanced_tree=False, compact_nodes=False)
    reach = gate * math.sqrt(position.shape[1] * covariance.max())  # the trace bounds each axis
    if len(scan) ** 2 > MAX_LINKS and tree.count_neighbors(tree, reach) > MAX_LINKS + len(scan):
        return np.empty((0, 2), int), np.empty(0)
    pairs = tree.query_pairs(reach, output_type="ndarray")
    if len(pairs) < least:
        return pairs[:0], np.empty(0)
    first, second = pairs.T
    noise = (covariance[first] + covariance[second]) / 2
    lengths = np.sqrt(mahalanobis(position[first] - position[second], noise)[0])
    linked = (lengths <= gate) & (scan[first] != scan[second])
    return pairs[linked], lengths[linked]


def _widest_link(links: Array) -> int:
    """Most detections on or next to one link. Any chain of four or more has a link with four."""
    around: dict[int, set[int]] = defaultdict(set)
    for first, second in (pairs := links.tolist()):
        around[first].add(second)
        around[second].add(first)
    return max((len(around[first] | around[second]) for first, second in pairs), default=1)


def _dbscan(count: int, links: Array, lengths: Array, gate: float) -> Array:
    """A label for each detection. A moving target forms a chain, so every point is a core point."""
    from scipy.sparse import csr_matrix
    from sklearn.cluster import DBSCAN

    # The graph holds each point's own distance and rising rows, as scikit-learn wants them.
    rows = np.concatenate([np.arange(count), *links.T])
    columns = np.concatenate([np.arange(count), *links.T[::-1]])
    distances = np.concatenate([np.zeros(count), lengths, lengths])
    order = np.lexsort((distances, rows))
    starts = np.searchsorted(rows[order], np.arange(count + 1))
    graph = csr_matrix((distances[order], columns[order], starts), shape=(count, count))
    return DBSCAN(eps=gate, min_samples=1, metric="precomputed").fit_predict(graph)


def _split(members: Array, scan: Array, links: Array) -> list[Array]:
    """Join along the links in turn, except where two detections of one scan would meet."""
    chain_of = {row: {scan[row]: row} for row in members.tolist()}
    for first, second in links.tolist():
        chain, other = chain_of[first], chain_of[second]
        if chain.keys().isdisjoint(other):
            chain.update(other)
            chain_of.update(dict.fromkeys(other.values(), chain))
    chains = {id(chain): chain for chain in chain_of.values()}
    return [np.sort(list(chain.values())) for chain in chains.values()]
