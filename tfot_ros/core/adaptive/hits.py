"""A scan as the method sees it, and the hits that targets keep of such scans."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array
from tfot_ros.core.sensing.detections import Detections

LOOK_BACK = 5.0
"""In s. A target keeps the hits of this long, and at least ``window`` + 1."""
MOST_HITS = 200
ESTIMATE = "estimates.means", "estimates.covariances", "estimates.agilities", "variance"
"""What a forecast needs of a hit, as ``picked`` names it."""

Source = tuple[float, bytes]
"""A detection's time and position, which are the same in all hits of it."""

_getter = functools.cache(attrgetter)
_SCAN, _ROW, _TIME = map(attrgetter, ("scan", "row", "scan.time"))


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
    estimates: Estimates | None = None
    """Where it holds only detections that known targets have taken, theirs after them."""

    def __len__(self) -> int:
        return len(self.variance)

    def take(self, rows: Array) -> CalibratedScan:
        shared = self.time, self.lag, self.sensor, self.interval, self.update
        columns = kernels.take((self.position, self.noise, self.variance), rows)
        return CalibratedScan(*shared, self.detections.take(rows), *columns)


class Estimates(NamedTuple):
    """Of some targets, one a row."""

    means: Array
    covariances: Array
    mode_weights: Array
    scales: Array
    """Of the modes' process noises."""
    agilities: Array
    """In m^2/s^3."""
    have_odd_rates: Array | None
    """Whether the range rate disagreed with the positions."""


@dataclass(eq=False, slots=True)
class Hit:
    """One detection of a target."""

    scan: CalibratedScan
    row: int

    @property
    def estimate(self) -> tuple[Array, Array] | None:
        """The mean and covariance after it; None at the first, which shows no motion."""
        after = self.scan.estimates
        return after and (after.means[self.row], after.covariances[self.row])

    @property
    def has_odd_rate(self) -> bool:
        flags = self.scan.estimates and self.scan.estimates.have_odd_rates
        return flags is not None and flags.item(self.row)

    @property
    def position(self) -> Array:
        return self.scan.position[self.row]

    @property
    def variance(self) -> float:
        return self.scan.variance.item(self.row)

    @property
    def source(self) -> Source:
        return self.scan.time, self.scan.detections.position[self.row].tobytes()


def hits_of(scan: CalibratedScan) -> list[Hit]:
    return list(map(Hit, itertools.repeat(scan), range(len(scan))))


def extend(recent: Array, scan: CalibratedScan, window: int) -> None:
    """Give each target's tuple of hits its own row of this scan, and drop what is too old."""
    time, taken = scan.time, hits_of(scan)
    for row, hits in enumerate(recent.tolist()):
        is_full = len(hits) > window and time - hits[1].scan.time > LOOK_BACK
        newest = (taken[row],)
        recent[row] = hits[is_full or len(hits) == MOST_HITS :] + newest


def picked(hits: Sequence[Hit], *columns: str) -> list[Array]:
    """Their rows of each of these arrays of their scans, such as "estimates.means"."""
    scans, rows = list(map(_SCAN, hits)), np.array(list(map(_ROW, hits)), int)
    return [kernels.pick(list(map(_getter(name), scans)), rows) for name in columns]


def path(hits: Sequence[Hit]) -> tuple[Array, Array]:
    """Their times and positions."""
    return np.array(list(map(_TIME, hits))), picked(hits, "position")[0]


def column(hits: Sequence[Hit], name: str) -> Array:
    """Their values in this column of ``Detections``, but for those whose scan lacks it."""
    having = [hit for hit in hits if getattr(hit.scan.detections, name) is not None]
    return picked(having, f"detections.{name}")[0]


def in_order(hits: Sequence[Hit]) -> list[Hit]:
    return sorted(hits, key=lambda hit: hit.scan.time)
