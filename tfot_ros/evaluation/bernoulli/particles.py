"""The target's density as particles, with the paper's counts."""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.evaluation.bernoulli.model import Model

PARTICLES = 2000
BIRTH_PARTICLES = 1000


class Particles:
    def __init__(self, model: Model, seed: int) -> None:
        self._model, self._rng = model, np.random.default_rng(seed)
        self._states = self._newborn(PARTICLES)
        self._weights: Array = np.full(PARTICLES, 1 / PARTICLES)

    def predict(self, dt: float, born_share: float) -> None:
        moving, gain = self._model.step(dt)
        systematic = (np.arange(PARTICLES) + self._rng.random()) / PARTICLES
        drawn = np.searchsorted(np.cumsum(self._weights)[:-1], systematic)
        pushes = self._rng.standard_normal((PARTICLES, gain.shape[1])) @ gain.T
        survivors = moving.apply(self._states[drawn]) + pushes
        self._states = np.concatenate([survivors, self._newborn(BIRTH_PARTICLES)])
        counts = np.array([PARTICLES, BIRTH_PARTICLES])
        self._weights = np.repeat(np.array([1 - born_share, born_share]) / counts, counts)

    def correct(self, measured: Array, clutter: Array) -> float:
        model = self._model
        innovations = model.sensing.subtract(measured[:, None], model.sensing.apply(self._states))
        squared = (innovations * innovations) @ model.noise_std**-2
        peaks = 1 / (math.tau * model.noise_std.prod() * clutter)
        explained = peaks @ np.exp(-np.minimum(squared, 1000) / 2)  # underflow is slow
        seen = model.scenario.detection_probability(self._states)
        weights = self._weights * (1 - seen + seen * explained)
        ratio = float(weights.sum())
        if ratio > 0:
            self._weights = weights / ratio
        return ratio

    def estimate(self) -> tuple[Array, Array]:
        mean = self._weights @ self._states
        offsets = self._states - mean
        return mean, (offsets.T * self._weights) @ offsets

    def _newborn(self, count: int) -> Array:
        model = self._model
        births = np.arange(count) % len(model.birth_means)
        draws = self._rng.standard_normal((count, model.size))
        return model.birth_means[births] + model.birth_stds[births] * draws
