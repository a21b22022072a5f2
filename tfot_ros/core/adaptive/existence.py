"""Update existence: what time, misses and detections say of each target."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tfot_ros.core.adaptive.association import Matches
from tfot_ros.core.adaptive.ghosts import has_left
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.statistics import OVERDUE, SensorStatistics
from tfot_ros.core.adaptive.targets import ENDED, GROWN_UP, NO_ID, Targets
from tfot_ros.core.adaptive.visibility import DETECTION_RATES, IN_VIEW, MISS_RATES
from tfot_ros.core.arrays import Array

SURE = 0.5
"""A match this probable replaces its target. A lesser one branches off, as a candidate."""


class Outlook(NamedTuple):
    """What a sensor expects of each target before its scan."""

    belief: Array
    """Its own, and what other sensors know better."""
    chance: Array
    """That the scan detects the target."""


def predict(targets: Targets, look: Look, statistics: SensorStatistics, patience: float) -> Outlook:
    """Let the time pass since the sensor's last scan. Hiding may last ``patience`` s."""
    belief, visibility = targets.belief[:, look.sensor], statistics.visibility
    lag = max(look.time - statistics.time, 0) if statistics.scans else 0
    belief = targets.belief[:, look.sensor] = belief @ visibility.changes(
        lag, look.interval, patience
    )
    if targets.belief.shape[1] > 1:
        elsewhere = ((targets.belief @ IN_VIEW).max(axis=1) - belief @ IN_VIEW)[:, None]
        belief = belief * (1 - elsewhere) + elsewhere * visibility.newcomer
    return Outlook(belief, belief @ DETECTION_RATES)


def miss(targets: Targets, look: Look, statistics: SensorStatistics) -> None:
    """Bayes' rule for a scan that detected none: b <- b (1 - p_D) / (1 - sum of b p_D).

    Where a scan shows only a part of the scene, a target is missed each time it is overdue.
    """
    own = targets.belief[:, look.sensor]
    factors = MISS_RATES / (1 - own @ DETECTION_RATES)[:, None]
    if statistics.sensor.rhythm.coverage.cycle:
        cycles = targets.gaps(look.time) / look.interval - (OVERDUE - 1)
        before = cycles - (look.time - statistics.time) / look.interval
        factors[np.floor(cycles) <= np.maximum(np.floor(before), 0)] = 1
    own *= factors


def detect(
    targets: Targets,
    hit: Targets,
    matches: Matches,
    outlook: Outlook,
    look: Look,
    statistics: SensorStatistics,
) -> None:
    """Share each matched target's belief between its row in ``targets``, which missed, and that
    in ``hit``, which has b p_D / (sum of b p_D) times the probability of the match."""
    rows, probability, sensor = matches.targets, matches.probability, look.sensor
    before, belief = outlook.belief.take(rows, 0), hit.belief[:, sensor]
    belief *= (1 - probability)[:, None]
    targets.belief[rows, sensor] = belief
    gaps, returns, births = [], [], 0
    matched = zip(rows.tolist(), probability.tolist(), hit.each, strict=True)
    for index, (row, sureness, target) in enumerate(matched):
        earlier = targets.each[row]
        if sureness <= SURE:
            target.id, target.parent = NO_ID, earlier if earlier.id else earlier.parent
            hit.belief[index] = 0
            continue
        earlier.id = ENDED
        if target.id:
            gaps.append(look.time - earlier.seen)
            returns += [index] * (gaps[-1] > OVERDUE * look.interval)
            births += target.hits == GROWN_UP
            if target.origin is not None and has_left(target):
                target.origin = None
    belief += before * DETECTION_RATES * (probability / outlook.chance[rows])[:, None]
    statistics.count_hits(gaps, before[returns] if returns else None, births)
