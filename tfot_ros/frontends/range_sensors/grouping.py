"""Join returns into segments, and segments into objects: a person's legs, or a car's sides."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array
from tfot_ros.core.sensing.clusters import chains
from tfot_ros.frontends.range_sensors.movers import Expected
from tfot_ros.frontends.range_sensors.sweep import Sweep

REACH = 0.5
"""In m. A return may be an object's this far from its expected middle, or a vehicle's outline."""
LOST_LATER = 0.25
"""In m: a lost object counts as so much further off than one that is in view."""
STRIDE = 0.65
"""In m: the widest gap within an object."""
ONE_BODY = 0.45
"""In m. All that lies within this is one object, whichever tracks expect it."""
PERSON = 0.95
"""In m: the most that one spans."""
VEHICLE = 1.5
"""In m. A longer surface is a wall's or a vehicle's."""
STRAIGHT = 0.03
"""In m: returns that deviate less from a line are of a vehicle's side, and not of people."""
COVERED = 0.8
"""Of a segment's returns, that tracks must reach for it to be theirs."""
MOST_SEGMENTS = 500
"""Those with the fewest returns give way."""


class Groups(NamedTuple):
    """Sets of a sweep's returns: first segments, then objects."""

    rows: Array
    """Group after group."""
    counts: Array
    outlines: Array
    spans: Array
    """The greatest width of each."""

    @classmethod
    def of(cls, sweep: Sweep, rows: Array, labels: Array) -> Groups:
        return cls(*kernels.partition(sweep.points, rows, labels))

    @property
    def starts(self) -> Array:
        """Where each group begins in ``rows``."""
        return self.counts.cumsum() - self.counts

    def means(self, columns: Array) -> Array:
        """Of values that the whole sweep has: (returns, k) to (k, groups)."""
        return kernels.set_means(columns, self.rows, self.counts)

    def thicknesses(self, points: Array) -> Array:
        """The deviation of each group's points from the line that fits them best."""
        x, y = (points - points[0]).T
        x, y, xx, xy, yy = self.means(np.column_stack([x, y, x * x, x * y, y * y]))
        xx, xy, yy = xx - x * x, xy - x * y, yy - y * y
        return np.sqrt(np.abs((xx + yy) / 2 - np.hypot((xx - yy) / 2, xy)))

    def commonest(self, owners: Array) -> Array:
        return kernels.commonest(owners, self.rows, self.counts)

    def rows_of(self, wanted: Array) -> Array:
        return self.rows[wanted.repeat(self.counts)]

    def where(self, wanted: Array) -> Groups:
        own = self.counts[wanted], self.outlines[wanted], self.spans[wanted]
        return Groups(self.rows_of(wanted), *own)


def owners_of(sweep: Sweep, rows: Array, expected: Expected) -> Array:
    """For each return, the row of the expected object that it is nearest to. Those out of reach,
    or not among ``rows``, get the last row, which is nobody's."""
    boxes = expected.boxes[:-1].copy()
    boxes[boxes[:, 2] <= VEHICLE, 2:] = 0
    owners = np.full(len(sweep), -1)
    points, handicaps = sweep.points.take(rows, 0), LOST_LATER * expected.is_lost[:-1]
    owners[rows] = kernels.nearest_boxes(points, boxes, handicaps, REACH)
    return owners


def segments_of(sweep: Sweep, rows: Array, owners: Array, expected: Expected) -> Groups:
    """The unbroken surfaces among these returns. One that is too long for a body is shared out
    among the people who are expected on it."""
    if sweep.is_opaque:
        labels = sweep.surfaces.take(rows) + rows - np.arange(len(rows))
    else:
        labels = chains(sweep.points[rows], STRIDE) if len(rows) else rows
    segments = Groups.of(sweep, rows, labels)
    if len(segments.counts) > MOST_SEGMENTS:
        segments = segments.where((-segments.counts).argsort().argsort() < MOST_SEGMENTS)
    if not (is_shared := segments.spans > STRIDE).any():
        return segments
    is_person = (expected.boxes[owners, 2] <= VEHICLE) & (owners >= 0)
    is_shared &= segments.means(is_person[:, None] * 1.0)[0] > COVERED
    if is_shared.any():
        is_shared &= segments.thicknesses(sweep.points) > STRAIGHT
    labels = (np.arange(len(is_shared)) * len(expected.boxes)).repeat(segments.counts)
    labels += is_shared.repeat(segments.counts) * (owners[segments.rows] + 1)
    return Groups.of(sweep, segments.rows, labels)


def objects_of(
    sweep: Sweep, segments: Groups, owners: Array, expected: Expected, is_used: Array
) -> Groups:
    """Segments that are not used stay apart."""
    owners, spans = segments.commonest(owners), segments.spans
    widest = np.where(np.maximum(spans, expected.boxes[owners, 2]) > VEHICLE, math.inf, PERSON)
    widest[~is_used] = 0
    labels = kernels.united(segments.outlines, owners, widest, STRIDE, ONE_BODY)
    return Groups.of(sweep, segments.rows, labels.repeat(segments.counts))
