"""What the scene has shown of how its targets move, as the prior of the next one."""

from __future__ import annotations

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.filter.modes import MODES, mode_prior, transition_matrix
from tfot_ros.core.adaptive.priors import LEARNING_RATE, rounded, with_prior
from tfot_ros.core.arrays import Array, dot, total

STEPS = (*(0.15 * 3.0 ** np.arange(MODES - 1)).tolist(), 0.15)
"""The guesses at a newcomer's speed, in noise deviations a scan. The last is about its nearest
track's velocity, and the others about rest."""
USUAL_STEP = 2.5
"""The likeliest of them."""
FLOW_SHARE = 0.2
"""The chance of the last: that the newcomer moves as its nearest track does."""
FLOW_SPREAD = 0.15
"""It does so to within this share of the speed."""

_RATIOS = np.array(STEPS[:-1]) / USUAL_STEP
_STEP_PRIOR = 1 / (1 / _RATIOS + _RATIOS**1.5)
_GUESS_PRIOR = np.append((1 - FLOW_SHARE) * _STEP_PRIOR / _STEP_PRIOR.sum(), FLOW_SHARE)


class Scene:
    def __init__(self) -> None:
        self.guesses = _GUESS_PRIOR
        """The probability of each guess at a newcomer's velocity."""
        self._seen_guesses, self._seen_modes = np.zeros(MODES), np.zeros(MODES)
        self._transitions: dict[float, Array] = {}

    def transitions(self, interval: float) -> Array:
        """Two transition matrices: between the modes, and from a newcomer's guesses to them."""
        key = rounded(interval)
        if key not in self._transitions:
            first = with_prior(mode_prior(key), self._seen_modes)
            self._transitions[key] = np.array([transition_matrix(key), [first] * MODES])
        return self._transitions[key]

    def learn(self, weights: Array, places: Array, steps: Array, deviations: Array) -> None:
        """From lasting tracks: their mean mode weights; and each one's place, step and noise."""
        self._seen_modes += LEARNING_RATE * (weights - self._seen_modes)
        self._transitions = {}
        count, axes = places.shape
        neighbours = (kernels.nearest(places, places, 2).sum(axis=1) - np.arange(count)) % count
        flows, steps = steps[neighbours] * (count > 1) / deviations, steps / deviations
        variances = np.square([STEPS] * count)
        variances[:, -1] += FLOW_SPREAD**2 * dot(flows, flows)
        squared = dot(steps, steps)[:, None].repeat(MODES, axis=1)
        squared[:, -1] = dot(steps - flows, steps - flows)
        shares = self.guesses * np.exp(-squared / variances / 2) / variances ** (axes / 2)
        seen = np.fmax(shares / total(shares)[:, None], 0).sum(axis=0) / count
        self._seen_guesses += LEARNING_RATE * (seen - self._seen_guesses)
        self.guesses = with_prior(_GUESS_PRIOR, self._seen_guesses)
