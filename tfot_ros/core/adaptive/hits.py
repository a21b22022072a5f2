"""A scan as the method sees it, and the hits that targets keep of such scans."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.sensing.detections import Detections

LOOK_BACK = 5.0
"""In s. A target keeps the hits of this long, and at least ``window`` + 1."""
MOST_HITS = 200

Source = tuple[float, bytes]
"""A detection's time and position, which are the same in all hits of it."""


@dataclass(eq=False, slots=True)
class CalibratedScan:
    """One scan, with all that has been learned of its sensor applied to it."""

    time: float
    lag: float
    """``time`` less that of the filters, in s: below 0 if the scan is late."""
    sensor: int
    interval: float
    """Between the sensor's looks at one place, in s."""
    update: int
    """The number of the update that brought it."""
    detections: Detections
    position: Array
    """Theirs, less the sensor's offset and all that the camera's motion has added, (n, d)."""
    noise: Array
    """Their covariances as learned, (n, d, d)."""
    variance: Array
    """The geometric mean of each one's variances."""

    def __len__(self) -> int:
        return len(self.variance)

    def take(self, rows: Array) -> CalibratedScan:
        shared = self.time, self.lag, self.sensor, self.interval, self.update
        columns = self.position.take(rows, 0), self.noise.take(rows, 0), self.variance[rows]
        return CalibratedScan(*shared, self.detections.take(rows), *columns)


class Estimate(NamedTuple):
    mean: Array
    covariance: Array
    mode_weights: Array
    scale: float
    """Of the modes' process noises."""
    has_odd_rate: bool
    """Whether the range rate disagreed with the positions."""


class Hit(NamedTuple):
    """One detection of a target, and the estimate after it."""

    scan: CalibratedScan
    row: int
    estimate: Estimate | None = None
    """None at the first detection, which shows no motion."""

    @property
    def position(self) -> Array:
        return self.scan.position[self.row]

    @property
    def variance(self) -> float:
        return float(self.scan.variance[self.row])

    @property
    def source(self) -> Source:
        return self.scan.time, self.scan.detections.position[self.row].tobytes()


def extended(hits: tuple[Hit, ...], hit: Hit, window: int) -> tuple[Hit, ...]:
    is_full = len(hits) > window and hit.scan.time - hits[1].scan.time > LOOK_BACK
    return (*hits[is_full or len(hits) == MOST_HITS :], hit)


def path(hits: Sequence[Hit]) -> tuple[Array, Array]:
    """Their times and positions."""
    return np.array([hit.scan.time for hit in hits]), np.array([hit.position for hit in hits])


def column(hits: Sequence[Hit], name: str) -> Array:
    """Their values in this column of ``Detections``, but for those whose scan lacks it."""
    columns = ((getattr(hit.scan.detections, name), hit.row) for hit in hits)
    return np.array([values[row] for values, row in columns if values is not None])


def in_order(hits: Sequence[Hit]) -> list[Hit]:
    return sorted(hits, key=lambda hit: hit.scan.time)
