"""The probability of existence, as in integrated PDA: what time, misses and hits say of it."""

from __future__ import annotations

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.association.assignment import Matches
from tfot_ros.core.adaptive.filter.modes import MEMORIES
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.learning.births import as_group
from tfot_ros.core.adaptive.learning.sensor_model import OVERDUE, SensorModel
from tfot_ros.core.adaptive.learning.visibility import DETECTION, IN_VIEW
from tfot_ros.core.adaptive.targets import CONFIRMED, ENDED, TENTATIVE, Targets
from tfot_ros.core.arrays import Array

_LEAPS = np.where(MEMORIES < 0.5, 1.0, -1.0)
"""Takes weights to how far those of leaps, the most sudden moves, exceed the others."""


def predict(targets: Targets, scan: CalibratedScan, model: SensorModel, patience: float) -> Array:
    """Let the time pass since the sensor's last scan. Hiding may last ``patience`` s.

    Returns what the sensor believes of each target. One that only other sensors see is as likely
    as not in its view too.
    """
    lag = max(scan.time - model.time, 0) if model.scans else 0
    transitions = model.visibility.transitions(lag, scan.interval, patience)
    targets.belief, belief = kernels.carried(targets.belief, scan.sensor, transitions)
    if targets.belief.shape[1] == 1:
        return belief
    elsewhere = (kernels.expectations(targets.belief, IN_VIEW) - belief @ IN_VIEW)[:, None] / 2
    return belief * (1 - elsewhere) + elsewhere * model.visibility.newcomer


def vouch_for_group(
    targets: Targets, prior: Array, ratios: Array, scan: CalibratedScan, model: SensorModel
) -> None:
    """Raise the existence of a sensor's first targets, if this scan shows that most persist."""
    if not model.births.is_second_scan or len(rows := targets.newcomers(model.time)) < 2:
        return
    newcomer = model.visibility.newcomer
    found = 1 + newcomer @ DETECTION * (ratios[rows].max(axis=1) - 1)
    existence = as_group(prior[rows] @ IN_VIEW, found)
    prior[rows] = targets.belief[rows, scan.sensor] = existence[:, None] * newcomer


def miss(targets: Targets, scan: CalibratedScan, model: SensorModel) -> None:
    """Bayes' rule for a scan that detected none: b <- b (1 - p_D) / (1 - sum of b p_D).

    Where a scan shows only a part of the scene, a target is missed each time it is overdue.
    """
    belief = kernels.missed(targets.belief, scan.sensor, DETECTION)
    if model.cycle:
        cycles = targets.gaps(scan.time) / scan.interval - (OVERDUE - 1)
        before = cycles - (scan.time - model.time) / scan.interval
        can_wait = np.floor(cycles) <= np.maximum(np.floor(before), 0)
        belief[can_wait] = targets.belief[can_wait]
    targets.belief = belief


def doubt_leaps(targets: Targets, matches: Matches, shares: Array) -> None:
    """A track's leap is only a branch until the next detection bears it out, since one
    detection cannot tell it from a miss and a stray."""
    leaps = shares.take(matches.pairs, 0).dot(_LEAPS)
    for match in kernels.split(leaps, 0.0)[0].tolist():
        if targets.stage.item(row := matches.targets.item(match)) == CONFIRMED:
            was_calm = targets.mixtures.weights[row].dot(_LEAPS) < -0.5
            matches.probability[match] = min(matches.probability[match], 0.4 if was_calm else 1)


def detect(
    targets: Targets,
    hit: Targets,
    matches: Matches,
    prior: Array,
    scan: CalibratedScan,
    model: SensorModel,
) -> None:
    """Give each copy in ``hit`` the belief b p_D / (sum of b p_D), times the match's probability.

    A match that is likelier than not replaces its target, and adds what the miss has left. A lesser
    one is a tentative branch, beside the target that was missed.
    """
    rows, probability = matches.targets, matches.probability
    evidence = DETECTION, prior.take(rows, 0), probability
    hit.belief = kernels.detected(hit.belief, scan.sensor, *evidence, 0.5)
    sure, doubtful = kernels.split(probability, 0.5)
    targets.stage.put(rows.take(sure), ENDED)
    hit.stage.put(doubtful, TENTATIVE)
    seen = targets.seen.take(rows.take(hit.confirmed))
    model.sensor.rhythm.coverage.note_revisits([scan.time - then for then in seen.tolist()])
