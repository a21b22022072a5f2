"""Recognise a step that all of one sensor's tracks share: a pan, a shake, a jump of the map.

Each target's filter and hits work without the steps that it has taken, which add up to its shift.
"""

from __future__ import annotations

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.filter.imm import Forecast, Imm
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.learning.visibility import DETECTION
from tfot_ros.core.adaptive.priors import MATURE, SIGNIFICANT
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array, dot, mean_variance, total

LEAST_TRACKS = 3
"""Fewer that turn together may well have turned."""
MOST_TRACKS = 24
"""They bound the work, and each of a few is tried against twice as many detections."""
MATCH = 2 * SIGNIFICANT
"""A track has found a detection within this many variances."""


class CameraMotion:
    def __init__(self, axes: int) -> None:
        self.shift: Array = np.zeros(axes)
        """How far it has moved this sensor's scene so far."""
        self._last: Array | None = None
        """The last scan's step, as far as it did not pass into the velocities."""
        self._stayed: Array = np.zeros(0, int)
        """The ids of the tracks that the last step did not fit."""

    def follow(
        self, imm: Imm, targets: Targets, belief: Array, forecast: Forecast, scan: CalibratedScan
    ) -> bool:
        """Move the sensor's targets by the step that its tracks share. False if there is none.

        A step that does not fit all of them is a group's manoeuvre, and moves that group alone.
        One that repeats the last is a motion, and passes into the velocities too.
        """
        last, self._last = self._last, None
        likely, _ = kernels.split(belief.dot(DETECTION), 0.5)
        if min(len(scan), len(likely)) < LEAST_TRACKS:
            return False
        if len(tracks := likely.compress(targets.hit_count.take(likely) >= MATURE)) < LEAST_TRACKS:
            return False
        sample = tracks[:: -(-len(tracks) // MOST_TRACKS)]
        step, weight = _shared_step(targets, forecast, sample, scan.position)
        if not weight:
            return False
        has_moved = self._movers(targets, forecast, tracks, scan.position, step)
        step = weight * step
        lasting = 0.0 if last is None else min(max(float(last @ step / (step @ step)), 0.0), 1.0)
        self._last, velocity = (1 - lasting) * step, lasting / scan.interval * step
        if len(self._stayed):
            imm.add_motion(targets.mixtures, tracks[has_moved], step, velocity)
            return True
        is_seen = total(targets.belief[:, scan.sensor]) > 0
        imm.add_motion(targets.mixtures, is_seen, 0 * step, velocity)
        targets.shift[is_seen] += step
        targets.offered_shift[~is_seen] += step
        self.shift, scan.position = self.shift + step, scan.position - step
        return True

    def _movers(
        self, targets: Targets, forecast: Forecast, tracks: Array, places: Array, step: Array
    ) -> Array:
        """Which of these n tracks find a detection with the step. A track has stayed instead if it
        finds one of its own without, and that is n times likelier or it stayed at the last step.
        """
        (forecasts, variances), ids = _expected(targets, forecast, tracks), targets.id[tracks]
        stay_rows, staying = _misfits(forecasts, variances, places)
        move_rows, moving = _misfits(forecasts + step, variances, places)
        has_stayed = (moving - staying > 2 * np.log(len(ids))) | (ids[:, None] == self._stayed).any(
            1
        )
        has_stayed &= staying < MATCH
        has_moved = (moving < MATCH) & ~has_stayed
        is_taken = np.bincount(move_rows[has_moved], minlength=len(places)) > 0
        self._stayed = ids[has_stayed & ~is_taken[stay_rows]]
        return has_moved


def adopt_offered_shifts(targets: Targets, forecast: Forecast, scan: CalibratedScan) -> bool:
    """A jump of the map moves all sensors' targets, also where one sensor has too few to show it.
    So a target that finds no detection tries the other sensors' steps. True if any takes them."""
    if not (np.count_nonzero(targets.offered_shift) and len(scan)):
        return False
    rows = np.flatnonzero(total(targets.belief[:, scan.sensor]) * targets.offered_shift.any(axis=1))
    forecasts, variances = _expected(targets, forecast, rows)
    offered = targets.offered_shift[rows]
    has_stayed = _misfits(forecasts, variances, scan.position)[1] < MATCH
    has_moved = ~has_stayed & (_misfits(forecasts + offered, variances, scan.position)[1] < MATCH)
    targets.shift[rows[has_moved]] += offered[has_moved]
    targets.offered_shift[rows[has_moved | has_stayed]] = 0
    return bool(has_moved.any())


def _expected(targets: Targets, forecast: Forecast, rows: Array) -> tuple[Array, Array]:
    """Where these targets' detections are expected, and with what variance on an axis."""
    variances = _noise(targets, rows) + mean_variance(forecast.typical_spread(rows))
    return forecast.centres.take(rows, 0), variances


def _noise(targets: Targets, rows: Array) -> Array:
    return np.array([hits[-1].variance for hits in targets.hits.take(rows).tolist()])


def _misfits(forecasts: Array, variances: Array, places: Array) -> tuple[Array, Array]:
    """The row of the place nearest each forecast, and its squared distance in variances."""
    rows = kernels.nearest(places, forecasts, 1)[:, 0]
    offsets = places.take(rows, 0) - forecasts
    return rows, dot(offsets, offsets) / variances


def _shared_step(
    targets: Targets, forecast: Forecast, rows: Array, places: Array
) -> tuple[Array, float]:
    """The one that takes most of these tracks to detections, and the share of it to apply."""
    expected = forecast.centres.take(rows, 0), forecast.typical_spread(rows), _noise(targets, rows)
    found, step, explained, scatter = kernels.shared_offset(*expected, places, MATCH)
    if 2 * found < len(rows):
        return _jump(*_expected(targets, forecast, rows), places)
    # A few tracks that swerve leave more scatter than their mean explains.
    is_shared = found >= LEAST_TRACKS and explained > max(MATCH, scatter)
    return step, 1 - MATCH / explained if is_shared else 0.0


def _jump(forecasts: Array, variances: Array, places: Array) -> tuple[Array, float]:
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
        return steps[0], 0.0
    return steps[best] + offsets[best, misfit[best] < 1].mean(axis=0), 1.0
