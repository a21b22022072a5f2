"""Any detection that no track is sure of may be the first of a new target."""

from __future__ import annotations

import itertools

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.cues import add_unknown_traits
from tfot_ros.core.adaptive.filter.imm import Imm, Mixtures
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.learning.scene import FLOW_SPREAD, STEPS, Scene
from tfot_ros.core.adaptive.learning.sensor_model import OVERDUE, SensorModel
from tfot_ros.core.adaptive.lifecycle.deletion import HOPELESS
from tfot_ros.core.adaptive.priors import ODD_SHARE
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array

JUMP = 0.05
"""A track may have jumped to a detection that is more than this probably its own."""


def first_beliefs(
    births: Array, claims: Array, known: Targets, model: SensorModel
) -> tuple[Array, Array]:
    """The rows of the detections that may start a target, and the beliefs about those targets."""
    sensor = model.visibility.newcomer, model.sensor.index, known.belief.shape[1]
    return kernels.born(births, claims, ODD_SHARE, HOPELESS, *sensor)


def start(
    imm: Imm, scan: CalibratedScan, belief: Array, others: Targets, scene: Scene, model: SensorModel
) -> Targets:
    """A tentative target for each detection.

    One detection shows no motion, so the modes hold the scene's guesses at the velocity.
    """
    count, rest = len(scan), imm.at_rest(STEPS, scan.interval)
    tracks = imm.mean(others.mixtures).take(others.confirmed, 0)
    guesses = kernels.start(scan.position, scan.noise, scan.variance, rest, tracks, FLOW_SPREAD)
    mixtures = Mixtures(*guesses, scene.guesses[None].repeat(count, axis=0), np.zeros(count))
    if scan.lag:
        imm.predict(mixtures, -scan.lag)
    traits = {cue.name: cue.first(scan) for cue in model.present}
    new = Targets.first_seen(scan, mixtures, belief, traits, model.camera.shift)
    add_unknown_traits(new, others.traits, imm.axes)
    return new


def link_jumps(new: Targets, claims: Array, free: Array, hit: Targets, rows: Array) -> None:
    """Where a track that was in view may have jumped, the newcomer is a branch of it too: the one
    in which it has gained no speed. ``free`` and ``rows`` are theirs of the scan, and ``claims``
    those on the newcomers' detections."""
    claimed = kernels.split(claims, JUMP)[0].tolist()
    matches = dict(zip(rows.tolist(), itertools.count())) if claimed else {}
    for row in claimed:
        if identity := hit.id.item(match := matches[free.item(row)]):
            before, last = hit.hits[match][-2:]
            if last.scan.time - before.scan.time < OVERDUE * last.scan.interval:
                new.id[row] = identity
