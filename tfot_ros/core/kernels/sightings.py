"""What earlier sweeps of a range sensor showed at the places of some returns."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from tfot_ros.core.arrays import Array

STATIC, MOVER, THROUGH, SILENT, SILENT_ELSEWHERE = range(5)
"""A sweep had a return there, of the background or else of a mover; beams to both sides went on
to farther returns; or they gave none, from the same viewpoint as now or from another."""
_WIDEST = 0.5
"""In rad: no beam further off a place tells of it."""


def sightings(
    places: Array,
    viewpoints: Array,
    returns: Iterable[Array],
    now: Array,
    tolerance: Array,
    drift: Array,
    enough: int,
) -> Array:
    """How many sweeps showed each of the five things at each place, (n, 5). One in which the place
    was hidden shows none. Counting stops at ``enough`` of ``STATIC``.

    A viewpoint is the sensor's x, y and heading, and the angle between its beams; ``now`` is that
    from which the places were seen. A sweep's returns are sorted, and each is a bearing, a range
    and whether it was a mover's.

    At the range r, a return is at the place if it is within t = ``tolerance`` . (1, r). The place
    has since shifted in the sensor's frame by s = moved + turned r, so it is unsure by
    min(s, t) + ``drift`` . (moved, turned r), all of which must have been seen through.
    """
    counts = np.zeros((len(places), 5), int)
    for viewpoint, own in zip(viewpoints, returns, strict=True):
        rows = np.flatnonzero(counts[:, STATIC] < enough)
        shown = _shown(places[rows], viewpoint, own, now, tolerance, drift)
        counts[rows] += shown[:, None] == np.arange(5)
    return counts


def _shown(
    places: Array, viewpoint: Array, returns: Array, now: Array, tolerance: Array, drift: Array
) -> Array:
    x, y, heading, spacing = viewpoint
    moved = math.hypot(x - now[0], y - now[1])
    turned = abs(math.remainder(heading - now[2], math.tau))
    dx, dy = places[:, 0] - x, places[:, 1] - y
    ranges, bearings = np.sqrt(dx * dx + dy * dy) + 1e-9, np.arctan2(dy, dx)
    near, shift = tolerance[0] + tolerance[1] * ranges, moved + turned * ranges
    doubt = np.minimum(shift, near) + drift[0] * moved + drift[1] * turned * ranges
    at, past = (np.minimum(side / ranges + 1.5 * spacing, _WIDEST) for side in (near, doubt))

    rows, beams, aside = _within(bearings, np.maximum(at, past), returns[:, 0])
    apart, beyond = np.abs(aside), returns[beams, 1] - ranges[rows]
    is_at, is_past = (apart < at[rows]) & (np.abs(beyond) < near[rows]), apart < past[rows]
    shown = np.where(shift < near, SILENT, SILENT_ELSEWHERE)
    shown[np.intersect1d(rows[is_past & (aside < 0)], rows[is_past & (aside >= 0)])] = THROUGH
    shown[rows[is_past & (beyond < (near + doubt)[rows])]] = -1
    shown[rows[is_at]] = MOVER
    shown[rows[is_at & (returns[beams, 2] == 0)]] = STATIC
    return shown


def _within(bearings: Array, widths: Array, beams: Array) -> tuple[Array, Array, Array]:
    """Each pair of a bearing and a beam within its width, as their rows and the angle between."""
    around = np.concatenate([beams - math.tau, beams, beams + math.tau])
    first = around.searchsorted(bearings - widths)
    counts = around.searchsorted(bearings + widths) - first
    rows = np.arange(len(bearings)).repeat(counts)
    found = np.arange(len(rows)) + (first + counts - counts.cumsum())[rows]
    return rows, found % max(len(beams), 1), around[found] - bearings[rows]
