"""A box that covers a better one of its class may be the same object's, given twice."""

from __future__ import annotations

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.arrays import Array

TOUCHING = 0.15
"""Of their union. A box that shares more with a better one is the less likely a new object."""
COVERING = 0.65
"""Two objects may share more than this, but not for much of their lives."""
SAME = 0.8
"""Boxes that keep sharing more than this are one object's."""
FADING = 0.06
"""Per hit: how fast it is forgotten that they did."""
STEEPNESS = 25.0
"""Beyond either, the log odds fall by this for the whole union."""
HABIT = 10.0
"""They fall by this for a target whose every box has covered a better one."""

_LEVELS, _KEPT = np.array([COVERING, SAME]), np.diag([1, 1, 1 - FADING])
_ADDED = np.array([[0, 1, 0], [1, 1, 0], [1, 1, FADING]])
"""To a state, by a box that is over none, one and both of the levels."""
_FROM_COVERING = np.array([COVERING, 1]), np.array([0, -STEEPNESS * (1 - COVERING)])
_FROM_TOUCHING = np.array([TOUCHING, TOUCHING + COVERING]), np.array([0, -STEEPNESS * COVERING])
"""Two overlaps, and the log odds that fall from the one to the other."""


class Overlap(Cue):
    """A state is the count of a target's hits that covered a better box; that of all its hits; and
    the running share of those that were nearly the same as a better box."""

    name = "overlap"

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.zeros((count, 3))

    @staticmethod
    def are_twins(pairs: Array) -> Array:
        """Of pairs of states: whether, in most recent scans, one has had the other's box."""
        return pairs[..., 2].sum(axis=1) > SAME

    def updated(self, states: Array, gaps: Array, scan: CalibratedScan) -> Array:
        return states.dot(_KEPT) + self.first(scan)

    def first(self, scan: CalibratedScan) -> Array:
        return _ADDED.take(_LEVELS.searchsorted(self.column(scan)), 0)

    def likeness(self, states: Array, gaps: Array, scan: CalibratedScan, rows: Array) -> Array:
        """Twins take the better box by turns. The younger has done so for more of its life, and
        so is the one that ends."""
        habit = np.exp(-HABIT * states[:, :1] / (states[:, 1:2] + 3))
        return kernels.interpolated(self.column(scan), *_FROM_COVERING).take(rows) * habit

    def novelty(self, scan: CalibratedScan) -> Array:
        return kernels.interpolated(self.column(scan), *_FROM_TOUCHING)
