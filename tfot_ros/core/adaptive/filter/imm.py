"""An interacting-multiple-model (IMM) filter whose state is the paper's polynomial.

Each mode is a Kalman filter, and so the generalised least squares of all of a target's detections
at a fixed cost. Its process noise alone decides how far back that fit reaches.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np

from tfot_ros.core.adaptive.filter.modes import MEMORIES, MODES
from tfot_ros.core.adaptive.filter.motion import process_noise, transition
from tfot_ros.core.adaptive.priors import SIGNIFICANT
from tfot_ros.core.arrays import Array, Rows, dot, identity, inverse, read_only
from tfot_ros.core.fit import basis, for_each_axis

SLACK = 10.0
"""A target's process noises stay as they are until its noise has changed by this factor."""
CURVING = 0.5
"""In noise deviations: the prior of k! c_k over one scan, for k > 1."""

_FORGETTING = 1 / MEMORIES


@dataclass
class Mixtures(Rows):
    """Each target's Gaussians. The modes come last, since NumPy is fast along long runs."""

    moments: Array
    """(targets, 1 + m, m, modes): the m coefficients, above their covariance."""
    weights: Array
    """(targets, modes)."""
    scale: Array
    """(targets,): the process noise of a mode whose memory is one scan."""


@dataclass(slots=True)
class Projection:
    """A linear measurement H c of r values, as each mode predicts it."""

    cross: Array
    """(targets, 1 + m, r, modes): H c, above P H^T."""
    covariance: Array
    """(targets, r, r, modes): H P H^T."""

    @property
    def mean(self) -> Array:
        """(targets, r, modes)."""
        return self.cross[:, 0]


class Imm:
    def __init__(self, order: int, axes: int) -> None:
        self.order, self.axes, self.size = order, axes, (order + 1) * axes
        self.ladder = MEMORIES ** (-2.0 * order - 2)
        """Each mode's process noise, over the scale."""
        self._as_acceleration = 3 / ((2 * order + 1) * math.factorial(order) ** 2)

    def rescale(self, mixtures: Mixtures, variance: Array, interval: float) -> None:
        """Keep each scale near the one that gives a memory of one scan for this noise."""
        fresh = variance / interval ** (2 * self.order + 1)
        held = np.minimum(np.maximum(mixtures.scale, fresh / SLACK), fresh * SLACK)
        mixtures.scale = np.where(mixtures.scale, held, fresh)

    def none(self) -> Mixtures:
        moments = np.empty((0, 1 + self.size, self.size, MODES))
        return Mixtures(moments, np.empty((0, MODES)), np.empty(0))

    def at_rest(self, steps: tuple[float, ...], interval: float) -> Array:
        """The moments of a target that moves by each of these steps a scan, in any direction, if
        the noise's variance is 1."""
        return _at_rest(self, steps, interval)

    def started(
        self, position: Array, noise: Array, variance: Array, rest: Array, weights: Array
    ) -> Mixtures:
        """After one detection each, given the moments ``at_rest``."""
        moments = variance[:, None, None, None] * rest
        moments[:, 0, : self.axes] = position[..., None]
        moments[:, 1 : 1 + self.axes, : self.axes] = noise[..., None]
        return Mixtures(moments, weights[None].repeat(len(moments), axis=0), np.zeros(len(moments)))

    def first_estimate(
        self, position: Array, noise: Array, variance: float, step: float, interval: float
    ) -> tuple[Array, Array]:
        """The mean and covariance after one detection, if the target moves by about this step."""
        moments = variance * self.at_rest((step,), interval)[..., 0]
        moments[0, : self.axes], moments[1 : 1 + self.axes, : self.axes] = position, noise
        return read_only(moments)[0], moments[1:]

    def guess_velocity(self, mixtures: Mixtures, velocity: Array, spread: float) -> None:
        """Give the last mode this velocity, to within this share of its speed."""
        if self.order:
            rows, last = slice(self.axes, 2 * self.axes), mixtures.moments[..., -1]
            last[:, 0, rows] = velocity
            variance = spread**2 * dot(velocity, velocity)[:, None, None]
            last[:, 1:][:, rows, rows] += variance * identity(self.axes)

    def retime(self, mixtures: Mixtures, rows: Array, interval: float) -> None:
        """Make these variances, which were meant for an interval of 1 s, hold for this one."""
        factors = (interval ** -np.arange(self.order + 1.0)).repeat(self.axes)
        mixtures.moments[rows, 1:] *= np.outer(factors, factors)[..., None]

    def predict(self, mixtures: Mixtures, lag: float) -> None:
        """Move on by ``lag`` s: c <- A c, P <- A P A^T + q Q."""
        move, added = _motion(self, lag)
        rows = move @ mixtures.moments.reshape(-1, len(move), MODES)
        rows += mixtures.scale[:, None, None] * added
        mixtures.moments = rows.reshape(mixtures.moments.shape)

    def design(self, lag: float, derivative: int = 0) -> Array:
        """H, (d, m), which gives the position (or the velocity) at this lag."""
        return _design(self, lag, derivative)

    def project(self, mixtures: Mixtures, design: Array) -> Projection:
        """H is (r, m), or (targets, r, m)."""
        cross = design[..., None, :, :] @ mixtures.moments
        count, _, rank, _ = cross.shape
        covariance = design @ cross[:, 1:].reshape(count, self.size, rank * MODES)
        return Projection(cross, covariance.reshape(count, rank, rank, MODES))

    def positions(self, mixtures: Mixtures, lag: float = 0.0) -> Projection:
        """The position at this lag. A late detection also has the process noise in between."""
        axes = self.axes
        if not lag:
            cross = mixtures.moments[:, :, :axes]
            return Projection(cross, cross[:, 1 : 1 + axes])
        projection = self.project(mixtures, self.design(lag))
        between = process_noise(self.order, axes, abs(lag))[:axes, :axes, None] * self.ladder
        projection.covariance += mixtures.scale[:, None, None, None] * between
        return projection

    def jolt(self, mixtures: Mixtures, covariance: Array) -> None:
        """Add this covariance, (targets, d, d), to the position's."""
        mixtures.moments[:, 1 : 1 + self.axes, : self.axes] += covariance[..., None]

    def add_velocity(self, mixtures: Mixtures, velocity: Array) -> None:
        if self.order:
            mixtures.moments[:, 0, self.axes : 2 * self.axes] += velocity[:, None]

    def scale_velocity(self, mixtures: Mixtures, factors: Array) -> None:
        start, factors = self.axes, factors[:, None, None, None]
        mixtures.moments[:, :, start : 2 * start] *= factors
        mixtures.moments[:, 1 + start : 1 + 2 * start] *= factors

    def correct(
        self, mixtures: Mixtures, projection: Projection, measured: Array, noise: Array
    ) -> None:
        """Take y = H c + v into each mode: G = P H^T S^-1, c += G (y - H c), P -= G H P.

        ``measured`` is y, (targets, r), and ``noise`` the covariance of v, (targets, r, r, modes).
        """
        cross, spread = projection.cross.copy(), projection.covariance + noise
        cross[:, 0] -= measured[..., None]
        gain = np.einsum("nirk,nkrs->nisk", cross[:, 1:], inverse(spread.transpose(0, 3, 1, 2)))
        mixtures.moments -= np.einsum("nirk,njrk->nijk", cross, gain)

    def interact(self, mixtures: Mixtures, transitions: Array) -> tuple[Array, Array]:
        """Start each mode from those that the target may come from, by each one's transition
        matrix. A last column of ones mixes all modes: that mean and covariance are returned."""
        weights = mixtures.weights[:, None] @ transitions
        merged = _merged(mixtures.moments, transitions * mixtures.weights[..., None] / weights)
        mixtures.moments, mixtures.weights = merged[..., :MODES], weights[:, 0, :MODES]
        whole = read_only(merged[..., MODES].copy())
        return whole[:, 0], whole[:, 1:]

    def drawn_towards(self, means: Array, positions: Array, share: Array | float) -> Array:
        """These coefficients, with their positions moved by this share of the way."""
        moved = means.copy()
        moved[:, : self.axes] += share * (positions - means[:, : self.axes])
        return read_only(moved)

    def clear_velocity(self, means: Array, covariances: Array) -> Array:
        """Of each of these estimates, as x + iy; 0 unless it is significant."""
        if not self.order:
            return np.zeros(len(means), complex)
        x, y = self.axes, self.axes + 1
        velocity, variance = (
            means[:, x] + 1j * means[:, y],
            covariances[:, x, x] + covariances[:, y, y],
        )
        return velocity * (abs(velocity) ** 2 > SIGNIFICANT * variance)

    def motion(self, mixtures: Mixtures) -> tuple[Array, Array]:
        """The mean position and velocity, each (targets, d)."""
        mean = (mixtures.moments[:, 0] @ mixtures.weights[..., None])[..., 0]
        places = mean[:, : self.axes]
        return places, mean[:, self.axes : 2 * self.axes] if self.order else 0 * places

    def typical_spread(self, mixtures: Mixtures) -> Array:
        """The position's covariance in the likeliest mode, (targets, d, d)."""
        covariance = self.positions(mixtures).covariance
        return covariance[np.arange(len(mixtures)), :, :, mixtures.weights.argmax(axis=1)]

    def agility(self, weights: Array, scale: float, interval: float) -> float:
        """In m^2/s^3: the white acceleration that errs as the typical mode does over its memory.

        A plain mean of the process noises would be that of the liveliest, however unlikely.
        """
        per_scan = self._as_acceleration * scale * float(weights.dot(_FORGETTING)) ** 4
        return float(per_scan * interval ** (2 * self.order - 2))


def _merged(moments: Array, shares: Array) -> Array:
    """Gaussian j has the mean and covariance of the mixture ``shares[:, :, j]``."""
    count, height, size, _ = moments.shape
    origin = moments[:, 0, :, -1:].copy()  # far from it, squares would lose the covariance
    moments[:, 0] -= origin
    moments[:, 1:] += moments[:, 0, :, None] * moments[:, :1]
    merged = moments.reshape(count, height * size, MODES) @ shares
    merged = merged.reshape(count, height, size, -1)
    merged[:, 1:] -= merged[:, 0, :, None] * merged[:, :1]
    merged[:, 0] += origin
    return merged


@functools.lru_cache(maxsize=16)
def _design(imm: Imm, lag: float, derivative: int) -> Array:
    return for_each_axis(basis(np.array([lag]), imm.order, derivative), imm.axes)


@functools.lru_cache(maxsize=16)
def _motion(imm: Imm, lag: float) -> tuple[Array, Array]:
    """The linear map of the flattened moments, which also keeps P symmetric; and each mode's Q."""
    step, size = transition(imm.order, imm.axes, lag), imm.size
    both, move = step[:, None, :, None] * step[:, None], identity(size + size**2).copy()
    move[:size, :size] = step
    move[size:, size:] = (both + both.swapaxes(0, 1)).reshape(size**2, -1) / 2
    added = np.append(np.zeros(size), process_noise(imm.order, imm.axes, lag))
    return move, added[:, None] * imm.ladder


@functools.lru_cache(maxsize=16)
def _at_rest(imm: Imm, steps: tuple[float, ...], interval: float) -> Array:
    moments = np.zeros((1 + imm.size, imm.size, len(steps)))
    for row in range(imm.axes, imm.size):
        power = row // imm.axes
        deviation = np.array(steps) if power == 1 else CURVING / math.factorial(power)
        moments[1 + row, row] = (deviation / interval**power) ** 2
    return read_only(moments)
