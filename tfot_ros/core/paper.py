"""The algorithm of Li, Song and Fan, as printed: detect, maintain and terminate one target."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from itertools import islice

import numpy as np

from tfot_ros.core.arrays import Array, identity, is_sound, mahalanobis, read_only
from tfot_ros.core.config import TrackerConfig
from tfot_ros.core.dbscan import find_clusters
from tfot_ros.core.detections import Detections
from tfot_ros.core.fit import basis, least_squares
from tfot_ros.core.sensor import SAME_TIME, Sensor
from tfot_ros.core.status import Learned
from tfot_ros.core.track import Track, Trajectory

MAX_ESCALATIONS = 10


class PaperMethod:
    def __init__(self, config: TrackerConfig, ids: Iterator[int]) -> None:
        self.config = config
        self._ids = ids
        self._scan = 0
        self._unclaimed: deque[tuple[float, Array, Array]] = deque(
            maxlen=config.window + 1 + MAX_ESCALATIONS
        )
        # The target's own detections, one a row: scan number, time, position, variances.
        self._own: Array = np.empty((0, 2 + 2 * config.dimensions))
        self._trajectory: Trajectory | None = None
        self._id = 0

    def accepts(self, delay: float) -> bool:
        return delay < -SAME_TIME

    def step(self, time: float, detections: Detections, sensor: Sensor) -> None:
        self._scan += 1
        position, covariance = detections.position, detections.covariance
        hit = self._maintain(time, position, covariance)
        if hit is not None:
            others = np.arange(len(position)) != hit
            position, covariance = position[others], covariance[others]
        self._unclaimed.append((time, position, covariance))
        if self._trajectory and self._misses > self.config.end_misses:
            self._trajectory = None
        if self._trajectory is None:
            self._detect()

    def tracks(self, time: float) -> list[Track]:
        trajectory = self._trajectory
        if trajectory is None:
            return []
        if time == trajectory.reference_time and self.config.order:
            axes = self.config.dimensions
            position, velocity = trajectory.coefficients[:2]
            covariance = trajectory.coefficient_covariance[:axes, :axes]
        else:
            position, velocity = trajectory.position(time), trajectory.velocity(time)
            covariance = trajectory.covariance(time)
        if not is_sound(covariance):
            return []
        state = read_only(position), read_only(velocity), read_only(covariance)
        return [Track(self._id, time, *state, trajectory, self._misses > 0)]

    def lapse(self) -> None:
        """End the track and drop the window, after a silence too long to bridge."""
        self._trajectory = None
        self._unclaimed.clear()

    def learned(self, sensor: Sensor) -> Learned:
        counts = [len(position) for _, position, _ in self._unclaimed]
        return Learned(clutter_rate=sum(counts) / max(len(counts), 1))

    @property
    def _misses(self) -> int:
        return self._scan - int(self._own[-1, 0])

    def _maintain(self, time: float, position: Array, covariance: Array) -> int | None:
        """Take the detection nearest the prediction, if within tau_2, and fit again."""
        if self._trajectory is None:
            return None
        hit = None
        if len(position):
            distances, _ = mahalanobis(position - self._trajectory.position(time), covariance)
            nearest = int(distances.argmin())
            if distances[nearest] <= self.config.update_gate**2:
                hit = nearest
                row = [self._scan, time, *position[hit], *covariance[hit].diagonal()]
                self._own = np.concatenate([self._own[-self.config.window :], [row]])
        # Short of detections in the window, the fit keeps the fewest that determine it.
        in_window = int((self._own[:, 0] >= self._scan - self.config.window).sum())
        self._fit(time, self._own[-max(in_window, self.config.order + 1) :])
        return hit

    def _detect(self) -> None:
        """Start a track on the window's one cluster; while there are more, ask for more."""
        for extra in range(MAX_ESCALATIONS + 1):
            skipped = max(len(self._unclaimed) - (self.config.window + extra + 1), 0)
            times, positions, covariances = zip(
                *islice(self._unclaimed, skipped, None), strict=True
            )
            scan = np.repeat(np.arange(len(times)), [len(points) for points in positions])
            position, covariance = np.concatenate(positions), np.concatenate(covariances)
            least_size = self.config.start_size + extra
            clusters = find_clusters(scan, position, covariance, self.config.start_gate, least_size)
            if len(clusters) <= 1:
                break
        if not clusters:
            return
        members = max(clusters, key=len)
        self._own = np.column_stack(
            [
                self._scan - len(times) + 1 + scan[members],
                np.array(times)[scan[members]],
                position[members],
                covariance[members].diagonal(axis1=1, axis2=2),
            ]
        )
        self._id = next(self._ids)
        self._fit(times[-1], self._own)
        # With these out of the window, a dead track's detections cannot start the next.
        for index, (time, points, noise) in enumerate(
            zip(times, positions, covariances, strict=True)
        ):
            others = ~np.isin(np.flatnonzero(scan == index), members)
            self._unclaimed[skipped + index] = (time, points[others], noise[others])

    def _fit(self, time: float, own: Array) -> None:
        """Weighted least squares on each axis alone, as the paper drops the cross-covariance."""
        axes, terms = self.config.dimensions, self.config.order + 1
        times, positions, variances = own[:, 1], own[:, 2 : 2 + axes].T, own[:, 2 + axes :].T
        design = basis(times - time, terms - 1)[None].repeat(axes, axis=0)
        noise = variances[:, :, None] * identity(len(own))
        coefficients, by_axis, _ = least_squares(np.dstack([design, positions]), terms, noise)
        covariance = by_axis.transpose(1, 0, 2)[..., None] * identity(axes)[:, None, :]
        self._trajectory = Trajectory(
            time,
            (float(times[0]), float(times[-1])),
            read_only(coefficients[..., 0].T),
            read_only(covariance.reshape(terms * axes, terms * axes)),
        )
