"""Notice that a sensor moves in the frame that it is tracked in, where nothing is background."""

from __future__ import annotations

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array, dot, thinned, unit
from tfot_ros.core.sensing.clusters import chains
from tfot_ros.frontends.range_sensors.sweep import Sweep

PERIOD = 0.45
"""In s: the least time between two sweeps that are compared."""
CELL = 0.15
"""In m. One return of each cell counts, so that near things do not outweigh the walls."""
MOST_POINTS = 150
FEWEST_POINTS = 8
NEAR = 0.6
"""In m: how far a return may lie from its counterpart."""
FITS = 0.06
"""In m: one that is no further off the other's surface has stayed on it."""
STAYING = 1 / 3
"""The sensor has moved if less than this share has stayed,"""
BETTER = 0.08
"""or if this share more has, once a motion of the sensor is allowed for."""
ITERATIONS = 4
SURROUNDING = 2.0
"""In rad: returns that fill more of the view are of the surroundings."""
SECTOR = 0.25
"""In rad: the steps in which that is counted."""
PASSERS = 3
"""More things than this are taken for surroundings too."""
APART = 1.0
"""In m: how far they must lie from each other."""
SIGNS = 2
"""Comparisons in a row that must show it."""
CALM = 20
"""And those that must not, before it counts as standing again."""


class Steadiness:
    def __init__(self) -> None:
        self.is_moving = False
        self._against = 0
        """Comparisons in a row that have spoken against that verdict."""
        self._earlier: Sweep | None = None

    def note(self, sweep: Sweep) -> None:
        if self._earlier is not None and sweep.time - self._earlier.time < PERIOD:
            return
        earlier, self._earlier = self._earlier, sweep
        samples = thinned(sweep.points[sweep.is_measured], CELL, MOST_POINTS)
        if earlier is None or min(len(samples), len(earlier)) < FEWEST_POINTS:
            return
        has_moved = _has_moved(samples, earlier)
        if has_moved and not _is_a_scene(samples - sweep.origin):
            return
        self._against = self._against + 1 if has_moved != self.is_moving else 0
        if self._against == (CALM if self.is_moving else SIGNS):
            self.is_moving, self._against = not self.is_moving, 0


def _is_a_scene(sights: Array) -> bool:
    """A few things in the open may all be passing by."""
    sectors = np.unique(np.arctan2(sights[:, 1], sights[:, 0]) // SECTOR)
    return len(sectors) * SECTOR > SURROUNDING or chains(sights, APART).max() >= PASSERS


def _has_moved(points: Array, earlier: Sweep) -> bool:
    """By point-to-line ICP, which people who walk past a standing sensor cannot improve."""
    shares = []
    for _ in range(ITERATIONS):
        normals, errors, is_paired = _against_surfaces(points, earlier)
        shares.append(np.mean(is_paired & (np.abs(errors) < FITS)))
        if not STAYING <= shares[0] < 1 - BETTER:
            break
        turned = (points - earlier.origin)[:, ::-1] * (-1, 1)
        slopes = np.column_stack([normals, dot(normals, turned)])[is_paired]
        step = np.linalg.solve(slopes.T @ slopes + 1e-3 * np.eye(3), -errors[is_paired] @ slopes)
        points = points + step[:2] + step[2] * turned
    return bool(shares[0] < STAYING or max(shares) > shares[0] + BETTER)


def _against_surfaces(points: Array, earlier: Sweep) -> tuple[Array, Array, Array]:
    """The normal of the surface nearest each point, the distance along it, and whether it is near.

    A return that lies on no surface is its own, and faces the point.
    """
    rows, known = kernels.nearest(earlier.points, points, 1)[:, 0], earlier.points
    offsets, labels = points - known[rows], earlier.surfaces
    reach = np.ceil(CELL / (earlier.spacing * earlier.ranges[rows] + 1e-3)).astype(int)
    first = np.maximum(rows - reach, labels.searchsorted(labels[rows]))
    last = np.minimum(rows + reach, labels.searchsorted(labels[rows], "right") - 1)
    chords = known[last] - known[first]
    is_surface = (dot(chords, chords) > CELL**2) & earlier.is_opaque
    normals = unit(np.where(is_surface[:, None], chords[:, ::-1] * (1, -1), offsets))
    return normals, dot(normals, offsets), dot(offsets, offsets) < NEAR**2
