"""How alike each true object is to each estimate, from 0 to 1."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.snapshot import Snapshot


def similarity(truth: Snapshot, estimates: Snapshot, near: float) -> Array:
    """(true, estimated): IoU where both have a box, else 1 - distance / near, but at least 0.

    Only the axes that both have count.
    """
    axes = min(truth.positions.shape[1], estimates.positions.shape[1])
    offsets = estimates.positions[None, :, :axes] - truth.positions[:, None, :axes]
    closeness = np.maximum(1 - np.linalg.norm(offsets, axis=2) / near, 0)
    if truth.sizes is None or estimates.sizes is None:
        return closeness
    overlap = _intersection_over_union(truth, truth.sizes, estimates, estimates.sizes, offsets)
    return np.where(np.isnan(overlap), closeness, overlap)


def _intersection_over_union(
    first: Snapshot, first_sizes: Array, second: Snapshot, second_sizes: Array, offsets: Array
) -> Array:
    """Of areas, or of volumes if both have heights. NaN where a size is missing."""
    axes = min(first_sizes.shape[1], second_sizes.shape[1], offsets.shape[2])
    one, other, offsets = first_sizes[:, None, :axes], second_sizes[:, :axes], offsets[..., :axes]
    sides = np.clip((one + other) / 2 - np.abs(offsets), 0, np.minimum(one, other))
    area = sides[..., 0] * sides[..., 1]
    if first.yaws is not None or second.yaws is not None:
        area = _shared_areas(first.outlines(), second.outlines())
    shared = area * sides[..., 2:].prod(axis=2)
    return shared / np.maximum(one.prod(axis=2) + other.prod(axis=1) - shared, 1e-300)


def _shared_areas(first: Array, second: Array) -> Array:
    """For each pair of outlines (n, 4, 2) and (m, 4, 2)."""
    low = np.maximum(first.min(axis=1)[:, None], second.min(axis=1))
    high = np.minimum(first.max(axis=1)[:, None], second.max(axis=1))
    areas = np.zeros(low.shape[:2])
    for row, column in np.argwhere((low < high).all(axis=2)):
        origin = first[row, 0]  # so that far from 0 no digits are lost
        polygon = _clipped(first[row] - origin, second[column] - origin)
        areas[row, column] = _cross(polygon, np.roll(polygon, -1, axis=0)).sum() / 2
    return areas


def _clipped(polygon: Array, window: Array) -> Array:
    """The part of a polygon within a convex, counter-clockwise one (Sutherland and Hodgman)."""
    for start, end in zip(window, np.roll(window, -1, axis=0), strict=True):
        depths, kept = _cross(end - start, polygon - start), []
        for index, (corner, depth) in enumerate(zip(polygon, depths, strict=True)):
            before, depth_before = polygon[index - 1], depths[index - 1]
            if depth * depth_before < 0:
                kept.append(before + (corner - before) * depth_before / (depth_before - depth))
            if depth >= 0:
                kept.append(corner)
        polygon = np.reshape(kept, (-1, 2))
    return polygon


def _cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
