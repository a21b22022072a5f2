"""The size of an object that gives several returns, from their scatter."""

from __future__ import annotations

from typing import Any

import numpy as np

from tfot_ros.core.adaptive.cues.cue import Cue, running_mean
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.arrays import Array, read_only


class Extent(Cue):
    """A state is the mean variance of the returns on each axis."""

    name, field = "scatter", "size"

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.full((count, axes), np.nan)

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        """The sides of the box that the returns would fill evenly."""
        return [size if size.sum() > 0 else None for size in read_only(np.sqrt(12 * states))]

    def updated(self, states: Array, gaps: Array, scan: CalibratedScan) -> Array:
        return running_mean(states, self.column(scan))
