"""All that a Bernoulli filter is told: birth, survival, motion, sensor and clutter."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.errors import InputError
from tfot_ros.evaluation import motion
from tfot_ros.evaluation.scenarios import Scenario


@dataclass(frozen=True)
class Mapping:
    """A function of states (..., n), and how to subtract its values. If linear, its matrix."""

    apply: Callable[[Array], Array]
    subtract: Callable[[Array, Array], Array] = np.subtract
    matrix: Array | None = None


class Model:
    """``birth`` and ``survival`` are chances in one second, and are kept as those of one scan.

    The birth density is that of the first target, or an even mixture of all targets'.
    """

    def __init__(
        self,
        scenario: Scenario,
        birth: float = 0.01,
        survival: float = 0.99,
        knows_all_births: bool = False,
    ) -> None:
        if not scenario.has_one_target:
            raise InputError(
                f"a Bernoulli filter follows one point target with one sensor, "
                f"which scenario {scenario.name!r} does not have"
            )
        self.scenario, self.period = scenario, scenario.sensors[0].period
        self.birth, self.survival = birth * self.period, survival**self.period
        known = scenario.births if knows_all_births else scenario.births[:1]
        self.birth_means = np.array([each.mean for each in known], float)
        self.birth_stds = np.array([each.std for each in known], float)
        self.size = self.birth_means.shape[1]
        conditions = scenario.conditions
        self.is_linear = self.size == 4 and not conditions.is_polar
        if conditions.is_polar:
            self.sensing = Mapping(_range_and_bearing, _polar_difference)
            self.noise_std = np.array([conditions.range_std, conditions.bearing_std])
        else:
            self.sensing = Mapping(lambda states: states[..., :2], matrix=np.eye(2, self.size))
            self.noise_std = np.full(2, conditions.position_std)
        self.step = functools.lru_cache(maxsize=8)(self._step)

    def clutter_density(self, measured: Array) -> Array:
        """Intensity in the sensor's own space. Uniform over the area is not flat in range."""
        per_area = max(self.scenario.conditions.clutter_rate, 1e-12) / self.scenario.area
        if self.scenario.conditions.is_polar:
            return per_area * np.maximum(measured[:, 0], 1e-6)
        return np.full(len(measured), per_area)

    def _step(self, dt: float) -> tuple[Mapping, Array]:
        """The motion over ``dt`` s, and the gain of its process noise."""
        matrix = motion.advance(np.eye(4), dt).T if self.size == 4 else None
        gain = motion.noise_gain(self.size, self.scenario.conditions.acceleration_std, dt)
        return Mapping(functools.partial(motion.advance, dt=dt), matrix=matrix), gain


def _range_and_bearing(states: Array) -> Array:
    x, y = states[..., 0], states[..., 1]
    return np.stack([np.sqrt(x * x + y * y), np.arctan2(y, x)], axis=-1)


def _polar_difference(first: Array, second: Array) -> Array:
    difference = first - second
    difference[..., 1] -= math.tau * np.rint(difference[..., 1] / math.tau)
    return difference
