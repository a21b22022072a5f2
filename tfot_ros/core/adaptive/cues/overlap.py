"""A box that covers a better one of its class may be the same object's, given twice."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.targets import CalibratedScan
from tfot_ros.core.arrays import Array

TOUCHING = 0.15
"""Of their union. A box that shares more with a better one is the less likely a new object."""
COVERING = 0.65
"""Two objects may share more than this, but not for much of their lives."""
STEEPNESS = 25.0
"""Beyond either, the log odds fall by this for the whole union."""
HABIT = 10.0
"""They fall by this for a target whose every box has covered a better one."""


class Overlap(Cue):
    """A state is the count of a target's hits that covered a better box, and of all its hits."""

    name = "overlap"

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.zeros((count, 2))

    def updated(self, states: Array, gaps: Array, scan: CalibratedScan) -> Array:
        return states + (self.column(scan)[:, None] > (COVERING, -1))

    def likeness(self, states: Array, gaps: Array, scan: CalibratedScan, rows: Array) -> Array:
        """Twins take the better box by turns. The younger has done so for more of its life, and
        so is the one that ends."""
        excess = np.maximum(self.column(scan) - COVERING, 0)[rows]
        return np.exp(-STEEPNESS * excess - HABIT * states[:, :1] / (states[:, 1:] + 3))

    def novelty(self, scan: CalibratedScan) -> Array:
        return np.exp(-STEEPNESS * (self.column(scan) - TOUCHING).clip(0, COVERING))
