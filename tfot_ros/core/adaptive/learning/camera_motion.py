"""Recognise motion that all tracks share as the sensor's: a pan, a shake, a jump of the map."""

from __future__ import annotations

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.filter.imm import Forecast, Imm
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.learning.visibility import DETECTION
from tfot_ros.core.adaptive.priors import MATURE, SIGNIFICANT
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array, dot, mean_variance

LEAST_TRACKS = 3
"""Fewer that turn together may well have turned."""
MOST_TRACKS = 24
"""They bound the work, and each of a few is tried against twice as many detections."""
MATCH = 2 * SIGNIFICANT
"""A track has found a detection within this many variances."""


class CameraMotion:
    def __init__(self, axes: int) -> None:
        self.shift: Array = np.zeros(axes)
        """How far it has moved the scene so far. The filters work without that."""
        self._last: Array | None = None
        """The last scan's step, as far as it did not pass into the velocities."""

    def follow(
        self, imm: Imm, targets: Targets, belief: Array, forecast: Forecast, scan: CalibratedScan
    ) -> None:
        """Take the step that the tracks share out of this scan's positions.

        A step that repeats the last one is a motion, and passes into the velocities too.
        """
        last, self._last = self._last, None
        likely, _ = kernels.split(belief.dot(DETECTION), 0.5)
        if min(len(scan), len(likely)) < LEAST_TRACKS:
            return
        if len(rows := likely.compress(targets.hit_count.take(likely) >= MATURE)) < LEAST_TRACKS:
            return
        rows = rows[:: -(-len(rows) // MOST_TRACKS)]
        noise = np.array([hits[-1].variance for hits in targets.hits.take(rows).tolist()])
        forecasts, spreads = forecast.centres.take(rows, 0), forecast.typical_spread(rows)
        step = _shared_step(forecasts, spreads, noise, scan.position)
        if step is None:
            return
        self.shift = self.shift + step
        scan.position = scan.position - step
        lasting = 0.0 if last is None else min(max(last @ step / (step @ step), 0.0), 1.0)
        imm.add_velocity(targets.mixtures, lasting / scan.interval * step)
        self._last = (1 - lasting) * step


def _shared_step(forecasts: Array, spreads: Array, noise: Array, places: Array) -> Array | None:
    """The one that takes most of these tracks to detections; None if they need none."""
    found, step, explained, scatter = kernels.shared_offset(
        forecasts, spreads, noise, places, MATCH
    )
    if 2 * found < len(forecasts):
        return _jump(forecasts, mean_variance(spreads) + noise, places)
    if found < LEAST_TRACKS or not explained > MATCH:
        return None
    # A few tracks that swerve leave more scatter than their mean explains.
    return (1 - MATCH / explained) * step if scatter < explained else None


def _jump(forecasts: Array, variances: Array, places: Array) -> Array | None:
    """Each of a few tracks proposes the ways to its nearest detections, and all of them vote."""
    anchors = forecasts[:: -(-len(forecasts) // LEAST_TRACKS)]
    steps = places[kernels.nearest(places, anchors, 2 * MOST_TRACKS)] - anchors[:, None]
    steps = np.vstack([np.zeros_like(anchors[0]), *steps])
    moved, lengths = forecasts + steps[:, None], dot(steps, steps)
    offsets = places[kernels.nearest(places, np.vstack(moved), 1).reshape(len(steps), -1)] - moved
    misfit = dot(offsets, offsets) / (2 * MATCH * variances)
    votes = np.maximum(1 - misfit, 0).sum(axis=1)
    best = (votes - np.sqrt(lengths / lengths.max()) / 2).argmax()  # for a row, the least step
    needed = max(len(forecasts) / 2, 2 * votes[0], np.median(votes) + 1, LEAST_TRACKS - 1)
    if not votes[best] > needed:
        return None
    return steps[best] + offsets[best, misfit[best] < 1].mean(axis=0)
