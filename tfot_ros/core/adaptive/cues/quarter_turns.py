"""One box can be written in four ways: each quarter turn exchanges its length and its width.

A detection is read in its target's way, and a target takes the way that has its front ahead.
"""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.adaptive.cues.heading import (
    AHEAD,
    COUNT,
    HAS_DRIVEN,
    LEFT,
    YAW,
    Heading,
    axis_turn,
)
from tfot_ros.core.adaptive.cues.size import Size
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.priors import SIGNIFICANT
from tfot_ros.core.adaptive.targets import Traits
from tfot_ros.core.arrays import Array
from tfot_ros.core.measurements import Measurements

QUARTER = math.pi / 2
DRIVING = 0.2
"""In lengths per s. A slower box may be shunting, or drifting as more of it comes into view."""
ALIGNED = 0.5
"""In rad. A box that drives does so within this of one of its axes."""


def are_exchanged(sides: Array, yaws: Array, other_sides: Array, other_yaws: Array) -> Array:
    """Whether boxes are others written a quarter turn on: their yaws cross, and their longer sides
    do not."""
    elongations = (sides[..., 0] - sides[..., 1]) * (other_sides[..., 0] - other_sides[..., 1])
    return (np.cos(2 * (yaws - other_yaws)) < 0) & (elongations <= 0)


def exchange(sides: Array, yaws: Array, rows: Array) -> None:
    """Write these boxes a quarter turn on."""
    sides[rows, :2], yaws[rows] = sides[rows, 1::-1], yaws[rows] + QUARTER


def to_exchange(traits: Traits, boxes: Measurements, rows: Array) -> Array:
    """Which of each target's choices, (targets, choices), are not written in its way."""
    if boxes.size is None or boxes.yaw is None:
        return np.zeros(rows.shape, bool)
    own = Size.sides(traits[Size.name])[:, None], traits[Heading.name][:, YAW, None]
    return are_exchanged(boxes.size.take(rows, 0), boxes.yaw[rows], *own)


def as_expected(traits: Traits, scan: CalibratedScan, rows: Array) -> tuple[CalibratedScan, Array]:
    """A scan and rows of it that give each target its choices in its own way."""
    if scan.detections.yaw is None:
        return scan, rows
    is_exchanged = to_exchange(traits, scan.detections, rows).ravel()
    if not is_exchanged.any():
        return scan, rows
    each = scan.take(rows.ravel())
    assert each.detections.size is not None and each.detections.yaw is not None
    exchange(each.detections.size, each.detections.yaw, is_exchanged)
    return each, np.arange(rows.size).reshape(rows.shape)


def rewrite(traits: Traits, boxes: Measurements) -> None:
    """Count the vote of each target's detection, and then write it in that target's way."""
    assert boxes.yaw is not None
    states = traits[Heading.name]
    is_exchanged = to_exchange(traits, boxes, np.arange(len(boxes))[:, None])[:, 0]
    Heading.vote(states, boxes.yaw, is_exchanged)
    if boxes.size is not None:
        exchange(boxes.size, boxes.yaw, is_exchanged)
    rewritten = states[:, YAW] + axis_turn(boxes.yaw - states[:, YAW])
    np.copyto(boxes.yaw, rewritten, where=np.isfinite(rewritten))


def face_front(traits: Traits, velocities: Array, names_fronts: bool) -> None:
    """Turn each box to where it drives, or else to where a clear majority of the votes says.

    A sensor that names fronts, and agrees with itself, knows better: the vehicle is reversing.
    ``velocities`` are x + iy, and 0 where chance could explain them.
    """
    states, sizes = traits[Heading.name], traits.get(Size.name)
    yaws, count, lead = states[:, YAW], states[:, COUNT], states[:, AHEAD] + 1j * states[:, LEFT]
    voted = _nearest_quarter(lead)
    margin = (lead / voted).real - lead.real
    is_voted = margin > abs(voted - 1) * np.sqrt(SIGNIFICANT * count)
    turns = np.where(is_voted & (names_fronts | (states[:, HAS_DRIVEN] == 0)), voted, 1)

    if sizes is not None:
        sides, course = Size.sides(sizes), velocities * np.exp(-1j * yaws)
        driven = _nearest_quarter(course)
        drives = abs(course) > DRIVING * np.fmax(sides[:, 0], sides[:, 1])
        drives &= abs(np.angle(course / driven)) < ALIGNED
        drives &= (driven.imag == 0) | (sides[:, 1] > sides[:, 0])
        drives &= ~(names_fronts & (abs(lead) > count / 2))
        turns, states[drives, HAS_DRIVEN] = np.where(drives, driven, turns), 1
        sizes[turns.imag != 0, :, :2] = sizes[turns.imag != 0, :, 1::-1]
    lead = lead / turns
    states[:, YAW], states[:, AHEAD], states[:, LEFT] = yaws + np.angle(turns), lead.real, lead.imag


def _nearest_quarter(directions: Array) -> Array:
    """1, i, -1 or -i."""
    return np.exp(1j * QUARTER * np.rint(np.angle(directions) / QUARTER)).round()
