"""Under a noise that is only guessed, and too large, a few strays in a row pass for an object."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from tfot_ros.core.adaptive.hits import Hit, path
from tfot_ros.core.adaptive.learning.clutter import ClutterMap
from tfot_ros.core.adaptive.priors import MATURE, ODD_SHARE
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array
from tfot_ros.core.sensing.sensor import Sensor

STRAYS = 0.1
"""Chains form where the recent scans have this share of detections more than there are tracks."""
NEAR = 0.02
"""Of the distance between the strays. No chain of them takes shorter steps."""
LINED_UP = 5
"""Strays are not taken to line up for so many scans."""
CHAINED = 2 * MATURE
"""Nor to form a chain of so many, however it bends."""


def chain_factors(targets: Targets, sensor: Sensor, clutter: ClutterMap) -> Array:
    """On each one's odds of being real."""
    factors, rows = np.ones(len(targets)), targets.confirmed
    counts = [len(scan) for scan in sensor.scans]
    if sum(max(count - len(rows), 0) for count in counts) > STRAYS * sum(counts):
        for row in rows[targets.hit_count[rows] < CHAINED].tolist():
            hits = targets.hits[row][-MATURE:]
            if targets.hit_count[row] < _hits_needed(hits) and _has_strays_near(hits, clutter):
                factors[row] = ODD_SHARE**2
    return factors


def _has_strays_near(hits: Sequence[Hit], clutter: ClutterMap) -> bool:
    """Whether its steps are more than a small share of the distance between the strays there."""
    if math.isnan(clutter.typical):
        return True  # too few have come to tell
    scan, row = hits[-1].scan, hits[-1].row
    spacing = clutter.local_density(scan.take(np.array([row])))[0] ** (-1 / scan.position.shape[1])
    steps = np.linalg.norm(np.diff(path(hits)[1], axis=0), axis=1)
    return bool(steps.max(initial=0) > NEAR * spacing)


def _hits_needed(hits: Sequence[Hit]) -> float:
    """More, the longer its steps and its scatter about a straight line are, in noise deviations."""
    if len(hits) < 2:
        return 0
    times, places = path(hits)
    times, places = times - times.mean(), places - places.mean(axis=0)
    places /= np.sqrt(hits[-1].variance)
    step = np.linalg.norm(np.diff(places, axis=0), axis=1).mean()
    errors = places - np.outer(times, times @ places) / (times @ times)
    scatter = np.sqrt(np.sum(errors**2) / max(errors[2:].size, 1))
    return float(min(1.5 + step, LINED_UP) + LINED_UP * max(scatter - 1, 0))
