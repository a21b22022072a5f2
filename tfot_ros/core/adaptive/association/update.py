"""Take each matched detection into its target's filter, cues and hits."""

from __future__ import annotations

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.association.assignment import Matches
from tfot_ros.core.adaptive.association.likelihood import Likelihood
from tfot_ros.core.adaptive.association.range_rate import correct_by_rates
from tfot_ros.core.adaptive.cues import Size, quarter_turns
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import CalibratedScan, Estimates, extended
from tfot_ros.core.adaptive.learning import ghosts
from tfot_ros.core.adaptive.learning.scene import STEPS, Scene
from tfot_ros.core.adaptive.learning.sensor_model import SensorModel
from tfot_ros.core.adaptive.priors import MATURE
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import dot

_VAGUEST = np.eye(len(STEPS))[np.argmax(STEPS)]
_IS_SECOND = np.array([0, 1, 0])
"""By the count of the hits before."""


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
    mixtures, pairs = hit.mixtures, matches.pairs
    weights, inflations, wobble = kernels.take(
        (likelihood.shares, likelihood.inflations, likelihood.wobble), pairs
    )
    if hit.belief.shape[1] > 1:  # with several sensors, each target has a shift of its own
        taken.position -= hit.shift - model.camera.shift
    if model.has_noisier_targets:
        own = hit.noise_factor[:, scan.sensor]
        taken.noise *= own[:, None, None]
        taken.variance *= own

    mixtures.weights, is_odd = weights, None
    imm.locate(mixtures, scan.lag, taken.position, taken.noise, inflations, wobble)
    if (rates := likelihood.rates) is not None:
        is_sound = dot(weights, rates.is_sound[pairs]) > 0.5
        correct_by_rates(imm, mixtures, taken, rates.variance[pairs], is_sound)
        is_odd = ~is_sound

    gaps = hit.gaps(scan.time)
    if taken.detections.yaw is not None:
        quarter_turns.rewrite(hit.traits, taken.detections)
    for cue in model.present:
        hit.traits[cue.name] = cue.updated(hit.traits[cue.name], gaps, taken)
    is_image = scan.detections.is_image
    looming = kernels.looming(hit.traits[Size.name], scan.interval) if is_image else None

    kinds = _IS_SECOND.take(hit.hit_count, mode="clip")
    transitions = scene.transitions(scan.interval)
    seconds, first_weights = kernels.equal(kinds, 1).tolist(), transitions[1, 0]
    for row in seconds:
        weights[row] = _VAGUEST  # a guess at the velocity must not bias the fit
    means, covariances = imm.interact(mixtures, transitions, kinds, looming)
    for row in seconds:
        weights[row] = first_weights
    agilities = imm.rescale(mixtures, weights, taken.variance, scan.interval)
    if is_image and not scan.lag:
        means = kernels.drawn(means, taken.position, model.trust)
    if taken.detections.yaw is not None:
        velocities = imm.clear_velocity(means, covariances) * (hit.hit_count >= MATURE)
        quarter_turns.face_front(hit.traits, velocities, scan.detections.names_fronts)
    taken.estimates = Estimates(
        means, covariances, weights, mixtures.scale, agilities, taken.variance, is_odd
    )
    hit.hits = extended(hit.hits, taken, window)
    if taken.detections.attributes is not None:
        told = zip(hit.attributes.tolist(), taken.detections.attributes.tolist(), strict=True)
        hit.attributes = np.array([(known or {}) | new for known, new in told])

    hit.hit_count, hit.seen = kernels.tallied(hit.hit_count, hit.seen, scan.time)
    ghosts.note_steadiness(hit, gaps, means, taken, model.evidence_per_hit)
    if model.calibration.noise.sample_count:
        ghosts.note_smoothness(hit)
    return hit
