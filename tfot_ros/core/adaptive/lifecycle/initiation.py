"""Any detection that no track is sure of may be the first of a new target."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.adaptive.cues import CUES
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import CalibratedScan, Hit
from tfot_ros.core.adaptive.learning.scene import FLOW_SPREAD, STEPS, Scene
from tfot_ros.core.adaptive.learning.sensor_model import OVERDUE, SensorModel
from tfot_ros.core.adaptive.targets import Targets, Traits
from tfot_ros.core.arrays import Array, nearest

JUMP = 0.05
"""A track may have jumped to a detection that is at least this probably its own."""


def start(
    imm: Imm, scan: CalibratedScan, born: Array, others: Targets, scene: Scene, model: SensorModel
) -> Targets:
    """A tentative target for each detection, which exists with the probability ``born``.

    One detection shows no motion, so the modes hold the scene's guesses at the velocity.
    """
    count, rest = len(scan), imm.at_rest(STEPS, scan.interval)
    mixtures = imm.started(scan.position, scan.noise, scan.variance, rest, scene.guesses)
    if len(tracks := others.confirmed):
        places, velocities = imm.motion(others.mixtures)
        flows = velocities[tracks[nearest(places[tracks], scan.position, 1)[:, 0]]]
        imm.guess_velocity(mixtures, flows, FLOW_SPREAD)
    if scan.lag:
        imm.predict(mixtures, -scan.lag)
    belief = np.zeros((count, *others.belief.shape[1:]))
    belief[:, scan.sensor] = born[:, None] * model.visibility.newcomer
    traits = Traits({cue.name: cue.first(scan) for cue in model.present})
    for name in others.traits.keys() - traits:
        traits[name] = CUES[name].unknown(count, imm.axes)
    return Targets.first_seen([Hit(scan, row) for row in range(count)], mixtures, belief, traits)


def link_jumps(new: Targets, free: Array, hit: Targets, rows: Array, claims: Array) -> None:
    """Where a track that was in view may have jumped, the newcomer is a branch of it too: the one
    in which it has gained no speed. ``free`` and ``rows`` are theirs of the scan."""
    places = {row: place for place, row in enumerate(free.tolist())}
    for identity, row, hits in zip(hit.id.tolist(), rows.tolist(), hit.hits, strict=True):
        if identity and row in places and claims[row] >= JUMP:
            scan = hits[-1].scan
            if scan.time - hits[-2].scan.time < OVERDUE * scan.interval:
                new.id[places[row]] = identity
