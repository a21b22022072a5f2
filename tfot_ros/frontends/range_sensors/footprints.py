"""Where an object's middle is and how large it is, from the side of it that faces the sensor."""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.arrays import Array, dot
from tfot_ros.formats.raw import BLOCKED
from tfot_ros.frontends.range_sensors.grouping import VEHICLE, Groups
from tfot_ros.frontends.range_sensors.movers import Expected
from tfot_ros.frontends.range_sensors.sweep import Sweep

NOISE = 0.05
"""In m: the deviation of a small object's middle, when all of it is seen."""
WOBBLE = 0.04
"""A middle errs by this share of the object's length besides."""
GAIN = 0.1
"""The share of the way that a person's size moves to each new one."""
SHRINKING = 0.01
"""Likewise for a side of a vehicle that shows shorter than before. It is mostly just hidden."""
DEPTH = 0.25
"""A round thing's middle lies behind its returns by this share of the width that they fill."""

_SQUARE = np.array([1.0, 1.0, 0.0])
_YAWS = np.radians(np.arange(0, 90, 3))
_AXES = np.array([np.cos([_YAWS, _YAWS + math.pi / 2]), np.sin([_YAWS, _YAWS + math.pi / 2])])


def measured(
    sweep: Sweep, objects: Groups, owners: Array, expected: Expected
) -> tuple[Array, Array, Array]:
    """Each object's middle; its length, width and yaw; and the deviation of the middle.

    One that shows less than its known size is partly hidden, and its middle is the less sure.
    """
    middles, known = objects.means(sweep.points).T.copy(), expected.boxes.take(owners, 0)
    sights, lengths = middles - sweep.origin, known[:, 2]
    ranges = np.sqrt(dot(sights, sights)) + BLOCKED
    spans = objects.spans + sweep.spacing * ranges
    if sweep.is_opaque:
        filled = np.minimum(objects.counts * sweep.spacing, objects.spans / ranges)
        middles += sights * (DEPTH * filled)[:, None]
    sizes = np.where(lengths > 0, lengths + GAIN * (spans - lengths), spans)
    footprints, doubts = sizes[:, None] * _SQUARE, np.maximum(sizes - spans, 0)
    for row in (np.maximum(spans, lengths) > VEHICLE).nonzero()[0].tolist():
        place = known[row, :2] if owners[row] >= 0 else middles[row]
        points = sweep.points[objects.rows_of(np.arange(len(spans)) == row)] - place
        shift, footprints[row] = _box(points, sweep.origin - place, known[row, 2:])
        middles[row], doubts[row] = place + shift, abs(footprints[row, 0] - lengths[row]) / 2
    return middles, footprints, np.hypot(NOISE + WOBBLE * footprints[:, 0], doubts)


def _box(points: Array, sensor: Array, known: Array) -> tuple[Array, Array]:
    """A vehicle's middle and footprint. Points and sensor are relative to its expected middle.

    The box lies against each face that is seen. Along an axis with no such face, it moves no more
    than it must to hold the returns.
    """
    length, width, yaw = known.tolist()
    if np.ptp(points, axis=0).max() > VEHICLE / 2:
        yaw += math.remainder(_best_yaw(points) - yaw, math.pi / 2)
    axes = np.array([[math.cos(yaw), -math.sin(yaw)], [math.sin(yaw), math.cos(yaw)]])
    along, sensor = points.dot(axes), sensor.dot(axes)
    low, high = along.min(axis=0), along.max(axis=0)
    seen, before = high - low, np.array([length, width])
    sides = np.maximum(seen, before + SHRINKING * (seen - before))
    most, least, has_face = low + sides / 2, high - sides / 2, (seen > sides / 2)[::-1]
    middle = np.clip(0, least, most)
    middle = np.where(has_face & (sensor < low), most, middle)
    middle = np.where(has_face & (sensor > high), least, middle)
    if sides[1] > sides[0]:
        sides, yaw = sides[::-1], yaw + math.pi / 2
    return axes.dot(middle), np.append(sides, math.remainder(yaw, math.pi))


def _best_yaw(points: Array) -> float:
    """Of the box about the points whose edges they lie nearest to."""
    along = np.tensordot(points, _AXES, 1)
    to_edge = np.minimum(along - along.min(axis=0), along.max(axis=0) - along).min(axis=1)
    return float(_YAWS[to_edge.sum(axis=0).argmin()])
