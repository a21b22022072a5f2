"""Turn a range sensor's returns into measurements of the objects among them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tfot_ros.core.arrays import Array, identity, padded
from tfot_ros.core.errors import TransformError
from tfot_ros.core.measurements import Measurements, SensorKind
from tfot_ros.core.sensing.conversion import configured_noise
from tfot_ros.core.track import FOOTPRINT, Track
from tfot_ros.formats.frame_names import is_named_fixed
from tfot_ros.formats.messages.geometry import deskewed
from tfot_ros.formats.raw import DataKind, RawDetections
from tfot_ros.frontends.points import FrontEnd, Poses, by_row
from tfot_ros.frontends.range_sensors import footprints
from tfot_ros.frontends.range_sensors.density import Density, is_flat
from tfot_ros.frontends.range_sensors.detector import Detector
from tfot_ros.frontends.range_sensors.grouping import Groups
from tfot_ros.frontends.range_sensors.movers import Movers
from tfot_ros.frontends.range_sensors.steadiness import Steadiness
from tfot_ros.frontends.range_sensors.sweep import Sweep
from tfot_ros.frontends.setup import Setup

BODIES = SensorKind(allows_clustering=False, allows_jumps=False, has_known_noise=True)
"""Whole objects on level ground. A gait errs too smoothly for its noise to be learned."""
JOINED = 0.5
"""A flat cloud is a laser's if this share of its returns lie on a surface with their neighbours."""
LASTING = 0.1
"""In s: the errors of an object's centroid last this long, so faster scans tell no more."""
NO_END = "a sweep whose end has no transform in time is taken as one instant"
MOVES = (
    "little of what the sensor sees stands still, so it seems to move: every cluster of an "
    "object's size is tracked. To track only what moves, set tracking_frame to odom"
)


class RangeFrontEnd(FrontEnd):
    """For a laser or a cloud. While a cloud is sparse, its points are taken as detections."""

    def __init__(self, setup: Setup, tracking_frame: str, dimensions: int) -> None:
        super().__init__(setup, tracking_frame, dimensions)
        self._detector, self._movers, self._steadiness = Detector(), Movers(), Steadiness()
        self._density = Density(setup.journal)
        self._first_pose: Array | None = None
        self._has_travelled, self._interval = False, LASTING
        self._last: tuple[Array, Measurements] | None = None
        """The last scan's returns, and the measurements that they gave."""

    def locate(self, raw: RawDetections, poses: Poses, may_wait: bool) -> None:
        """Also de-skews: each return is moved to where the pose at the stamp would see it."""
        super().locate(raw, poses, may_wait)
        if raw.sensor_pose is None or raw.delays is None or not len(raw):
            return
        if duration := raw.delays.item(np.abs(raw.delays).argmax()):
            try:
                end = poses(raw.frame, duration)
            except TransformError:
                if may_wait:
                    raise
                self._journal.note(NO_END)
            else:
                raw.positions = deskewed(raw.positions, raw.delays / duration, raw.sensor_pose, end)

    def measure(self, raw: RawDetections, predictions: Sequence[Track]) -> Measurements:
        background, is_cloud = self._setup.config.background, raw.kind is DataKind.RETURNS
        asked = background == "remove", self._setup.sensor.min_range_rate
        if is_cloud and (background == "keep" or not self._density.is_dense(raw, *asked)):
            self.background = None
            return super().measure(raw, predictions)
        if self._last is not None:
            positions, last = self._last
            if last.time == raw.time and np.array_equal(positions, raw.positions, equal_nan=True):
                return last.copy()  # the engine recognises the repeat, and counts it
            self._interval += (min(abs(raw.time - last.time), 1) - self._interval) / 10
        self._movers.follow(predictions)
        offsets = raw.pose[:3, :3].dot(padded(raw.positions, (3,)).T).T
        sweep = Sweep.of(raw.time, offsets, raw.pose)
        if is_cloud:
            is_joined = sweep.surfaces.max(initial=0) <= (1 - JOINED) * len(sweep)
            is_level = not self._density.has_doppler and is_flat(raw.positions[sweep.rows])
            sweep.is_opaque, is_moving = is_joined and is_level, self._density.is_moving
            sweep.moves_by_doppler = None if is_moving is None else is_moving.take(sweep.rows)

        # Returns that the filters drop still show where space is free.
        self.filters.start(raw)
        is_wanted = np.zeros(len(raw), bool)
        is_wanted[self.filters.passing(raw)] = True
        is_wanted = self.filters.in_areas(sweep.points, is_wanted.take(sweep.rows))
        expected, detector = self._movers.expected(raw.time), self._detector
        find = detector.moving if self._removes_background(raw, sweep) else detector.every
        objects, owners = find(sweep, is_wanted, expected)
        shapes = footprints.measured(sweep, objects, objects.commonest(owners), expected)
        returns = objects._replace(rows=sweep.rows.take(objects.rows))
        self.background = detector.background
        self._journal.count("background returns", len(self.background))
        self.traits = frozenset(("size_x", "size_y", "yaw"))
        self._last = raw.positions, self._measured(raw, returns, shapes, offsets)
        return self._last[1].copy()

    def _removes_background(self, raw: RawDetections, sweep: Sweep) -> bool:
        if self._setup.config.background == "keep":
            return False
        if self._setup.config.background == "auto":
            self._journal.note(
                "removing the background, so only what moves or has moved is tracked; "
                "background: keep tracks what stands too"
            )
        if sweep.moves_by_doppler is None and not self._is_in_fixed_frame(raw):
            self._steadiness.note(sweep)
            if self._steadiness.is_moving:
                self._journal.warn(MOVES, MOVES)
                return False
        return True

    def _is_in_fixed_frame(self, raw: RawDetections) -> bool:
        """Known from the frame's name, which tables lack, or from the sensor's moving in it."""
        if raw.header_stamp is not None and is_named_fixed(self._tracking_frame):
            return True
        self._first_pose = raw.pose if self._first_pose is None else self._first_pose
        self._has_travelled |= bool(np.abs(raw.pose - self._first_pose).max() > 0.01)
        return self._has_travelled

    def _measured(
        self, raw: RawDetections, returns: Groups, shapes: Sequence[Array], offsets: Array
    ) -> Measurements:
        """``offsets`` lead from the sensor to the returns, along the tracking frame's axes."""
        config, axes, pose = self._setup.sensor, self._dimensions, raw.pose
        centroids, outlines, deviations = shapes
        centroids = np.column_stack([centroids, returns.means(offsets)[2] + pose[2, 3]])
        sights, is_own = centroids - pose[:3, 3], None
        if config.is_noise_set:
            relative = sights[:, :axes] if raw.sensor_pose is None else sights
            covariances = configured_noise(config, relative)[1][:, :axes, :axes].copy()
        else:
            variances = deviations**2 * max(LASTING / (self._interval + 1e-3), 1)
            covariances = variances[:, None, None] * identity(axes)
            is_own = np.ones(len(sights), bool) if len(sights) else None
        measurements = Measurements(
            *(raw.time, raw.sensor, BODIES, centroids.tobytes()),
            position=centroids[:, :axes].copy(),
            covariance=covariances,
            sight=sights[:, :axes].copy(),
            row=returns.rows.take(returns.starts + returns.counts // 2),
            is_own=is_own,
            attributes=by_row({FOOTPRINT: outlines}, np.arange(len(sights))),
        )
        rates = None if raw.range_rates is None else returns.means(raw.range_rates[:, None])[0]
        return self._converter.doppler.applied(measurements, sights, rates, raw.sensor_pose, config)
