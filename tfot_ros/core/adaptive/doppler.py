"""What range rates add to the evidence that detections belong together."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array, dot, student
from tfot_ros.core.sensing.detections import Detections

WILD_SHARE = 0.02
"""Share of a target's range rates that are as good as clutter's: aliased, or off a wheel."""
WILD_VARIANCE = 1e6
"""This factor on its variance keeps a wild range rate out of the fit, and in the sign's vote."""
FREEDOM = 6.0


def rate_ratio(error: Array, variance: Array, clutter_density: Array) -> Array:
    """How much better a target than clutter explains each range rate; 1 where there is none."""
    ratio = student(error * error / variance, variance, 1, FREEDOM) / clutter_density
    return np.where(np.isnan(ratio), 1.0, (1 - WILD_SHARE) * ratio + WILD_SHARE)


def along(direction: Array, covariance: Array) -> Array:
    """u^T S u."""
    return dot(direction, (covariance @ direction[..., None])[..., 0])


def blurred_variance(detections: Detections, velocity: Array) -> Array:
    """Each range rate's variance, with the crossing velocity that a bearing error mixes in."""
    direction = detections.direction
    crossing = velocity - dot(velocity, direction)[..., None] * direction
    squared_range = dot(detections.sight, detections.sight) + along(
        direction, detections.covariance
    )
    return detections.rate_variance + along(crossing, detections.covariance) / (
        squared_range + 1e-30
    )


def sign_votes(windows: Detections) -> Array:
    """Did each window's positions move as its newest range rate implies: 1, -1, or 0 if unclear."""
    tracks = np.arange(len(windows))
    newest = windows.time.argmax(axis=1)
    oldest = np.where(windows.time > -np.inf, windows.time, np.inf).argmin(axis=1)
    direction = windows.direction[tracks, newest]
    span = windows.time[tracks, newest] - windows.time[tracks, oldest]
    implied = windows.rate[tracks, newest] * span
    moved = dot(direction, windows.position[tracks, newest] - windows.position[tracks, oldest])
    noise = 2 * along(direction, windows.covariance[tracks, newest])
    is_clear = implied**2 > 9 * noise
    return np.where(moved * implied > 0.3 * implied**2, 1.0, -1.0) * is_clear
