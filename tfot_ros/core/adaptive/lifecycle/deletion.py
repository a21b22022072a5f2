"""Keep the table of targets within bounds."""

from __future__ import annotations

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.learning.visibility import DETECTION
from tfot_ros.core.adaptive.targets import CONFIRMED, ENDED, TENTATIVE, Targets
from tfot_ros.core.arrays import determinant, dot, total
from tfot_ros.core.config import MAX_TENTATIVE, MAX_TRACKS

LEAST_TENTATIVE = 6
"""So many of the likeliest are kept."""
PER_STRAY = 1.7
"""And so many more for each detection that no track explains."""
HOPELESS = 1e-9
"""A tentative target that is less likely than this is dropped in any case."""
HOPEFUL = 1e-3
"""One that is likelier than this is always tried."""
FADED = 1e-4
"""A hidden track ends when its existence times the sharpness of its forecast is less."""


def pruned(targets: Targets, newcomers: int, clutter_rate: float) -> tuple[Targets, float]:
    """Those that are likeliest to be detected, the tracks first, and the least probability that
    found a place. The last rows are so many newcomers."""
    chances = kernels.expectations(targets.belief, DETECTION)
    chances[len(chances) - newcomers :] += 1  # however poor its cues, each has one try
    room = min(LEAST_TENTATIVE + int(PER_STRAY * max(clutter_rate, newcomers)), MAX_TENTATIVE)
    tracks, _ = kernels.greatest(chances, targets.stage, CONFIRMED, -1.0, MAX_TRACKS)
    kept, least = kernels.greatest(chances, targets.stage, TENTATIVE, HOPELESS, room)
    return targets.take(np.concatenate([tracks, kept])), min(least, HOPEFUL)


def end_faded(imm: Imm, targets: Targets, since: float) -> None:
    """End the tracks, unseen since then, that can no longer be told from a newcomer."""
    rows = targets.confirmed
    if not len(rows := rows[targets.seen[rows] < since]):
        return
    hidden = targets.take(rows)
    noise = np.array([[hits[-1].variance] for hits in hidden.hits]) ** imm.axes
    spread = determinant(imm.forecast(hidden.mixtures).covariances)
    sharpness = dot(hidden.mixtures.weights, (1 + spread / noise) ** (-1 / imm.axes))
    hope = sharpness * total(hidden.belief).max(axis=1)
    targets.stage[rows[~(hope > FADED)]] = ENDED
