"""Start: any detection that no track is sure of may be the first of a new target."""

from __future__ import annotations

import functools
import math

import numpy as np

from tfot_ros.core.adaptive.bank import LEVELS, WEIGHT, Bank
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.scene import FLOW_SPREAD, steps
from tfot_ros.core.arrays import Array, dot, identity, nearest

CURVING = 0.5
"""In noise deviations: the prior of k! c_k over one scan, for k > 1."""
USUAL_GUESS, VAGUEST_GUESS = 2, -2
"""The levels with which a target is reported after one detection, and fitted at its second."""


def first_fits(bank: Bank, look: Look, weights: Array, neighbours: Array | None) -> Array:
    """One detection shows no motion, so the levels hold guesses at the velocity: at rest, give or
    take each of ``steps``; and that of the nearest of the fits ``neighbours``."""
    axes, position = bank.axes, look.detections.position
    fits = look.variance[:, None, None] * _guesses(bank, look.interval)
    fits[:, WEIGHT] = weights
    moments = bank.moments(fits)
    moments[:, 0, :axes], moments[:, 1 : 1 + axes, :axes] = (
        position[..., None],
        look.noise[..., None],
    )
    if neighbours is not None and bank.order:
        motion = bank.blend(neighbours, terms=2)
        flows = motion[nearest(motion[:, :axes], position, 1)[:, 0], axes:]
        moving = moments[:, :, axes : 2 * axes, -1]
        moving[:, 0] = flows
        moving[:, 1 + axes : 1 + 2 * axes] += dot(flows, flows)[:, None, None] * (
            FLOW_SPREAD**2 * identity(axes)
        )
    return fits


def rescaled(bank: Bank, fits: Array, ratio: float) -> Array:
    """First fits as they would be for a scan interval ``ratio`` times as long."""
    scale = (ratio ** -np.arange(bank.order + 1.0)).repeat(bank.axes)
    return fits * np.concatenate([scale**0, np.outer(scale, scale).ravel(), [1, 1]])[:, None]


@functools.lru_cache(maxsize=4)
def _guesses(bank: Bank, interval: float) -> Array:
    """The fits of a detection at the origin with a noise variance of 1."""
    speeds = np.append(steps(), steps()[0])
    by_term = [0 * speeds, speeds, *(CURVING / math.factorial(k) + 0 * speeds for k in range(2, 6))]
    variances = [(each / interval**k) ** 2 for k, each in enumerate(by_term[: bank.order + 1])]
    fits = np.zeros((1, bank.rows, LEVELS))
    bank.moments(fits)[0, 1:] = identity(bank.size)[..., None] * np.repeat(variances, bank.axes, 0)
    return fits[0]
