"""For subscribers: from our messages back to the library's objects. ``__all__`` is public."""

from __future__ import annotations

from typing import Any

import numpy as np

from tfot_ros.core import Trajectory
from tfot_ros.core.errors import InputError
from tfot_ros.formats.messages.stamps import nanoseconds, seconds

__all__ = ["trajectory_from_message"]


def trajectory_from_message(track: Any) -> Trajectory:
    """The trajectory in a ``tfot_ros/Track``, with times in seconds on the stamps' clock.

    From the last detection on it equals the tracker's own. Before that it is still the polynomial,
    since the message does not carry the smoothed past.
    """
    count, axes = len(track.coefficients), track.dimensions
    if axes not in (2, 3) or not count or count % axes:
        raise InputError(f"track {track.id} has {count} coefficients for {axes} dimensions")
    if len(track.coefficient_covariance) != count**2:
        raise InputError(f"track {track.id} needs {count**2} values in coefficient_covariance")
    newest = nanoseconds(track.last_detection)
    return Trajectory(
        seconds(nanoseconds(track.reference_stamp)),
        (seconds(newest - nanoseconds(track.span)), seconds(newest)),
        np.array(track.coefficients, float).reshape(-1, axes),
        np.array(track.coefficient_covariance, float).reshape(count, count),
        track.agility,
    )
