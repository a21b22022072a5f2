"""A scan as the method sees it, and the hits that targets keep of such scans."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.rows import Rows

LOOK_BACK = 5.0
"""In s. A target keeps the hits of this long, and at least ``window`` + 1."""
MOST_HITS = 200

Source = tuple[float, bytes]
"""A detection's time and position, which are the same in all hits of it."""

_ROW, _TIME = attrgetter("row"), attrgetter("scan.time")


@dataclass(eq=False, slots=True)
class CalibratedScan(Rows):
    """One scan, with all that has been learned of its sensor applied to it."""

    time: float
    lag: float
    """``time`` less that of the filters, in s: below 0 if the scan is late."""
    sensor: int
    interval: float
    """Between the sensor's looks at one place, in s."""
    offset: list[float]
    """Of the sensor's detections from the finest sensor's, in m."""
    detections: Measurements
    position: Array
    """The detections' positions, (n, d), less that offset and the shift by the camera's motion."""
    noise: Array
    """Their covariances as learned, (n, d, d)."""
    variance: Array
    """The geometric mean of each one's variances."""
    estimates: Estimates | None = None
    """Where it holds only detections that known targets have taken, theirs after them."""

    def __len__(self) -> int:
        return len(self.variance)


@dataclass(eq=False, slots=True)
class Estimates:
    """Of some targets, one a row."""

    means: Array
    covariances: Array
    mode_weights: Array
    scales: Array
    """Of the modes' process noises."""
    agilities: Array
    """In m^2/s^3."""
    variances: Array
    """Of the noise, as in ``CalibratedScan``."""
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
        return (after.means[self.row], after.covariances[self.row]) if after else None

    @property
    def has_odd_rate(self) -> bool:
        flags = self.scan.estimates.have_odd_rates if self.scan.estimates else None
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


def extended(recent: Array, scan: CalibratedScan, window: int) -> Array:
    """Each target's tuple of hits with its own row of this scan, and without what is too old."""
    time, count = scan.time, len(recent)
    are_full = [
        len(hits) > window and (time - hits[1].scan.time > LOOK_BACK or len(hits) == MOST_HITS)
        for hits in recent.tolist()
    ]
    newest = kernels.records(Hit, (itertools.repeat(scan), range(count)), count)
    return kernels.appended(recent, are_full, newest)


def picked(hits: Sequence[Hit], *names: str) -> Any:
    """Their rows of this part of their scans, such as "estimates"; of several, a tuple."""
    if not hits:
        return np.empty(0)
    return kernels.pick(list(map(_of_scan(names), hits)), list(map(_ROW, hits)))


def path(hits: Sequence[Hit]) -> tuple[Array, Array]:
    """Their times and positions."""
    return np.array(list(map(_TIME, hits))), picked(hits, "position")


def column(hits: Sequence[Hit], name: str) -> Array:
    """Their values in this column of ``Measurements``, but for those whose scan lacks it."""
    having = [hit for hit in hits if getattr(hit.scan.detections, name) is not None]
    return picked(having, f"detections.{name}")


@functools.cache
def _of_scan(names: tuple[str, ...]) -> Callable[[Hit], Any]:
    return attrgetter(*(f"scan.{name}" for name in names))


def in_order(hits: Sequence[Hit]) -> list[Hit]:
    return sorted(hits, key=lambda hit: hit.scan.time)
