"""IDF1 (Ristani et al., 2016) and HOTA (Luiten et al., 2021): whole identities against the truth.

Each needs the whole run at once, so neither is among the running totals of ``metrics.Score``.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from tfot_ros.core.arrays import Array
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.metrics import Pair
from tfot_ros.evaluation.similarity import similarity

KEYS = ("idf1", "hota", "hota_detection", "hota_association")
ROUNDING = 1e-12
IDF1_THRESHOLD = 0.5 - ROUNDING
HOTA_THRESHOLDS = np.arange(1, 20) / 20 - ROUNDING


def identity_scores(pairs: Sequence[Pair], near: float) -> dict[str, float]:
    """Shares from 0 to 1. NaN if there is no object at all, or an id is twice in one scan."""
    snapshots = [snapshot for pair in pairs for snapshot in pair]
    if not any(len(snapshot.ids) for snapshot in snapshots) or repeated_id(snapshots):
        return dict.fromkeys(KEYS, math.nan)
    candidates = _Candidates(pairs, near)
    return dict(zip(KEYS, (_idf1(candidates), *_hota(candidates)), strict=True))


def repeated_id(snapshots: Sequence[Snapshot]) -> str:
    """Says which id is first in two places at once, if any is."""
    for snapshot in snapshots:
        ids, counts = np.unique(snapshot.ids, return_counts=True)
        if (counts > 1).any():
            return f"id {ids[counts.argmax()]} is there twice at time {snapshot.time:.12g}"
    return ""


class _Candidates:
    """Every target and track that are at all alike in one scan: one entry of each array.

    A link is a target and a track that are candidates in any scan. Only links are counted, so
    memory does not grow with the product of the numbers of identities.
    """

    def __init__(self, pairs: Sequence[Pair], near: float) -> None:
        tracks, track_lives = _numbered([estimates for estimates, _ in pairs])
        targets, target_lives = _numbered([truth for _, truth in pairs])
        self.objects = int(track_lives.sum() + target_lives.sum())
        self.shape = len(target_lives), len(track_lives)
        entries = []
        for (estimates, truth), scan_targets, scan_tracks in zip(
            pairs, targets, tracks, strict=True
        ):
            alike = similarity(truth, estimates, near)
            rows, columns = np.nonzero(alike)
            own = alike[rows, columns]
            rivalry = alike.sum(axis=1)[rows] + alike.sum(axis=0)[columns] - own
            entries.append((scan_targets[rows], scan_tracks[columns], own, own / rivalry))
        self.scan_ends = np.cumsum([len(entry[0]) for entry in entries])
        self.target, self.track, self.similarity, self.share = (
            np.concatenate(column) for column in zip(*entries, strict=True)
        )
        keys = self.target * len(track_lives) + self.track
        _, first, self._link = np.unique(keys, return_index=True, return_inverse=True)
        self._lives = target_lives[self.target[first]] + track_lives[self.track[first]]

    def alignment(self, matches: Array) -> Array:
        """For each entry, its link's matches over the scans that hold its target or its track."""
        together = np.bincount(self._link, matches, minlength=len(self._lives))
        return (together / (self._lives - together))[self._link]


def _numbered(snapshots: Sequence[Snapshot]) -> tuple[list[Array], Array]:
    """Each scan's ids as numbers from 0, and in how many scans each number is."""
    number_of: dict[object, int] = {}
    numbers = [
        np.array([number_of.setdefault(each, len(number_of)) for each in scan.ids.tolist()], int)
        for scan in snapshots
    ]
    return numbers, np.bincount(np.concatenate(numbers))


def _idf1(candidates: _Candidates) -> float:
    """2 IDTP / (true + estimated objects), with each target given one track for the whole run."""
    close = candidates.similarity >= IDF1_THRESHOLD
    if not close.any():
        return 0.0
    places = candidates.target[close], candidates.track[close]
    together = sparse.csr_matrix((np.ones(close.sum()), places), shape=candidates.shape)
    # The solver matches every row, so each target gets a spare track that is worth next to nothing.
    spares = sparse.identity(candidates.shape[0]) * 0.25 / candidates.shape[0]
    worth = sparse.hstack([together, spares], format="csr")
    rows, columns = min_weight_full_bipartite_matching(worth, maximize=True)
    return 2 * math.floor(worth[rows, columns].sum()) / candidates.objects


def _hota(candidates: _Candidates) -> list[float]:
    """sqrt(DetA AssA), DetA and AssA, each a mean over the thresholds of similarity.

    DetA = TP / (TP + FN + FP), and AssA is the mean alignment of the true positives.
    """
    is_matched = _matched(candidates)
    figures = []
    for threshold in HOTA_THRESHOLDS:
        hits = is_matched & (candidates.similarity >= threshold)
        detection = hits.sum() / (candidates.objects - hits.sum())
        association = candidates.alignment(hits)[hits].sum() / max(hits.sum(), 1)
        figures.append([math.sqrt(detection * association), detection, association])
    return np.mean(figures, axis=0).tolist()


def _matched(candidates: _Candidates) -> Array:
    """In each scan, the pairing with the most similarity, weighted by alignment over the run."""
    worth = candidates.similarity * candidates.alignment(candidates.share)
    is_matched = np.zeros(len(worth), bool)
    for entries in np.split(np.arange(len(worth)), candidates.scan_ends[:-1]):
        targets, rows = np.unique(candidates.target[entries], return_inverse=True)
        tracks, columns = np.unique(candidates.track[entries], return_inverse=True)
        table, chosen = np.zeros((2, len(targets), len(tracks)))
        table[rows, columns] = worth[entries]
        chosen[linear_sum_assignment(table, maximize=True)] = 1
        is_matched[entries] = chosen[rows, columns]
    return is_matched
