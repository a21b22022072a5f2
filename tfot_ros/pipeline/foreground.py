"""Turn a laser scan or a dense cloud into detections of the objects in it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tfot_ros.core import SensorConfig
from tfot_ros.core.arrays import Array, dot, identity, padded
from tfot_ros.core.background.density import Density
from tfot_ros.core.background.detector import Detector, Found
from tfot_ros.core.background.movers import Movers
from tfot_ros.core.background.steadiness import Steadiness
from tfot_ros.core.background.sweep import FARTHEST, Sweep
from tfot_ros.core.config import MAX_DETECTIONS, MAX_RETURNS
from tfot_ros.core.sensing.checks import NO_LIDAR, check_count
from tfot_ros.core.sensing.own_motion import OwnMotion
from tfot_ros.formats.raw import RawDetections
from tfot_ros.pipeline.arrival import Arrival
from tfot_ros.pipeline.journal import Journal

BACKGROUND = "background returns"
FLAT = 0.25
"""In m: a cloud whose z spans no more is a 2-D lidar's."""
JOINED = 0.5
"""So is one only if this share of its returns lie on a surface with their neighbours."""
MOVING = 0.25
"""In m/s: a return with a greater range rate of its own moves."""
SLIP = 0.05
"""And so much of the sensor's speed is allowed for besides."""
LASTING = 0.1
"""In s: the errors of an object's middle last this long, so faster scans tell no more."""
MOVES = (
    "little of what the sensor sees stands still, so it seems to move: every cluster of an "
    "object's size is tracked. To track only what moves, set tracking_frame to odom"
)


class Foreground:
    """Of one sensor."""

    def __init__(self, movers: Movers, journal: Journal) -> None:
        self.detector, self._journal = Detector(movers), journal
        self._density, self._steadiness, self._own_motion = Density(), Steadiness(), OwnMotion()
        self.is_at_work = False
        self._has_doppler = self._has_travelled = False
        self._by_doppler: Array | None = None
        self._first_pose: Array | None = None
        self._interval = LASTING
        self._last: tuple[Arrival, tuple[RawDetections, Array]] | None = None

    def takes(self, arrival: Arrival, background: str, config: SensorConfig) -> bool:
        """Whether these are returns to find objects among, or else detections as they are."""
        raw = arrival.detections
        if raw.delays is not None:
            self.is_at_work = True
        elif background == "keep" or not arrival.may_be_cloud or raw.tells_of_objects:
            self.is_at_work = False
        elif self._density.is_dense or len(raw) >= self._density.least(background == "remove"):
            self._weigh(raw, background, config)
        if not self.is_at_work:
            check_count(len(raw))
            self.detector.background = np.zeros((0, 2))
        return self.is_at_work

    @np.errstate(all="ignore")  # beams with no return are NaN
    def objects(
        self, arrival: Arrival, pose: Array | None, rows: Array, background: str, is_fixed: bool
    ) -> tuple[RawDetections, Array]:
        """The objects among these rows, in the sensor's frame, and a row of each in the message.

        The other rows still show where space is free. ``is_fixed``: the tracking frame is known to
        stand still in the world.
        """
        raw, pose = arrival.detections, identity(4) if pose is None else pose
        if self._last is not None:
            before, answer = self._last
            if before.time == arrival.time and _are_same(before.detections, raw):
                return answer  # which the tracker knows for a repeat
            self._interval += (min(abs(arrival.time - before.time), 1) - self._interval) / 10
        offsets = pose[:3, :3].dot(padded(raw.positions, (3,)).T).T
        sweep = Sweep.of(arrival.time, offsets, pose)
        if raw.delays is None:
            sweep.is_opaque = not self._has_doppler and _is_flat(raw.positions[sweep.rows], sweep)
        is_wanted = np.zeros(len(raw), bool)
        is_wanted[rows] = True
        found = self._find(sweep, is_wanted.take(sweep.rows), pose, background, is_fixed)
        self._journal.count(BACKGROUND, len(self.detector.background))
        self._last = arrival, self._as_detections(found, sweep, raw, offsets, pose)
        return self._last[1]

    @np.errstate(all="ignore")
    def _weigh(self, raw: RawDetections, background: str, config: SensorConfig) -> None:
        check_count(len(raw), MAX_RETURNS)
        is_finite, rates = dot(raw.positions, raw.positions) < FARTHEST**2, raw.range_rates
        points, by_doppler, self._by_doppler = raw.positions[is_finite], None, None
        self._has_doppler |= rates is not None and bool((np.abs(rates) > 0).any())
        if rates is not None and self._has_doppler:
            standing = self._own_motion.standing_rates(raw.positions, rates, is_dense=True)
            least = config.min_range_rate or MOVING + SLIP * np.abs(standing[is_finite]).max(
                initial=0
            )
            self._by_doppler = np.abs(rates - standing) > least
            by_doppler = self._by_doppler[is_finite]
        elif len(points) and np.ptp(padded(points, (3,))[:, 2]) > FLAT:
            check_count(len(raw), MAX_DETECTIONS)
            if self._density.is_dense:
                self._journal.note(f"the cloud is not flat, and has no Doppler: {NO_LIDAR}", True)
        self._density.note(points, by_doppler, background == "remove")
        self.is_at_work = self._density.is_dense

    def _find(
        self, sweep: Sweep, is_wanted: Array, pose: Array, background: str, is_fixed: bool
    ) -> Found:
        if background == "keep":
            return self.detector.every(sweep, is_wanted)
        if background == "auto":
            self._journal.note(
                "removing the background, so only what moves or has moved is tracked; "
                "background: keep tracks what stands too"
            )
        if self._by_doppler is not None:
            return self.detector.moving(sweep, is_wanted, self._by_doppler.take(sweep.rows))
        if not (is_fixed or self._is_carried(pose)):
            self._steadiness.note(sweep)
            if self._steadiness.is_moving:
                self._journal.warn(MOVES, MOVES)
                return self.detector.every(sweep, is_wanted)
        return self.detector.moving(sweep, is_wanted)

    def _is_carried(self, pose: Array) -> bool:
        """Whether the sensor's pose has ever changed, so that the frame is not the robot's own."""
        self._first_pose = pose if self._first_pose is None else self._first_pose
        self._has_travelled = self._has_travelled or bool(
            np.abs(pose - self._first_pose).max() > 0.01
        )
        return self._has_travelled

    def _as_detections(
        self, found: Found, sweep: Sweep, raw: RawDetections, offsets: Array, pose: Array
    ) -> tuple[RawDetections, Array]:
        returns = found.returns._replace(rows=sweep.rows.take(found.returns.rows))
        middles = returns.means(offsets).T
        middles[:, :2] = found.middles - sweep.origin
        variances = found.deviations**2 * max(LASTING / (self._interval + 1e-3), 1)
        covariances = variances[:, None, None] * identity(3)
        objects = RawDetections(middles @ pose[:3, :3], covariances, footprints=found.footprints)
        if raw.range_rates is not None:
            objects = replace(objects, range_rates=returns.means(raw.range_rates[:, None])[0])
        return objects, returns.rows.take(returns.starts + returns.counts // 2)


def _is_flat(points: Array, sweep: Sweep) -> bool:
    is_level = points.shape[1] == 2 or not len(points) or np.ptp(points[:, 2]) <= FLAT
    return bool(is_level and sweep.surfaces.max(initial=0) <= (1 - JOINED) * len(sweep))


def _are_same(first: RawDetections, second: RawDetections) -> bool:
    return np.array_equal(first.positions, second.positions, equal_nan=True)
