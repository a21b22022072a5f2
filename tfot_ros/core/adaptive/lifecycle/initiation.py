"""Any detection that no track is sure of may be the first of a new target."""

from __future__ import annotations

import itertools

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.cues import CUES
from tfot_ros.core.adaptive.filter.imm import Imm, Mixtures
from tfot_ros.core.adaptive.hits import CalibratedScan, hits_of
from tfot_ros.core.adaptive.learning.scene import FLOW_SPREAD, STEPS, Scene
from tfot_ros.core.adaptive.learning.sensor_model import OVERDUE, SensorModel
from tfot_ros.core.adaptive.targets import Targets, Traits
from tfot_ros.core.arrays import Array

JUMP = 0.05
"""A track may have jumped to a detection that is at least this probably its own."""


def start(
    imm: Imm, scan: CalibratedScan, born: Array, others: Targets, scene: Scene, model: SensorModel
) -> Targets:
    """A tentative target for each detection, which exists with the probability ``born``.

    One detection shows no motion, so the modes hold the scene's guesses at the velocity.
    """
    count, rest = len(scan), imm.at_rest(STEPS, scan.interval)
    tracks = imm.mean(others.mixtures).take(others.confirmed, 0)
    guesses = kernels.start(scan.position, scan.noise, scan.variance, rest, tracks, FLOW_SPREAD)
    mixtures = Mixtures(*guesses, scene.guesses[None].repeat(count, axis=0), np.zeros(count))
    if scan.lag:
        imm.predict(mixtures, -scan.lag)
    belief = np.zeros((count, *others.belief.shape[1:]))
    belief[:, scan.sensor] = born[:, None].dot(model.visibility.newcomer[None])
    traits = Traits({cue.name: cue.first(scan) for cue in model.present})
    for name in others.traits.keys() - traits:
        traits[name] = CUES[name].unknown(count, imm.axes)
    return Targets.first_seen(hits_of(scan), mixtures, belief, traits)


def link_jumps(new: Targets, free: Array, hit: Targets, rows: Array, claims: Array) -> None:
    """Where a track that was in view may have jumped, the newcomer is a branch of it too: the one
    in which it has gained no speed. ``free`` and ``rows`` are theirs of the scan."""
    places, matches = (dict(zip(each.tolist(), itertools.count())) for each in (free, rows))
    for row in places.keys() & matches.keys():
        if claims.item(row) >= JUMP and (identity := hit.id.item(matches[row])):
            before, last = hit.hits[matches[row]][-2:]
            if last.scan.time - before.scan.time < OVERDUE * last.scan.interval:
                new.id[places[row]] = identity
