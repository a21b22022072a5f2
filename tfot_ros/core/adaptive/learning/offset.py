"""Learn the steady offset of one sensor's detections from those of a finer one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tfot_ros.core.adaptive.hits import Hit, in_order, path
from tfot_ros.core.adaptive.priors import MATURE, SIGNIFICANT, significant_part
from tfot_ros.core.arrays import Array, dot, unit

SAMPLES = 100
FARTHEST = 15.0
"""In noise deviations."""


class Offset:
    def __init__(self, axes: int) -> None:
        self.vector = np.zeros(axes)
        """In m, in the tracking frame."""
        self._samples: Array = np.empty((0, axes))

    def learn(self, own: Sequence[Hit], references: Sequence[Sequence[Hit]]) -> None:
        """Hold each of the sensor's new detections against the nearest of the finer sensor's
        paths. They need not be of one track, since an offset may have split it in two."""
        if not own or not references:
            return
        times, places = path(own)
        variance = max(own[-1].variance, references[0][-1].variance)
        offsets = np.full_like(places, np.inf)
        for their_times, their_places in (path(in_order(hits)) for hits in references):
            between = [np.interp(times, their_times, x, np.nan, np.nan) for x in their_places.T]
            trial = places - np.column_stack(between)
            offsets = np.where((dot(trial, trial) < dot(offsets, offsets))[:, None], trial, offsets)
        offsets = offsets[dot(offsets, offsets) < FARTHEST**2 * variance] + self.vector
        samples = self._samples = np.concatenate([self._samples, offsets])[-SAMPLES:]
        if len(samples) >= MATURE:
            middle = np.median(samples, axis=0)
            scatter = np.median(dot(samples - middle, samples - middle))
            is_steady = scatter < 2 * SIGNIFICANT * variance
            length = significant_part(np.sqrt(dot(middle, middle)), scatter / len(samples))
            self.vector = unit(middle) * length * is_steady
