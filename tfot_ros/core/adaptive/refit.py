"""Refit: take each matched detection into its target's fits, cues and visits."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.adaptive.association import Evidence, Matches
from tfot_ros.core.adaptive.bank import AGILITY, LEVELS, WEIGHT, Bank
from tfot_ros.core.adaptive.initiation import VAGUEST_GUESS
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.scene import Scene
from tfot_ros.core.adaptive.statistics import SensorStatistics
from tfot_ros.core.adaptive.targets import Targets, Visit
from tfot_ros.core.arrays import Array, dot, identity, read_only, total, unit

REAL_WOBBLE = 0.3
"""This share of a box's wobble moves the object's centre; the rest is the detector's error."""
LADDER_SLACK = 30.0
"""A target's agilities stay within this factor of those that its newest detection would give."""


def refit(
    bank: Bank,
    targets: Targets,
    look: Look,
    evidence: Evidence,
    matches: Matches,
    scene: Scene,
    statistics: SensorStatistics,
    window: int,
) -> Targets:
    """Copies of the matched rows, as they are if the detections are theirs."""
    hit, taken = targets.take(matches.targets), look.take(matches.rows)
    fits, pair = hit.fits, (matches.targets, matches.choices)
    weights = evidence.by_level[pair]
    density = total(weights)
    weights /= density[:, None]
    freedom = statistics.noise.freedom  # as under Student's t, an outlier counts for less
    surprise = (freedom + evidence.squared[pair] / density) / (freedom + bank.axes)
    noise = taken.noise * np.maximum(surprise, 1)[:, None, None]
    if evidence.wobble is not None:
        wobble = evidence.wobble[pair]
        bank.moments(fits)[:, 1 : 1 + bank.axes, : bank.axes] += REAL_WOBBLE * wobble[..., None]
        noise = noise + (1 - REAL_WOBBLE) * wobble
    bank.correct(fits, bank.positions(fits, look.lag), taken.detections.position, noise)
    if evidence.rates is not None:
        is_used = dot(weights, evidence.rates.is_tame[pair]) > 0.5
        _correct_rates(bank, fits, taken, evidence.rates.variance[pair], is_used)

    scale = float(bank.ladder[0] / look.interval ** (2 * bank.order + 1))
    tops = [
        min(max(top, fresh / LADDER_SLACK), fresh * LADDER_SLACK) if top else fresh
        for top, fresh in zip(
            fits[:, AGILITY, 0].tolist(), (taken.variance * scale).tolist(), strict=True
        )
    ]
    # Each fit starts the next step from those that the target may have come from.
    is_new = [target.hits == 1 for target in hit.each]
    new = [row for row, is_first in enumerate(is_new) if is_first]
    if new:
        weights[new] = identity(LEVELS)[VAGUEST_GUESS]  # a guess must not bias the fit
    shares = scene.changes(look.interval).take(is_new, 0)
    totals = weights[:, None] @ shares
    shares *= weights[..., None]
    shares /= totals
    mixed = bank.mix(fits, shares)
    if new:
        weights[new] = scene.agilities(look.interval)  # they were of the guesses
    mixed[:, WEIGHT] = totals[:, 0]
    hit.fits, blends = mixed[..., :-1], read_only(mixed[..., -1].copy())
    hit.fits[:, AGILITY] = np.multiply.outer(tops, bank.ladder / bank.ladder[0])

    if cues := statistics.cues(look.detections):
        gaps = hit.gaps(look.time)
        for cue in cues:
            hit.traits[cue.name] = cue.updated(hit.traits[cue.name], gaps, taken)
    visits = zip(hit.each, blends, weights, tops, strict=True)
    hit.each = [
        target.after(Visit(taken, row, *fit), window) for row, (target, *fit) in enumerate(visits)
    ]
    if evidence.rates is not None:
        for target, is_tame in zip(hit.each, is_used.tolist(), strict=True):
            target.is_wild = not is_tame
    return hit


def _correct_rates(bank: Bank, fits: Array, taken: Look, variance: Array, is_used: Array) -> None:
    """A range rate is one more row of the least squares: u^T F'(t), with u the line of sight."""
    rates = taken.detections.range_rate
    assert rates is not None
    is_used = is_used & np.isfinite(rates)
    design = (unit(taken.detections.sight) * is_used[:, None])[:, None] @ bank.design(taken.lag, 1)
    measured, noise = np.where(is_used, rates, 0.0), np.where(is_used, variance, 1.0)
    bank.correct(fits, bank.project(fits, design), measured[:, None], noise[:, None, None])
