"""What a tracker returns: immutable tracks, each with its trajectory function of time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from tfot_ros.core.arrays import Array, read_only
from tfot_ros.core.fit import basis, covariance_at, straying_variance

Attributes = dict[str, list[float]]
"""By name, what a front end tells of a detection and the filter does not estimate."""
FOOTPRINT = "footprint"
"""The attribute with the length, width and yaw of an object's returns."""


@dataclass(frozen=True, eq=False, slots=True)
class Trajectory:
    """F(t) = sum over k of c_k (t - reference_time)^k, with t in seconds.

    That holds from the newest detection on. Before it, the adaptive method's trajectories give the
    smoothed path instead.

    Each method takes a time, or an array of times that adds its shape in front of the result's.
    """

    reference_time: float
    span: tuple[float, float]
    """Times of the oldest detection that it has kept, and of the newest."""
    coefficients: Array
    """(order + 1, d); row k is c_k, in m/s^k."""
    coefficient_covariance: Array
    """Covariance of ``coefficients.ravel()``."""
    agility: float = 0.0
    """q, in m^2/s^3: the target strays from F with variance q |t - reference_time|^3 / 3."""
    _past: Callable[[Array], tuple[Array, Array]] | None = field(default=None, repr=False)
    """Gives the smoothed coefficients about each of some earlier times, with their covariances."""

    def position(self, time: ArrayLike) -> Array:
        return self._value(time, 0)

    def velocity(self, time: ArrayLike) -> Array:
        return self._value(time, 1)

    def acceleration(self, time: ArrayLike) -> Array:
        return self._value(time, 2)

    def covariance(self, time: ArrayLike) -> Array:
        """Covariance of the position, (d, d), in m^2: the fit's and the polynomial's own error."""
        return self._covariance(time, 0)

    def velocity_covariance(self, time: ArrayLike) -> Array:
        """Covariance of the velocity, (d, d), in m^2/s^2."""
        return self._covariance(time, 1)

    def _value(self, time: ArrayLike, derivative: int) -> Array:
        times = np.asarray(time, dtype=float)
        values = self._basis(times - self.reference_time, derivative) @ self.coefficients
        if self._past is not None and (is_past := times < self.span[1]).any():
            coefficients = self._past(times[is_past])[0].reshape(-1, *self.coefficients.shape)
            values[is_past] = self._basis(np.zeros(()), derivative) @ coefficients
        return values

    def _covariance(self, time: ArrayLike, derivative: int) -> Array:
        times = np.asarray(time, dtype=float)
        lags = times - self.reference_time
        straying = self.agility * straying_variance(lags, derivative)
        values = covariance_at(self._basis(lags, derivative), self.coefficient_covariance, straying)
        if self._past is not None and (is_past := times < self.span[1]).any():
            now = np.zeros(())
            values[is_past] = covariance_at(
                self._basis(now, derivative), self._past(times[is_past])[1], now
            )
        return values

    def _basis(self, lags: Array, derivative: int) -> Array:
        return basis(lags, len(self.coefficients) - 1, derivative)


@dataclass(frozen=True, eq=False, slots=True)
class Track:
    """A target believed to exist at ``time``. Seconds and metres, in the tracking frame."""

    id: int
    time: float
    position: Array
    velocity: Array
    covariance: Array
    """Of the position, (d, d)."""
    trajectory: Trajectory
    coasting: bool = False
    """True if no sensor's latest scan detected it."""
    existence: float = 1.0
    """Probability that it is a target, and still there. The paper method says 1."""
    detection_rate: float = math.nan
    """Learned share of the scans that detect it. The paper method learns none."""
    size: Array | None = None
    """The sides of its box, (d,). This and the next three are None unless a detection gave one."""
    yaw: float | None = None
    """In rad, from the x axis towards the y axis."""
    score: float | None = None
    class_id: str | None = None
    detection: int | None = None
    """Its row in the arrays of the last update, if it had one there."""
    _attributes: Attributes | None = field(default=None, repr=False)

    @property
    def last_detection_time(self) -> float:
        return self.trajectory.span[1]


def attribute(track: Track, name: str) -> list[float] | None:
    """The attribute's value in the newest of the track's detections that had it."""
    return track._attributes.get(name) if track._attributes else None


def box_or_footprint(
    size: Array | None, yaw: float | None, attributes: Attributes | None, axes: int
) -> tuple[Array | None, float | None]:
    """A track with no box of its own gets the size of its returns; a vehicle, their yaw too."""
    if size is not None or not attributes or FOOTPRINT not in attributes:
        return size, yaw
    length, width, yaw = attributes[FOOTPRINT]
    return read_only(np.array([length, width, 0.0][:axes])), None if length == width else yaw
