"""See, without being told, that each object gives several returns, and how far apart they lie."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from tfot_ros.core.arrays import Array, dot, mean_variance
from tfot_ros.core.sensing.clusters import chains
from tfot_ros.core.sensing.detections import Detections

LEAST_POINTS, MOST_POINTS = 4, 300
"""Of a scan that can tell, and that are looked at."""
FLEETING = 0.6
"""Returns come and go: the last scan's lie no nearer than this share of the way to a neighbour."""
IRREGULAR = 1.6
"""The quartiles of their spacing differ by this factor, where a formation's are alike."""
CLUMPED, TIGHT = 0.4, 4.0
"""Their spacing is under this share of an even scatter's, and under so many noise deviations."""
INSEPARABLE = 0.15
"""In noise deviations: a spacing that needs no clumping to tell."""
STEPS, SPREADS = 3.0, 2.5
"""The radius is at least so many times the way to the last scan's returns, and a clump's spread."""
WIDEST = 10.0
"""In noise deviations. Along a shore, each wider radius would find a wider clump."""


def clump_radius(scans: Sequence[Detections]) -> float:
    """A ``cluster_radius`` for these scans, in m; 0 if their points are objects of their own."""
    scans = [scan for scan in scans if len(scan) >= LEAST_POINTS]
    if len(scans) < 2 or any(s.size is not None or s.class_id is not None for s in scans):
        return 0.0
    clouds = [scan.position[:MOST_POINTS] for scan in scans]
    trees = [cKDTree(cloud) for cloud in clouds]
    apart = np.concatenate([tree.query(tree.data, 2)[0][:, 1] for tree in trees])
    if not (apart := apart[apart > 0]).size:
        return 0.0
    near, spacing, far = np.quantile(apart, [0.25, 0.5, 0.75])
    noise = float(np.sqrt(np.median(mean_variance(scans[-1].covariance))))
    if spacing > TIGHT * noise or far < IRREGULAR * near:
        return 0.0
    moved = np.concatenate([before.query(after.data)[0] for before, after in pairwise(trees)])
    everything = np.concatenate(clouds)
    sides = np.sqrt(12 * np.linalg.eigvalsh(np.cov(everything.T))[-2:].clip(0))
    even = np.sqrt(sides.prod() * len(clouds) / len(everything)) / 2
    is_clumped = spacing < max(CLUMPED * even, INSEPARABLE * noise)
    if not is_clumped or np.quantile(moved, 0.25) < FLEETING * near:
        return 0.0
    radius = STEPS * max(spacing, float(np.median(moved)))
    for _ in range(3):
        radius = max(radius, SPREADS * float(np.median([_spread(c, radius) for c in clouds])))
    return min(radius, WIDEST * noise)


def _spread(points: Array, radius: float) -> float:
    """The root mean square distance of the largest clump's points from their middle."""
    labels = chains(points, radius)
    clump = points[labels == np.bincount(labels).argmax()]
    offsets = clump - clump.mean(axis=0)
    return float(np.sqrt(dot(offsets, offsets).mean()))
