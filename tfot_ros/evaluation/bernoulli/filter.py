"""The Bernoulli recursion, for any form of the target's density."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from tfot_ros.core.arrays import Array
from tfot_ros.core.sensing.checks import LARGEST_VALUE, checked_positions
from tfot_ros.core.track import Track, Trajectory
from tfot_ros.evaluation.bernoulli.model import Model

GONE_BELOW = 1e-2
"""The filter knows no identities. It keeps one until its existence falls this low."""


class Density(Protocol):
    def predict(self, dt: float, born_share: float) -> None:
        """Move on by ``dt`` s, and give this share of the mass to the birth density."""

    def correct(self, measured: Array, clutter: Array) -> float:
        """Apply Bayes' rule; return L = E[1 - p_D + p_D sum over z of g(z | x) / clutter(z)]."""

    def estimate(self) -> tuple[Array, Array]:
        """The state and its covariance."""


class BernoulliFilter:
    """Predicts r' = p_B (1 - r) + p_S r, then corrects r = L r' / (1 - r' + L r')."""

    def __init__(self, model: Model, density: Density) -> None:
        self._model, self._density = model, density
        self._existence = 0.0
        self._time = -math.inf
        self._id, self._is_gone = 0, True

    def update(self, time: float, positions: ArrayLike, **_: object) -> list[Track]:
        """As ``Tracker.update``, but the model says all there is to know of the sensor."""
        model = self._model
        points = checked_positions(positions, 2)[:, :2]
        measured = model.sensing.apply(points[(np.abs(points) < LARGEST_VALUE).all(axis=1)])
        if not 0 < time - self._time < model.scenario.duration:
            self._existence, self._time = 0.0, time - model.period
        born = model.birth * (1 - self._existence)
        predicted = born + model.survival * self._existence
        self._density.predict(time - self._time, born / predicted)
        ratio = self._density.correct(measured, model.clutter_density(measured))
        self._existence = ratio * predicted / max(1 - predicted + ratio * predicted, 1e-300)
        self._time = time
        self._is_gone |= self._existence < GONE_BELOW
        return [self._track(time, coasting=ratio < 1)] if self._existence > 0.5 else []

    def _track(self, time: float, coasting: bool) -> Track:
        self._id, self._is_gone = self._id + self._is_gone, False
        state, covariance = self._density.estimate()
        line = Trajectory(time, (time, time), state[:4].reshape(2, 2), covariance[:4, :4])
        position, velocity = line.coefficients
        return Track(
            self._id, time, position, velocity, covariance[:2, :2], line, coasting, self._existence
        )
