"""The algorithm of Li, Song and Fan, as printed: detect, maintain and terminate one target."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from itertools import accumulate, islice
from typing import Any, NamedTuple

import numpy as np

from tfot_ros.core.arrays import Array, identity, mahalanobis, read_only
from tfot_ros.core.config import TrackerConfig
from tfot_ros.core.fit import basis, least_squares
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.paper.dbscan import find_clusters
from tfot_ros.core.sensing.bursts import SAME_TIME
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.status import Learned
from tfot_ros.core.track import Track, Trajectory, box_or_footprint

MAX_ESCALATIONS = 10


class _Scan(NamedTuple):
    number: int
    detections: Measurements
    claimed: list[int]
    """Rows that a track took. They start no other, so a dead track stays dead."""


class PaperMethod:
    def __init__(self, config: TrackerConfig, ids: Iterator[int]) -> None:
        self.config = config
        self._ids, self._id = ids, 0
        self._scans: deque[_Scan] = deque(maxlen=config.window + 1 + MAX_ESCALATIONS)
        self._count = 0
        # The target's own detections: their scans' numbers, and rows of time, position, variances.
        self._numbers: list[int] = []
        self._own: Array = np.empty((0, 1 + 2 * config.dimensions))
        self._trajectory: Trajectory | None = None
        self._traits: dict[str, Any] = {}
        """Of its newest detection. The paper estimates none."""
        self._source = -1, -1
        """The update and the row of that detection."""

    def step(self, measurements: Measurements, sensor: Sensor) -> None:
        self._count += 1
        scan = _Scan(self._count, measurements, [])
        self._scans.append(scan)
        if self._trajectory is not None:
            self._maintain(scan, self._trajectory)
            if self._misses > self.config.end_misses:
                self._trajectory = None
        if self._trajectory is None:
            self._detect()

    def tracks(self, time: float, update: int = -1) -> list[Track]:
        trajectory, axes = self._trajectory, self.config.dimensions
        if trajectory is None:
            return []
        if time == trajectory.reference_time and self.config.order:
            position, velocity = trajectory.coefficients[0], trajectory.coefficients[1]
            covariance = trajectory.coefficient_covariance[:axes, :axes]
        else:
            position = read_only(trajectory.position(time))
            velocity = read_only(trajectory.velocity(time))
            covariance = read_only(trajectory.covariance(time))
        if not all(0 < variance < math.inf for variance in covariance.diagonal().tolist()):
            return []
        state = position, velocity, covariance, trajectory, self._misses > 0
        row = self._source[1] if self._source[0] == update else None
        return [Track(self._id, time, *state, detection=row, **self._traits)]

    def accepts(self, delay: float) -> bool:
        return delay < -SAME_TIME

    def lapse(self) -> None:
        """End the track and drop the window, after a silence too long to bridge."""
        self._trajectory = None
        self._scans.clear()

    def learned(self, sensor: Sensor) -> Learned:
        counts = [len(scan.detections) - len(scan.claimed) for scan in self._scans]
        return Learned(clutter_rate=sum(counts) / max(len(counts), 1))

    @property
    def _misses(self) -> int:
        return self._count - self._numbers[-1]

    def _maintain(self, scan: _Scan, trajectory: Trajectory) -> None:
        """Take the detection nearest the prediction, if it is within tau_2, and fit again."""
        if len(detections := scan.detections):
            predicted = trajectory.position(detections.time)
            distances, _ = mahalanobis(detections.position - predicted, detections.covariance)
            nearest = int(distances.argmin())
            if distances[nearest] <= self.config.update_gate**2:
                self._claim(scan, nearest)
        # Short of detections in the window, the fit keeps the fewest that determine it.
        first = self._count - self.config.window
        while self._numbers[0] < first and len(self._numbers) > self.config.order + 1:
            del self._numbers[0]
        self._own = self._own[-len(self._numbers) :]
        self._fit(detections.time)

    def _detect(self) -> None:
        """Start a track on the window's one cluster; while there are more, ask for more."""
        config = self.config
        for extra in range(MAX_ESCALATIONS + 1):
            skipped = max(len(self._scans) - (config.window + extra + 1), 0)
            scans = list(islice(self._scans, skipped, None))
            _, found, claimed = zip(*scans, strict=True)
            positions = [detections.position for detections in found]
            covariances = [detections.covariance for detections in found]
            counts = [len(points) for points in positions]
            index = np.arange(len(scans)).repeat(counts)
            starts = [0, *accumulate(counts)]
            taken = [
                start + row for start, rows in zip(starts, claimed, strict=False) for row in rows
            ]
            window = index, np.concatenate(positions), np.concatenate(covariances)
            clusters = find_clusters(*window, config.start_gate, config.start_size + extra, taken)
            if len(clusters) <= 1:
                break
        if clusters:
            self._id, self._numbers, self._own = next(self._ids), [], self._own[:0]
            for member in max(clusters, key=len).tolist():
                self._claim(scans[index[member]], member - starts[index[member]])
            self._fit(found[-1].time)

    def _claim(self, scan: _Scan, row: int) -> None:
        scan.claimed.append(row)
        found = scan.detections
        self._traits, self._source = _traits(found, row), (found.update, int(found.row[row]))
        self._numbers.append(scan.number)
        variances = found.covariance[row].diagonal()
        values = [found.time, *found.position[row].tolist(), *variances.tolist()]
        self._own = np.concatenate([self._own, [values]])

    def _fit(self, time: float) -> None:
        """Weighted least squares on each axis alone, as the paper drops the cross-covariance."""
        axes, terms, own = self.config.dimensions, self.config.order + 1, self._own.T
        rows = np.empty((axes, own.shape[1], terms + 1))
        rows[..., :terms], rows[..., terms] = basis(own[0] - time, terms - 1), own[1 : 1 + axes]
        coefficients, by_axis = least_squares(rows, rows / own[1 + axes :, :, None], terms)
        covariance = by_axis.transpose(1, 0, 2)[..., None] * identity(axes)[:, None, :]
        self._trajectory = Trajectory(
            time,
            (float(own[0, 0]), float(own[0, -1])),
            read_only(coefficients[..., 0].T),
            read_only(covariance.reshape(terms * axes, terms * axes)),
        )


def _traits(detections: Measurements, row: int) -> dict[str, Any]:
    """What this detection tells besides its place, by the names in ``Track``."""
    traits: dict[str, Any] = {}
    if detections.size is not None and np.isfinite(detections.size[row]).any():
        traits["size"] = read_only(np.nan_to_num(detections.size[row]))
    for name, column in (("yaw", detections.yaw), ("score", detections.score)):
        if column is not None and np.isfinite(column[row]):
            traits[name] = float(column[row])
    if detections.class_id is not None and detections.class_id[row]:
        traits["class_id"] = detections.class_id[row]
    if detections.attributes is not None:
        traits["_attributes"], axes = detections.attributes[row], detections.position.shape[1]
        box = traits.get("size"), traits.get("yaw"), traits["_attributes"]
        traits["size"], traits["yaw"] = box_or_footprint(*box, axes)
    return traits
