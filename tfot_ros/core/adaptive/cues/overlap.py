"""A box that covers a better one of its class may be the same object's, given twice."""

from __future__ import annotations

import numpy as np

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

_THRESHOLDS = np.array([COVERING, -1, SAME])
_KEPT, _ADDED = np.diag([1, 1, 1 - FADING]), np.diag([1, 1, FADING])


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
        return states.dot(_KEPT) + (self.column(scan)[:, None] > _THRESHOLDS).dot(_ADDED)

    def likeness(self, states: Array, gaps: Array, scan: CalibratedScan, rows: Array) -> Array:
        """Twins take the better box by turns. The younger has done so for more of its life, and
        so is the one that ends."""
        excess = np.maximum(self.column(scan) - COVERING, 0)[rows]
        return np.exp(-STEEPNESS * excess - HABIT * states[:, :1] / (states[:, 1:2] + 3))

    def novelty(self, scan: CalibratedScan) -> Array:
        return np.exp(
            -STEEPNESS * np.minimum(np.maximum(self.column(scan) - TOUCHING, 0), COVERING)
        )
