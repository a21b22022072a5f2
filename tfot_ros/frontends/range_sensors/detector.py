"""Find the objects that move, or have moved, among one sensor's returns."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array, dot
from tfot_ros.frontends.range_sensors import grouping
from tfot_ros.frontends.range_sensors.free_space import FreeSpace, Verdict
from tfot_ros.frontends.range_sensors.glimpses import Glimpses
from tfot_ros.frontends.range_sensors.grouping import COVERED, ONE_BODY, STRIDE, VEHICLE, Groups
from tfot_ros.frontends.range_sensors.movers import Expected
from tfot_ros.frontends.range_sensors.sweep import Sweep

ATTACHED = 0.3
"""Of a surface. If so much of it is background, so is all of it that has not clearly arrived."""
MOVING = 0.6
"""The evidence, for each of its returns, that it takes to call a new object moving. Half of it
will do for a part of one, and for one that has a track."""
CLEAR = 0.9
"""From this on, it rests on beams that have passed. What is as long as a wall needs that."""
NARROWEST = 0.06
"""In m: the width that an object's returns fill, at least. Less is an edge, a wire or a speck."""
LEFT_BEHIND = 1.0
"""In m: a place that has become free speaks for an object this near, plus twice its span."""


class _Signs(NamedTuple):
    """A column for each return, or the means of those for each group."""

    arrival: Array
    departure: Array
    """The weights of the places that were left nearest to it."""
    departures: Array
    """Their count."""
    is_owned: Array
    is_held: Array
    """By a track that has moved."""
    is_settling: Array

    @property
    def motion(self) -> Array:
        return self.arrival + self.departure / np.maximum(self.departures, 1)


class Detector:
    def __init__(self) -> None:
        self._free_space, self._glimpses = FreeSpace(), Glimpses()
        self.background = np.zeros((0, 2))
        """The last sweep's background returns, in the tracking frame."""

    def moving(self, sweep: Sweep, is_wanted: Array, expected: Expected) -> tuple[Groups, Array]:
        """The objects, and for each return the row in ``expected`` of the track that owns it."""
        by_doppler = sweep.moves_by_doppler
        verdict = self._judge(sweep, by_doppler)
        rows = (is_wanted & sweep.is_measured & ~verdict.is_static).nonzero()[0]
        owners = grouping.owners_of(sweep, rows, expected)
        segments = grouping.segments_of(sweep, rows, owners, expected)

        left = self._departures(sweep, segments) if by_doppler is None else (0, 0)
        table = _table(verdict, left, owners, expected)
        signs = _Signs(*segments.means(table))
        is_used = (signs.motion > MOVING / 2) | (signs.is_held > COVERED)
        is_used |= (segments.spans < ONE_BODY) & (segments.counts > 1) & (signs.is_settling < 0.5)
        objects = grouping.objects_of(sweep, segments, owners, expected, is_used)
        objects = objects.where(_is_sized(sweep, objects, owners))

        signs = _Signs(*objects.means(table))
        is_held = signs.is_held > 0.5
        needed = np.where(objects.spans > VEHICLE, CLEAR, MOVING) * (1 - signs.is_owned / 2)
        is_new = ~is_held & (signs.motion > needed)
        if by_doppler is None:
            velocities = expected.velocities.take(objects.commonest(owners), 0)
            is_held &= ~self._glimpses.are_reflections(sweep, objects, velocities)
            is_new = self._borne_out(sweep, objects, signs, is_new, is_held)
        self._free_space.remember(sweep, objects.rows_of(~is_held), _Signs(*table.T).is_held)
        return objects.where(is_held | is_new), owners

    def every(self, sweep: Sweep, is_wanted: Array, expected: Expected) -> tuple[Groups, Array]:
        """Likewise, but moving or not: all that is no larger than a person or a trolley."""
        rows = (is_wanted & sweep.is_measured).nonzero()[0]
        owners = grouping.owners_of(sweep, rows, expected)
        segments = grouping.segments_of(sweep, rows, owners, expected)
        is_wall = segments.spans > VEHICLE
        self.background = sweep.points.take(segments.rows_of(is_wall), 0)
        objects = grouping.objects_of(sweep, segments, owners, expected, ~is_wall)
        is_object = _is_sized(sweep, objects, owners) & (objects.spans <= VEHICLE)
        if sweep.is_opaque:
            is_object &= (objects.commonest(owners) >= 0) | ~_is_cut_off(sweep, objects)
        return objects.where(is_object), owners

    def _judge(self, sweep: Sweep, by_doppler: Array | None) -> Verdict:
        is_static, arrival, was_mover, is_settling = self._free_space.judge(sweep)
        if by_doppler is not None:
            is_static, arrival = is_static & ~by_doppler, by_doppler * 1.0
        elif sweep.is_opaque:  # a wall that comes into view goes on from the part that is known
            is_wall = np.bincount(sweep.surfaces, is_static - ATTACHED) > 0
            is_static |= is_wall.take(sweep.surfaces) & (arrival < 1) & ~was_mover
        self.background = sweep.points.compress(is_static & sweep.is_measured, axis=0)
        return Verdict(is_static, arrival, was_mover, is_settling & (arrival == 0))

    def _departures(self, sweep: Sweep, segments: Groups) -> tuple[Array | int, Array | int]:
        """For each return, the weight and the count of the places that it may have left."""
        places, weights = self._free_space.departures(sweep)
        if not (len(places) and len(segments.rows)):
            return 0, 0
        nearest = kernels.nearest(sweep.points.take(segments.rows, 0), places, 1)[:, 0]
        rows, spans = segments.rows.take(nearest), segments.spans.repeat(segments.counts)
        ways = sweep.points.take(rows, 0) - places
        is_near = dot(ways, ways) < (LEFT_BEHIND + 2 * spans.take(nearest)) ** 2
        rows, weights = rows[is_near], weights[is_near]
        return np.bincount(rows, weights, len(sweep)), np.bincount(rows, None, len(sweep))

    def _borne_out(
        self, sweep: Sweep, objects: Groups, signs: _Signs, is_new: Array, is_held: Array
    ) -> Array:
        is_real = is_new.copy()
        if is_new.any():
            is_clear = signs.motion[is_new] > CLEAR
            is_real[is_new] = self._glimpses.are_real(sweep, objects.where(is_new), is_clear)
        columns = objects.means(sweep.points).T, is_new, signs.is_owned > 0.5
        self._glimpses.note(sweep, *(column[~is_held] for column in columns))
        return is_real


def _table(
    verdict: Verdict, left: tuple[Array | int, Array | int], owners: Array, expected: Expected
) -> Array:
    """With the columns of ``_Signs``. A track that was lost on its way holds only what moved."""
    is_astray = (expected.is_lost & ~expected.is_awaited).take(owners)
    is_held = expected.has_moved.take(owners) & ~verdict.is_settling
    is_held &= ~is_astray | verdict.was_mover | (verdict.arrival > 0)
    table = np.empty((len(owners), len(_Signs._fields)))
    for column, values in enumerate(
        (verdict.arrival, *left, owners >= 0, is_held, verdict.is_settling)
    ):
        table[:, column] = values
    return table


def _is_sized(sweep: Sweep, objects: Groups, owners: Array) -> Array:
    """Returns that each stand alone are specks or a grazed wall, unless a track is there."""
    if not sweep.is_opaque:
        return objects.counts > 1
    columns = np.empty((len(sweep), 2))
    columns[:, 0] = sweep.ranges
    columns[:, 1] = (np.bincount(sweep.surfaces) > 1).take(sweep.surfaces) | (owners >= 0)
    ranges, solid = objects.means(columns)
    return (
        (objects.counts > 1) & (objects.counts * sweep.spacing * ranges > NARROWEST) & (solid > 0)
    )


def _is_cut_off(sweep: Sweep, objects: Groups) -> Array:
    """Whether each ends at the shadow of something nearer, as a piece of a wall does."""
    starts, is_cut = objects.starts, np.zeros(len(objects.counts), bool)
    for extreme, step in ((np.minimum, -1), (np.maximum, 1)):
        ends = extreme.reduceat(objects.rows, starts)
        beside = (ends + step) % max(len(sweep), 1)
        is_next = np.abs(sweep.bearings[beside] - sweep.bearings[ends]) < 2.5 * sweep.spacing
        is_cut |= is_next & (sweep.ranges[beside] < sweep.ranges[ends] - STRIDE)
    return is_cut
