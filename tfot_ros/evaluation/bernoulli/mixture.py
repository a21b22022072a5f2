"""The target's density as a Gaussian mixture, with the paper's limits."""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.arrays import Array, determinant, outer
from tfot_ros.evaluation.bernoulli.model import Model
from tfot_ros.evaluation.bernoulli.transforms import Transform

MAX_COMPONENTS = 50
PRUNE_BELOW = 1e-5
MERGE_WITHIN = 4.0


class GaussianMixture:
    def __init__(self, model: Model, transform: Transform) -> None:
        self._model, self._transform = model, transform
        self._birth = model.birth_means, np.array([np.diag(std**2) for std in model.birth_stds])
        self._noise = np.diag(model.noise_std**2)
        self._birth_weights = np.full(len(model.birth_means), 1 / len(model.birth_means))
        self._weights: Array = self._birth_weights
        self._means, self._covariances = self._birth

    def predict(self, dt: float, born_share: float) -> None:
        moving, gain = self._model.step(dt)
        means, covariances, _ = self._transform(moving, self._means, self._covariances)
        self._weights = np.concatenate(
            [(1 - born_share) * self._weights, born_share * self._birth_weights]
        )
        self._means = np.concatenate([means, self._birth[0]])
        self._covariances = np.concatenate([covariances + gain @ gain.T, self._birth[1]])

    def correct(self, measured: Array, clutter: Array) -> float:
        model = self._model
        expected, spread, cross = self._transform(model.sensing, self._means, self._covariances)
        spread = spread + self._noise
        precision = np.linalg.inv(spread)
        gains = cross @ precision
        innovations = model.sensing.subtract(measured[None], expected[:, None])
        squared = ((innovations @ precision) * innovations).sum(axis=2)
        seen = model.scenario.detection_probability(self._means)
        peak = self._weights * seen / (math.tau * np.sqrt(determinant(spread)))
        hits, misses = peak[:, None] * np.exp(-squared / 2) / clutter, self._weights * (1 - seen)
        ratio = float(hits.sum() + misses.sum())
        if ratio == 0:
            return ratio

        parent, detection = np.nonzero(hits > PRUNE_BELOW * ratio)
        missed = misses > PRUNE_BELOW * ratio
        corrected = self._means[:, None] + innovations @ gains.swapaxes(1, 2)
        narrowed = self._covariances - gains @ cross.swapaxes(1, 2)
        self._merge(
            np.concatenate([hits[parent, detection], misses[missed]]),
            np.concatenate([corrected[parent, detection], self._means[missed]]),
            np.concatenate([narrowed[parent], self._covariances[missed]]),
        )
        return ratio

    def estimate(self) -> tuple[Array, Array]:
        heaviest = self._weights.argmax()
        return self._means[heaviest], self._covariances[heaviest]

    def _merge(self, weights: Array, means: Array, covariances: Array) -> None:
        """From the heaviest down, each component absorbs those within its merging distance."""
        offsets = means[None] - means[:, None]
        close = ((offsets @ np.linalg.inv(covariances)) * offsets).sum(axis=2) <= MERGE_WITHIN
        groups: list[Array] = []
        free = np.ones(len(weights), bool)
        for leader in np.argsort(-weights).tolist():
            if free[leader] and len(groups) < MAX_COMPONENTS:
                groups.append(close[leader] & free)
                free ^= groups[-1]
        shares = np.array(groups) * weights
        totals = shares.sum(axis=1)
        shares /= totals[:, None]
        self._weights, self._means = totals / totals.sum(), shares @ means
        scatter = covariances + outer(means - self._means[shares.argmax(axis=0)])
        merged = (shares @ scatter.reshape(len(weights), -1)).reshape(-1, *scatter.shape[1:])
        self._covariances = (merged + merged.swapaxes(1, 2)) / 2
