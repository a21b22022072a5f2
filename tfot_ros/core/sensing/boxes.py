"""How far the boxes of one scan cover each other."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array, nearest

NEIGHBOURS = 4


def overlaps(
    centre: Array, sides: Array, yaws: Array | None, scores: Array | None, classes: Array | None
) -> Array:
    """Each box's greatest intersection over union with a better one of its class."""
    others = nearest(centre, centre, NEIGHBOURS)
    offsets, their = centre.take(others, 0) - centre[:, None], sides.take(others, 0)
    if yaws is not None:
        turn = np.exp(-1j * np.where(np.isnan(yaws), 0, yaws))[:, None]
        turned = (offsets[..., 0] + 1j * offsets[..., 1]) * turn
        offsets[..., 0], offsets[..., 1] = turned.real, turned.imag
        is_across = np.cos(2 * (yaws[others] - yaws[:, None])) < 0
        their[is_across, :2] = their[is_across, 1::-1]
    rank = np.arange(len(centre)) if scores is None else (-scores).argsort(kind="stable").argsort()
    is_rival = rank[others] < rank[:, None]
    if classes is not None:
        is_rival &= classes[others] == classes[:, None]
    shares = intersection_over_union(offsets, sides[:, None], their)
    return np.fmax.reduce(is_rival * shares, 1, initial=0)


def intersection_over_union(offsets: Array, sides: Array, other_sides: Array) -> Array:
    """Of parallel boxes whose centres are these offsets apart: (..., d) to (...)."""
    shared = np.minimum((sides + other_sides) / 2 - np.abs(offsets), np.minimum(sides, other_sides))
    volume = np.maximum(shared, 0).prod(axis=-1)
    return volume / (sides.prod(axis=-1) + other_sides.prod(axis=-1) - volume)
