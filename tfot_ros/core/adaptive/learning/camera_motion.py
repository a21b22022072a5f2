"""Recognise motion that all tracks share as the sensor's: a pan, a shake, a jump of the map."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.learning.visibility import DETECTION
from tfot_ros.core.adaptive.priors import MATURE, SIGNIFICANT
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array, dot, mean_variance, nearest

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

    def follow(self, imm: Imm, targets: Targets, belief: Array, scan: CalibratedScan) -> None:
        """Take the step that the tracks share out of this scan's positions.

        A step that repeats the last one is a motion, and passes into the velocities too.
        """
        last, self._last = self._last, None
        if min(len(rows := (targets.hit_count >= MATURE).nonzero()[0]), len(scan)) < LEAST_TRACKS:
            return
        if len(rows := rows[belief.take(rows, 0) @ DETECTION > 0.5]) < LEAST_TRACKS:
            return
        rows = rows[:: -(-len(rows) // MOST_TRACKS)]
        mixtures = targets.mixtures.take(rows)
        variances = mean_variance(imm.typical_spread(mixtures))
        variances += [hits[-1].variance for hits in targets.hits[rows]]
        step = _shared_step(imm.motion(mixtures)[0], variances, scan.position)
        if step is None:
            return
        self.shift = self.shift + step
        scan.position -= step
        lasting = 0.0 if last is None else min(max(last @ step / (step @ step), 0.0), 1.0)
        imm.add_velocity(targets.mixtures, lasting / scan.interval * step)
        self._last = (1 - lasting) * step


def _shared_step(forecasts: Array, variances: Array, places: Array) -> Array | None:
    """The one that takes most of these tracks to detections; None if they need none."""
    offsets = places.take(nearest(places, forecasts, 1)[:, 0], 0) - forecasts
    is_found = dot(offsets, offsets) < MATCH * variances
    found = np.count_nonzero(is_found)
    if 2 * found < len(forecasts):
        return _jump(forecasts, variances, places)
    weights = is_found / variances
    step = weights @ offsets / weights.sum()
    explained = weights.sum() * (step @ step)
    if found < LEAST_TRACKS or not explained > MATCH:
        return None
    # A few tracks that swerve leave more scatter than their mean explains.
    scatter = weights @ dot(offsets - step, offsets - step)
    return (1 - MATCH / explained) * step if scatter < explained else None


def _jump(forecasts: Array, variances: Array, places: Array) -> Array | None:
    """Each of a few tracks proposes the ways to its nearest detections, and all of them vote."""
    anchors = forecasts[:: -(-len(forecasts) // LEAST_TRACKS)]
    steps = places[nearest(places, anchors, 2 * MOST_TRACKS)] - anchors[:, None]
    steps = np.vstack([np.zeros_like(anchors[0]), *steps])
    moved, lengths = forecasts + steps[:, None], dot(steps, steps)
    offsets = places[nearest(places, np.vstack(moved), 1).reshape(len(steps), -1)] - moved
    misfit = dot(offsets, offsets) / (2 * MATCH * variances)
    votes = np.maximum(1 - misfit, 0).sum(axis=1)
    best = (votes - np.sqrt(lengths / lengths.max()) / 2).argmax()  # for a row, the least step
    needed = max(len(forecasts) / 2, 2 * votes[0], np.median(votes) + 1, LEAST_TRACKS - 1)
    if not votes[best] > needed:
        return None
    return steps[best] + offsets[best, misfit[best] < 1].mean(axis=0)
