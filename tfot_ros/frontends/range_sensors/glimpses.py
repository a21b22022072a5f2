"""Check what seems a new object against what seemed so before.

A faint or shiny surface answers only now and then, so it also arrives in free space and leaves it.
But it comes back at the same place or, as the sensor moves, along the same line.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import distance

from tfot_ros.core.arrays import Array, dot, unit
from tfot_ros.frontends.range_sensors.grouping import Groups
from tfot_ros.frontends.range_sensors.sweep import Sweep

MOST = 1000
MEMORY = 60.0
"""In s."""
FASTEST = 10.0
"""In m/s. A new object was in the last sweep too, within its span and a step at this speed."""
SAME_PLACE = 0.08
"""In m."""
LINGERING = 0.4
"""In s: what moves has left its place by then."""
TRAIL = 1.5
"""In s: for so long, and within ``NEARBY``, glimpses are taken to be of one thing."""
NEARBY = 1.0
"""In m."""
MIRROR = 0.035
"""In m: how far a reflection in glass lies off the line that is square to the sight."""
GLINT = 0.25
"""In rad: the widest that it appears."""
SLIDING = 0.5
"""It keeps pace with the sensor along that line, to within this share of the speed."""
PATCHY = 0.09
"""In m: how far the patches of a faint wall lie off a line along the sensor's way."""
ON_THE_LINE = 0.6
"""The share of an object's returns, and of its trail, that must. One glimpse may be a stray."""
LANE = 0.4
"""In m: no wall runs nearer than this along the sensor's way."""
DRIVING = 0.1
"""In m/s, of the sensor."""


class Glimpses:
    """Of all that had an object's size, and was not known to move."""

    def __init__(self) -> None:
        self._rows = np.zeros((0, 5))
        """The time, the middle's x and y, whether it seemed to move, and whether it had a track."""
        self._last: Sweep | None = None

    def are_real(self, sweep: Sweep, objects: Groups, is_clear: Array) -> Array:
        """``is_clear`` says of which of them beams that have passed show the motion."""
        if self._last is None:
            return np.zeros(len(is_clear), bool)
        middles, lag = objects.means(sweep.points).T, abs(sweep.time - self._last.time)
        times, places = self._rows[:, 0], self._rows[:, 1:3]
        apart = distance.cdist(middles, places)
        was_near = (apart < (objects.spans + FASTEST * lag)[:, None]) & (times == self._last.time)
        was_here = (apart < SAME_PLACE) & (times < sweep.time - LINGERING) & (self._rows[:, 4] == 0)
        is_real = was_near.any(axis=1) & ~was_here.any(axis=1)
        way = sweep.origin - self._last.origin
        if is_real.any() and math.hypot(*way) > DRIVING * lag:
            rows = ((times > sweep.time - TRAIL) & (self._rows[:, 3] > 0)).nonzero()[0]
            trails = sweep, objects, places[rows], apart[:, rows] < NEARBY
            sights, aside = middles - sweep.origin, unit(way)[::-1] * (1, -1)
            is_wall = _are_narrow(objects, sights) & _are_in_line(*trails, unit(sights), MIRROR)
            is_wall |= ~is_clear & _are_in_line(*trails, np.tile(aside, (len(sights), 1)), PATCHY)
            is_real &= ~is_wall | (np.abs(sights.dot(aside)) < LANE)
        return is_real

    def are_reflections(self, sweep: Sweep, objects: Groups, velocities: Array) -> Array:
        """Of objects that tracks hold, with those velocities: a track that passes near a
        reflection may be drawn over to it, and would then slide along with the sensor for good."""
        found = np.zeros(len(velocities), bool)
        if self._last is None or not (lag := sweep.time - self._last.time):
            return found
        way = (sweep.origin - self._last.origin) / lag
        if math.hypot(*way) > DRIVING:
            sights = objects.means(sweep.points).T - sweep.origin
            normals = unit(sights)
            slides = way - normals * normals.dot(way)[:, None]
            found = dot(velocities - slides, velocities - slides) < SLIDING**2 * dot(slides, slides)
            found &= _are_narrow(objects, sights)
            if found.any():
                found &= _are_flat(sweep, objects, normals, MIRROR)
        return found

    def note(self, sweep: Sweep, middles: Array, seem_to_move: Array, are_tracked: Array) -> None:
        new = np.empty((len(middles), 5))
        new[:, 0], new[:, 1:3], new[:, 3] = sweep.time, middles, seem_to_move
        new[:, 4] = are_tracked
        first = self._rows[:, 0].searchsorted(sweep.time - MEMORY)
        self._rows, self._last = np.concatenate([self._rows[first:], new])[-MOST:], sweep


def _are_narrow(objects: Groups, sights: Array) -> Array:
    return objects.spans**2 < GLINT**2 * dot(sights, sights)


def _are_in_line(
    sweep: Sweep, objects: Groups, places: Array, is_trail: Array, normals: Array, width: float
) -> Array:
    """Whether each object's returns, and the places of its trail, lie on the line through its
    middle that has its normal."""
    levels = dot(objects.means(sweep.points).T, normals)
    glimpses = (is_trail & (np.abs(normals.dot(places.T) - levels[:, None]) < width)).sum(axis=1)
    is_straight = glimpses + 1 >= ON_THE_LINE * is_trail.sum(axis=1)
    return is_straight & _are_flat(sweep, objects, normals, width)


def _are_flat(sweep: Sweep, objects: Groups, normals: Array, width: float) -> Array:
    counts = objects.counts
    offsets = sweep.points[objects.rows] - objects.means(sweep.points).T.repeat(counts, axis=0)
    is_near = np.abs(dot(offsets, normals.repeat(counts, axis=0))) < width
    return np.add.reduceat(is_near * 1, objects.starts) > ON_THE_LINE * counts
