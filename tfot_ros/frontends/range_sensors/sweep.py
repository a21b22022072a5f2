"""One scan's returns in the plane of the tracking frame, in the order of their bearings."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tfot_ros.core.arrays import Array, full
from tfot_ros.formats.raw import BLOCKED

FARTHEST = 1e6
"""In m."""
SPACINGS = (0.001, 0.035)
"""In rad: the least and the greatest angle that beams are taken to lie apart."""
GAP = 0.12
"""In m. Returns of one surface lie no further apart than this, and twice their beams' spacing."""
GRAZED = 15.0
"""Or so many times that spacing, where beams graze a surface and so meet it at even steps."""
EVEN = 0.25
"""The share by which such a step differs from the next, at most."""
MOST_RETURNS = 5000
"""More are thinned evenly."""


@dataclass(eq=False, slots=True)
class Sweep:
    time: float
    origin: Array
    heading: float
    rows: Array
    """Of each return, in the arrays that it came in."""
    points: Array
    bearings: Array
    """From the origin, against the tracking frame's x axis."""
    ranges: Array
    spacing: float
    """The angle between neighbouring beams."""
    surfaces: Array
    """A label for each return, which rises at every break between neighbours."""
    is_opaque: bool = True
    """Whether a return hides what is behind it, as a laser's does and a radar's does not."""
    moves_by_doppler: Array | None = None
    """For each return, if the sensor itself can tell."""

    @classmethod
    def of(cls, time: float, offsets: Array, pose: Array) -> Sweep:
        """``offsets`` lead from the sensor to the returns, along the tracking frame's axes.
        Those that are not finite are left out."""
        x, y = offsets[:, 0], offsets[:, 1]
        ranges, bearings = np.sqrt(x * x + y * y), np.arctan2(y, x)
        rows = (ranges < FARTHEST).nonzero()[0]
        rows = rows.take(bearings.take(rows).argsort(kind="stable"))
        rows = rows[:: len(rows) // (MOST_RETURNS + 1) + 1]
        ranges, bearings, origin = ranges.take(rows), bearings.take(rows), pose[:2, 3]
        spacing = _spacing(bearings)
        points, surfaces = np.empty((len(rows), 2)), np.zeros(len(rows), int)
        points[:, 0], points[:, 1] = x.take(rows) + origin[0], y.take(rows) + origin[1]
        surfaces[1:] = _breaks(points, bearings, ranges, spacing).cumsum()
        heading = math.atan2(pose[1, 0], pose[0, 0])
        return cls(time, origin, heading, rows, points, bearings, ranges, spacing, surfaces)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def viewpoint(self) -> Array:
        return np.array([*self.origin.tolist(), self.heading, self.spacing])

    @property
    def is_measured(self) -> Array:
        return self.ranges > 2 * BLOCKED


def _breaks(points: Array, bearings: Array, ranges: Array, spacing: float) -> Array:
    """Whether each step from a return to the next leaves its surface."""
    steps = (points[1:] - points[:-1]).view(complex)[:, 0]
    lengths = np.abs(steps)
    is_even = np.abs(steps[1:] - steps[:-1]) < EVEN * lengths[1:]
    is_even &= bearings[2:] - bearings[:-2] < 2.5 * spacing  # no beam between them was lost
    shares = full(len(steps), 2 * spacing)
    shares[1:][is_even] = shares[:-1][is_even] = GRAZED * spacing
    return lengths > GAP + shares * ranges[1:]


def _spacing(bearings: Array) -> float:
    """The lower quartile of the steps, since beams with no return leave longer ones."""
    steps = bearings[1:] - bearings[:-1]
    if not len(steps):
        return SPACINGS[0]
    steps.partition(len(steps) // 4)
    return min(max(steps.item(len(steps) // 4), SPACINGS[0]), SPACINGS[1])
