"""Read a LaserScan, with its special values as REP 117 has them."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array, read_only
from tfot_ros.core.config import MAX_RETURNS
from tfot_ros.core.errors import InputError
from tfot_ros.formats.raw import BLOCKED, DataKind, RawDetections

LONGEST_SWEEP = 1.0
"""In s. A longer one comes of a ``time_increment`` that the driver has not filled properly."""


def read_beams(scan: Any) -> RawDetections:
    """A row for each beam, which is NaN if it gave no return.

    Drivers say that in many ways: +inf, NaN, 0, ``range_max``, or any value outside the limits.
    -inf is something too near to be measured.
    """
    ranges = np.array(scan.ranges, float)
    first, step = float(scan.angle_min), float(scan.angle_increment)
    if len(ranges) > MAX_RETURNS:
        raise InputError(f"{len(ranges)} beams in a scan are over the limit of {MAX_RETURNS}")
    if not math.isfinite(first + step) or (step == 0 and len(ranges) > 1):
        raise InputError(f"the scan's angle_min is {first:g} and its angle_increment {step:g}")
    least = scan.range_min if scan.range_min > 0 else 0
    most = scan.range_max if scan.range_max > least else math.inf
    is_blocked = ranges == -math.inf
    ranges[~((ranges >= least) & (ranges > 0) & (ranges < most))] = math.nan
    ranges[is_blocked] = BLOCKED
    pace = float(scan.time_increment)
    delays = np.arange(len(ranges)) * (pace if abs(pace) * len(ranges) <= LONGEST_SWEEP else 0.0)
    delays[is_blocked] = 0  # so that the sensor's motion does not carry them off their bearings
    points = (_directions(first, step, len(ranges)) * ranges).T
    return RawDetections(points, kind=DataKind.BEAMS, delays=delays)


@functools.lru_cache(maxsize=16)
def _directions(first: float, step: float, count: int) -> Array:
    angles = first + step * np.arange(count)
    return read_only(np.array([np.cos(angles), np.sin(angles), np.zeros(count)]))
