"""Start: any detection that no track is sure of may be the first of a new target."""

from __future__ import annotations

import functools
import math

import numpy as np

from tfot_ros.core.adaptive.bank import AGILITY, LEVELS, WEIGHT, Bank
from tfot_ros.core.adaptive.cues import CUES
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.scene import FLOW_SPREAD, Scene, steps
from tfot_ros.core.adaptive.statistics import SensorStatistics
from tfot_ros.core.adaptive.targets import SETTLED, Target, Targets, Visit
from tfot_ros.core.arrays import Array, dot, identity, nearest, read_only

CURVING = 0.5
"""In noise deviations: the prior of k! c_k over one scan, for k > 1."""
USUAL_GUESS, VAGUEST_GUESS = 2, -2
"""The levels with which a target is reported after one detection, and fitted at its second."""


def start(
    bank: Bank, look: Look, born: Array, others: Targets, scene: Scene, statistics: SensorStatistics
) -> Targets:
    """A candidate for each detection, which exists with the probability ``born``."""
    tracks = [row for row, t in enumerate(others.each) if t.id > 0 and t.hits >= SETTLED]
    fits = _first_fits(bank, look, scene.guesses, others.fits.take(tracks, 0) if tracks else None)
    usual = read_only(fits[..., USUAL_GUESS].copy())
    each = [Target((Visit(look, row, fit),), look.time) for row, fit in enumerate(usual)]
    belief = np.zeros((len(born), *others.belief.shape[1:]))
    belief[:, look.sensor] = born[:, None] * statistics.visibility.newcomer
    traits = {name: CUES[name].unknown(len(born), bank.axes) for name in others.traits}
    for cue in statistics.cues(look.detections):
        traits[cue.name] = cue.updated(traits[cue.name], 0 * born, look)
    return Targets(each, bank.predict(fits, -look.lag) if look.lag else fits, belief, traits)


def _first_fits(bank: Bank, look: Look, weights: Array, neighbours: Array | None) -> Array:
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


def rescale(bank: Bank, targets: Targets, first_scan: float, interval: float) -> None:
    """A sensor's first newcomers guessed their speeds for an interval of 1 s. Now it is known."""
    rows = [row for row, t in enumerate(targets.each) if t.hits == 1 and t.seen == first_scan]
    scale = (interval ** -np.arange(bank.order + 1.0)).repeat(bank.axes)
    targets.fits[rows, bank.size : AGILITY] *= np.outer(scale, scale).reshape(-1, 1)


@functools.lru_cache(maxsize=4)
def _guesses(bank: Bank, interval: float) -> Array:
    """The fits of a detection at the origin with a noise variance of 1."""
    speeds = np.append(steps(), steps()[0])
    by_term = [0 * speeds, speeds, *(CURVING / math.factorial(k) + 0 * speeds for k in range(2, 6))]
    variances = [(each / interval**k) ** 2 for k, each in enumerate(by_term[: bank.order + 1])]
    fits = np.zeros((1, bank.rows, LEVELS))
    bank.moments(fits)[0, 1:] = identity(bank.size)[..., None] * np.repeat(variances, bank.axes, 0)
    return fits[0]
