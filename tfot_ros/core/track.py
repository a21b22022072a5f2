"""What a tracker returns: immutable tracks, each with its trajectory function of time."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tfot_ros.core.arrays import Array
from tfot_ros.core.fit import basis, covariance_at, straying_variance


@dataclass(frozen=True, eq=False, slots=True)
class Trajectory:
    """F(t) = sum over k of c_k (t - reference_time)^k, with t in seconds.

    Each method takes a time, or an array of times that adds its shape in front of the result's.
    """

    reference_time: float
    span: tuple[float, float]
    """Times of the oldest and the newest detection in the fit."""
    coefficients: Array
    """(order + 1, d); row k is c_k, in m/s^k."""
    coefficient_covariance: Array
    """Covariance of ``coefficients.ravel()``."""
    agility: float = 0.0
    """q, in m^2/s^3: the target strays from F with variance q |t - reference_time|^3 / 3."""

    def position(self, time: ArrayLike) -> Array:
        return self._basis(time, 0) @ self.coefficients

    def velocity(self, time: ArrayLike) -> Array:
        return self._basis(time, 1) @ self.coefficients

    def acceleration(self, time: ArrayLike) -> Array:
        return self._basis(time, 2) @ self.coefficients

    def covariance(self, time: ArrayLike) -> Array:
        """Covariance of the position, (d, d), in m^2: the fit's and the polynomial's own error."""
        return self._covariance(time, 0)

    def velocity_covariance(self, time: ArrayLike) -> Array:
        """Covariance of the velocity, (d, d), in m^2/s^2."""
        return self._covariance(time, 1)

    def _covariance(self, time: ArrayLike, derivative: int) -> Array:
        straying = self.agility * straying_variance(self._lag(time), derivative)
        return covariance_at(self._basis(time, derivative), self.coefficient_covariance, straying)

    def _lag(self, time: ArrayLike) -> Array:
        return np.asarray(time, dtype=float) - self.reference_time

    def _basis(self, time: ArrayLike, derivative: int) -> Array:
        return basis(self._lag(time), len(self.coefficients) - 1, derivative)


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

    @property
    def last_detection_time(self) -> float:
        return self.trajectory.span[1]
