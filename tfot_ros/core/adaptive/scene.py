"""What the scene has shown of how its targets move, as the prior of the next one."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.adaptive.bank import LEVELS, memories
from tfot_ros.core.arrays import Array, dot

CALMEST, LIVELIEST = 8.0, 0.06
"""In s. Fits with a memory between these are alike in prior; beyond, each level has ``TAPER``."""
TAPER = 0.4
USUAL_MEMORY = 1.5
"""In scans. A sensor is chosen to suit its targets, so shorter memories are rare too."""
DRIFT, DRIFT_REACH = 0.05, 0.3
"""The chance that agility changes within a fit's memory; each further level has this share."""
JUMP = 0.004
"""Per s: agility becomes any that the scene has."""
SLOWEST_STEP, STEP_FACTOR = 0.15, 3.0
"""A newcomer's guesses at its speed, in noise deviations a scan: the least, and each next."""
STEP_PRIOR = (1, 3, 7, 6, 2, 0.4, 0.06, 0.01, 0.003, 0.001, 0.001)
FLOW_PRIOR, FLOW_SPREAD = 0.2, 0.15
"""The chance that a newcomer moves as its nearest track does, to within this share of its speed."""
PRIOR_SHARE, LEARNING = 0.3, 0.25
"""The prior keeps this share beside the scene's values, which move so far at each lesson."""


def steps() -> Array:
    return SLOWEST_STEP * STEP_FACTOR ** np.arange(LEVELS - 1)


class Scene:
    def __init__(self) -> None:
        prior = np.array(STEP_PRIOR[: LEVELS - 1])
        self._step_prior = np.append((1 - FLOW_PRIOR) * prior / prior.sum(), FLOW_PRIOR)
        self.guesses = self._step_prior.copy()
        """The probability of each of ``steps``, and last of the nearest track's velocity."""
        self._agilities = np.zeros(LEVELS)
        self._changes: dict[float, Array] = {}

    def changes(self, interval: float) -> Array:
        """(2, levels, levels + 1): the chance of each level at the next detection, given the last.

        The second matrix is for a newcomer. The last column is all ones, and so blends the fits.
        """
        key = float(f"{interval:.1e}")
        if key not in self._changes:
            self._changes[key] = agility_changes(key, self._agilities)
        return self._changes[key]

    def agilities(self, interval: float) -> Array:
        """The prior of a newcomer's level."""
        return self.changes(interval)[1, 0, :-1]

    def learn_agility(self, weights: Array) -> None:
        """From the weights of well-known targets' fits."""
        self._agilities += LEARNING * (weights - self._agilities)
        self._changes = {}

    def learn_speed(self, moves: Array, flows: Array) -> None:
        """From well-known targets' steps and their neighbours', (n, d), in noise deviations."""
        variances = np.empty((len(moves), LEVELS))
        variances[:, :-1], variances[:, -1] = (
            steps() ** 2,
            FLOW_SPREAD**2 * dot(flows, flows) + SLOWEST_STEP**2,
        )
        squared = dot(moves, moves)[:, None].repeat(LEVELS, axis=1)
        squared[:, -1] = dot(moves - flows, moves - flows)
        shares = self.guesses * np.exp(-squared / variances / 2) / variances ** (moves.shape[1] / 2)
        seen = (shares / (shares.sum(axis=1, keepdims=True) + 1e-300)).mean(axis=0)
        wanted = PRIOR_SHARE * self._step_prior + (1 - PRIOR_SHARE) * seen
        self.guesses += LEARNING * (wanted / wanted.sum() - self.guesses)


def agility_changes(interval: float, seen: Array | None = None) -> Array:
    """As ``Scene.changes``. ``seen`` sums to 1 once the scene has taught all that it can."""
    memory, levels = memories(), np.arange(LEVELS)
    seconds = memory * interval
    too_lively = np.maximum(LIVELIEST / seconds, USUAL_MEMORY / memory)
    excess = np.maximum(np.maximum(too_lively, seconds / max(CALMEST, 8 * interval)), 1)
    prior = TAPER ** (np.log(excess) / np.log(memory[1] / memory[0]))
    prior /= prior.sum()
    if seen is not None:
        prior += (1 - PRIOR_SHARE) * (seen - seen.sum() * prior)

    drift = DRIFT_REACH ** np.abs(levels - levels[:, None]) - np.eye(LEVELS)
    drift *= DRIFT / np.maximum(memory, 1)[:, None] / drift.sum(axis=1, keepdims=True)
    switch = drift + JUMP * min(interval, 1) * prior
    switch += np.diag(1 - switch.sum(axis=1))
    both = np.stack([switch, np.broadcast_to(prior, switch.shape)])
    return np.concatenate([both, np.ones((2, LEVELS, 1))], axis=2)
