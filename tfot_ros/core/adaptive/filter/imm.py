"""An interacting-multiple-model (IMM) filter whose state is the paper's polynomial.

Each mode is a Kalman filter, and so the generalised least squares of all of a target's detections
at a fixed cost. Its process noise alone decides how far back that fit reaches.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.filter.modes import MEMORIES, MODES
from tfot_ros.core.adaptive.filter.motion import process_noise, transition
from tfot_ros.core.adaptive.priors import SIGNIFICANT
from tfot_ros.core.arrays import Array, identity, read_only
from tfot_ros.core.fit import basis, for_each_axis

SLACK = 10.0
"""A target's process noises stay as they are until its noise has changed by this factor."""
CURVING = 0.5
"""In noise deviations: the prior of k! c_k over one scan, for k > 1."""
REAL_WOBBLE = 0.4
"""This share of a box's wobble moves the object's centre; the rest is the detector's error."""

_NO_STRAYING: Array = np.zeros((1, 1))
_STEADY: Array = np.ones(1)


@dataclass(slots=True)
class Mixtures:
    """Each target's Gaussians over its m coefficients."""

    means: Array
    """(targets, modes, m)."""
    covariances: Array
    """(targets, modes, m, m)."""
    weights: Array
    """(targets, modes)."""
    scale: Array
    """(targets,): the process noise of a mode whose memory is one scan."""


@dataclass(slots=True)
class Forecast:
    """The position, as each mode predicts it."""

    means: Array
    """(targets, modes, d)."""
    covariances: Array
    """(targets, modes, d, d)."""
    weights: Array
    centres: Array
    """The mean over the modes, (targets, d)."""

    def typical_spread(self, rows: Array) -> Array:
        """The covariance of these targets in their likeliest mode."""
        return kernels.likeliest(self.covariances, self.weights, rows)


class Imm:
    def __init__(self, order: int, axes: int) -> None:
        self.order, self.axes, self.size = order, axes, (order + 1) * axes
        self.ladder = MEMORIES ** (-2.0 * order - 2)
        """Each mode's process noise, over the scale."""
        self._no_wobble = np.zeros((1, axes, axes))

    def rescale(
        self, mixtures: Mixtures, weights: Array, variance: Array, interval: float
    ) -> Array:
        """Keep each scale near the one that gives a memory of one scan for this noise.

        Returns the agilities under these weights, in m^2/s^3: the white acceleration that errs as
        the typical mode does over its memory. A plain mean of the process noises would be that of
        the liveliest, however unlikely.
        """
        per_variance, rates = interval ** (-2 * self.order - 1), _rates(self.order, interval)
        mixtures.scale, agilities = kernels.rescale(
            mixtures.scale, variance, per_variance, SLACK, weights, rates
        )
        return agilities

    def none(self) -> Mixtures:
        means = np.empty((0, MODES, self.size))
        covariances = np.empty((0, MODES, self.size, self.size))
        return Mixtures(means, covariances, np.empty((0, MODES)), np.empty(0))

    @functools.lru_cache(maxsize=16)  # noqa: B019
    def at_rest(self, steps: tuple[float, ...], interval: float) -> Array:
        """The coefficients' variances, (steps, m), for a target that moves by each of these steps
        a scan, in any direction, if the noise's variance is 1."""
        variances = np.zeros((len(steps), self.size))
        for column in range(self.axes, self.size):
            power = column // self.axes
            deviation = np.array(steps) if power == 1 else CURVING / math.factorial(power)
            variances[:, column] = (deviation / interval**power) ** 2
        return read_only(variances)

    def first_estimate(
        self, position: Array, noise: Array, variance: float, step: float, interval: float
    ) -> tuple[Array, Array]:
        """The mean and covariance after one detection, if the target moves by about this step."""
        mean = np.zeros(self.size)
        covariance = np.diag(variance * self.at_rest((step,), interval)[0])
        mean[: self.axes], covariance[: self.axes, : self.axes] = position, noise
        return mean, covariance

    def retime(self, mixtures: Mixtures, rows: Array, interval: float) -> None:
        """Make these variances, which were meant for an interval of 1 s, hold for this one."""
        factors = (interval ** -np.arange(self.order + 1.0)).repeat(self.axes)
        mixtures.covariances[rows] *= np.outer(factors, factors)

    def predict(self, mixtures: Mixtures, lag: float) -> None:
        """Move on by ``lag`` s: c <- A c, P <- A P A^T + q Q."""
        mixtures.means, mixtures.covariances = kernels.predict(
            mixtures.means, mixtures.covariances, *_motion(self, lag), mixtures.scale, self.ladder
        )

    @functools.lru_cache(maxsize=16)  # noqa: B019
    def design(self, lag: float, derivative: int = 0) -> Array:
        """H, (d, m), which gives the position (or the velocity) at this lag."""
        return for_each_axis(basis(np.array([lag]), self.order, derivative), self.axes)

    def project(self, mixtures: Mixtures, design: Array) -> tuple[Array, Array]:
        """H c and H P H^T in each mode."""
        return kernels.project(mixtures.means, mixtures.covariances, design)

    def forecast(self, mixtures: Mixtures, lag: float = 0.0) -> Forecast:
        means, covariances = self.project(mixtures, self.design(lag))
        if lag:
            covariances += self._straying(mixtures, lag)[..., None, None] * identity(self.axes)
        weights = mixtures.weights
        return Forecast(means, covariances, weights, kernels.average(means, weights))

    def add_motion(self, mixtures: Mixtures, rows: Array, step: Array, velocity: Array) -> None:
        motion = np.append(step, velocity)[: self.size]
        mixtures.means[rows, :, : len(motion)] += motion

    def measure(self, mixtures: Mixtures, design: Array, values: Array, variances: Array) -> None:
        """Take one value y = h c + v of each target into its modes. ``design`` is (targets, m)."""
        measurement = design[:, None], values[:, None], variances[:, None, None]
        plain = np.ones((1, 1)), _NO_STRAYING, np.zeros((1, 1, 1))
        mixtures.means, mixtures.covariances = kernels.correct(
            mixtures.means, mixtures.covariances, *measurement, *plain, 0.0
        )

    def locate(
        self,
        mixtures: Mixtures,
        lag: float,
        positions: Array,
        noise: Array,
        inflations: Array,
        wobble: Array | None = None,
    ) -> None:
        """Take a position of each target at this lag into its modes, each of which inflates the
        noise by its own factor. ``wobble`` is the covariance that its box's changes add."""
        measurement = self.design(lag)[None], positions, noise, inflations
        straying = self._straying(mixtures, lag) if lag else _NO_STRAYING
        further = straying, self._no_wobble if wobble is None else wobble, REAL_WOBBLE
        mixtures.means, mixtures.covariances = kernels.correct(
            mixtures.means, mixtures.covariances, *measurement, *further
        )

    def interact(
        self, mixtures: Mixtures, transitions: Array, kinds: Array, speedups: Array | None
    ) -> tuple[Array, Array]:
        """Start each mode from those that the target may come from, by ``transitions[kind]``, with
        its velocity times its speedup. Returns the mean and covariance over all modes."""
        modes = mixtures.means, mixtures.covariances, mixtures.weights
        mixtures.means, mixtures.covariances, mixtures.weights, mean, covariance = kernels.interact(
            *modes, transitions, kinds, self.axes, _STEADY if speedups is None else speedups
        )
        return mean, covariance

    def clear_velocity(self, means: Array, covariances: Array) -> Array:
        """Of each of these estimates, as x + iy; 0 unless it is significant."""
        if not self.order:
            return np.zeros(len(means), complex)
        x, y = self.axes, self.axes + 1
        velocity = means[:, x] + 1j * means[:, y]
        variance = covariances[:, x, x] + covariances[:, y, y]
        return velocity * (abs(velocity) ** 2 > SIGNIFICANT * variance)

    def mean(self, mixtures: Mixtures) -> Array:
        """Of each target's coefficients, (targets, m)."""
        return kernels.average(mixtures.means, mixtures.weights)

    def motion(self, mixtures: Mixtures) -> tuple[Array, Array]:
        """The mean position and velocity, each (targets, d)."""
        mean = self.mean(mixtures)
        places = mean[:, : self.axes]
        return places, mean[:, self.axes : 2 * self.axes] if self.order else 0 * places

    def _straying(self, mixtures: Mixtures, lag: float) -> Array:
        """The variance that each mode gains between a late detection and the filters' time."""
        return np.outer(mixtures.scale, self.ladder) * _motion(self, abs(lag))[1][0, 0]


@functools.lru_cache(maxsize=16)
def _motion(imm: Imm, lag: float) -> tuple[Array, Array]:
    return transition(imm.order, imm.axes, lag), process_noise(imm.order, imm.axes, lag)


@functools.lru_cache(maxsize=16)
def _rates(order: int, interval: float) -> Array:
    """The fourth root of each mode's agility, over the scale."""
    as_acceleration = 3 / ((2 * order + 1) * math.factorial(order) ** 2)
    return np.asarray((as_acceleration * interval ** (2 * order - 2)) ** 0.25 / MEMORIES)
