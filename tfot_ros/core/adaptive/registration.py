"""Learn the steady offset of one sensor's detections from those of a finer one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tfot_ros.core.adaptive.targets import Visit
from tfot_ros.core.arrays import Array, dot

SAMPLES, LEAST_SAMPLES = 100, 6
FARTHEST, STEADY = 15.0, 3.0
"""In noise deviations: the largest offset, and how far its samples may scatter."""
CLEAR = 4.0
"""The offset starts to count when its square is this many times its variance."""


class Registration:
    def __init__(self, axes: int) -> None:
        self.offset: Array | None = None
        """In m, in the tracking frame; None while there seems to be none."""
        self._samples: Array = np.empty((0, axes))

    def learn(self, own: Sequence[Visit], references: Sequence[Sequence[Visit]]) -> None:
        """Hold each of the sensor's new detections against the nearest of the finer sensor's
        paths. They need not be of one track, since an offset may have split it in two."""
        if not own or not references:
            return
        times, places = _course(own)
        noise = max(visits[-1].look.variance[visits[-1].row] for visits in (own, references[0]))
        offsets = np.full_like(places, np.inf)
        for their_times, their_places in map(_course, references):
            between = [
                np.interp(times, their_times, axis, np.nan, np.nan) for axis in their_places.T
            ]
            trial = places - np.column_stack(between)
            offsets = np.where((dot(trial, trial) < dot(offsets, offsets))[:, None], trial, offsets)
        offsets = offsets[dot(offsets, offsets) < FARTHEST**2 * noise]
        offsets += 0 if self.offset is None else self.offset
        samples = self._samples = np.concatenate([self._samples, offsets])[-SAMPLES:]
        if len(samples) >= LEAST_SAMPLES:
            offset = np.median(samples, axis=0)
            scatter = np.median(dot(samples - offset, samples - offset))
            share = 1 - CLEAR * 2 * scatter / len(samples) / (offset @ offset + 1e-300)
            is_steady = share > 0 and scatter < STEADY**2 * 2 * noise
            self.offset = share * offset if is_steady else None


def _course(visits: Sequence[Visit]) -> tuple[Array, Array]:
    ordered = sorted(visits, key=lambda visit: visit.look.time)
    places = [visit.look.detections.position[visit.row] for visit in ordered]
    return np.array([visit.look.time for visit in ordered]), np.array(places)
