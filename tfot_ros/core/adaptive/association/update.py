"""Take each matched detection into its target's filter, cues and hits."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.adaptive.association.assignment import Matches
from tfot_ros.core.adaptive.association.likelihood import Likelihood
from tfot_ros.core.adaptive.association.range_rate import correct_by_rates
from tfot_ros.core.adaptive.cues import Size, quarter_turns
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import (
    CalibratedScan,
    Estimate,
    Hit,
    extended,
)
from tfot_ros.core.adaptive.learning import ghosts
from tfot_ros.core.adaptive.learning.scene import STEPS, Scene
from tfot_ros.core.adaptive.learning.sensor_model import SensorModel
from tfot_ros.core.adaptive.priors import MATURE
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import dot, total

REAL_WOBBLE = 0.4
"""This share of a box's wobble moves the object's centre; the rest is the detector's error."""

_VAGUEST = np.arange(len(STEPS)) == np.argmax(STEPS)


def updated(
    imm: Imm,
    targets: Targets,
    scan: CalibratedScan,
    likelihood: Likelihood,
    matches: Matches,
    scene: Scene,
    model: SensorModel,
    window: int,
) -> Targets:
    """Copies of the matched targets, as they are if the detections are theirs."""
    hit, taken = targets.take(matches.targets), scan.take(matches.rows)
    mixtures, pair = hit.mixtures, (matches.targets, matches.choices)
    weights = likelihood.by_mode[pair]
    mixtures.weights = weights = weights / total(weights)[:, None]
    if model.has_noisier_targets:
        own = hit.noise_factor[:, scan.sensor]
        taken.noise *= own[:, None, None]
        taken.variance *= own

    tails = model.calibration.noise.degrees_of_freedom  # under Student's t, outliers count less
    surprise = np.maximum((tails + likelihood.squared[pair]) / (tails + imm.axes), 1)
    noise = taken.noise[..., None] * surprise[:, None, None]
    if likelihood.wobble is not None:
        wobble = likelihood.wobble[pair]
        imm.jolt(mixtures, REAL_WOBBLE * wobble)
        noise += (1 - REAL_WOBBLE) * wobble[..., None]
    imm.correct(mixtures, imm.positions(mixtures, scan.lag), taken.position, noise)
    is_odd = [False] * len(hit)
    if likelihood.rates is not None:
        is_sound = dot(weights, likelihood.rates.is_sound[pair]) > 0.5
        correct_by_rates(imm, mixtures, taken, likelihood.rates.variance[pair], is_sound)
        is_odd = (~is_sound).tolist()

    gaps = hit.gaps(scan.time)
    if taken.detections.yaw is not None:
        quarter_turns.rewrite(hit.traits, taken.detections)
    for cue in model.present:
        hit.traits[cue.name] = cue.updated(hit.traits[cue.name], gaps, taken)
    if scan.detections.is_image:
        imm.scale_velocity(mixtures, Size.looming(hit.traits[Size.name], scan.interval))

    is_second, transitions = hit.hit_count == 1, scene.transitions(scan.interval)
    weights[is_second] = _VAGUEST  # a guess at the velocity must not bias the fit
    means, covariances = imm.interact(mixtures, transitions.take(is_second, 0))
    weights[is_second] = transitions[1, 0, :-1]
    imm.rescale(mixtures, taken.variance, scan.interval)
    if scan.detections.is_image and not scan.lag:
        means = imm.drawn_towards(means, taken.position, model.trust)
    if taken.detections.yaw is not None:
        velocities = imm.clear_velocity(means, covariances) * (hit.hit_count >= MATURE)
        quarter_turns.face_front(hit.traits, velocities, model.sensor.names_fronts)
    estimates = map(Estimate, means, covariances, weights, mixtures.scale.tolist(), is_odd)
    for row, (hits, estimate) in enumerate(zip(hit.hits.tolist(), estimates, strict=True)):
        hit.hits[row] = extended(hits, Hit(taken, row, estimate), window)

    hit.hit_count, hit.seen = hit.hit_count + 1, np.maximum(hit.seen, scan.time)
    ghosts.note_steadiness(imm, hit, gaps, taken, model.evidence_per_hit)
    if model.calibration.noise.sample_count:
        ghosts.note_smoothness(hit)
    return hit
