"""What range rates add to the evidence and to the fits, for as long as the positions agree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tfot_ros.core.adaptive.bank import WEIGHT, Bank
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.targets import Targets, Visit
from tfot_ros.core.arrays import Array, along, dot, inverse, student, unit

WILD_SHARE = 0.02
"""Share of a target's range rates that are as good as clutter's: aliased, or off a wheel."""
STILL_WILD = 0.5
"""The same after a wild one, so that a run of them costs a track little more than the first."""
FREEDOM = 6.0
TYPICAL_BEND = 0.05
"""A newcomer's step differs from the one before by about this share of its length."""
CHECKED_VISITS, CLEAR = 12, 3.0
"""Range rates are checked over so many detections; a difference is clear at so many deviations."""
TRUST_WEIGHT, VOTES_KEPT = 1.0, 0.95
"""The trust in a new sensor counts as so many checks, and this share of them outlasts each."""


@dataclass(frozen=True)
class RateEvidence:
    ratio: Array
    """(targets, choices, levels): how much better than clutter each fit explains the range rate."""
    variance: Array
    """(targets, choices)."""
    is_tame: Array
    """Like ``ratio``: whether the range rate is likelier right than wild, and may be fitted."""


class Doppler:
    def __init__(self) -> None:
        self._votes = np.zeros(3)
        """Checks in which the range rates agreed, had the wrong sign, or were otherwise wrong."""

    @property
    def shares(self) -> Array:
        votes = self._votes + np.array([TRUST_WEIGHT, 0, 0])
        return votes / votes.sum()

    @property
    def wild_share(self) -> float:
        return max(1 - float(self.shares[0]), WILD_SHARE)

    def evidence(
        self,
        bank: Bank,
        targets: Targets,
        look: Look,
        rows: Array,
        innovation: tuple[Array, Array],
        clutter: Array,
    ) -> RateEvidence:
        """Of each range rate, given its detection's position and so that innovation's (offset,
        covariance). ``clutter`` is the density of other range rates, at each detection's."""
        detections, axes = look.detections, bank.axes
        assert detections.range_rate is not None and detections.range_rate_variance is not None
        rates, sight = detections.range_rate[rows], detections.sight.take(rows, 0)
        direction, noise = unit(sight), look.noise.take(rows, 0)
        design = np.vstack([bank.design(look.lag), bank.design(look.lag, derivative=1)])
        cross, spread = bank.project(targets.fits, design)
        velocity = cross[:, 0, axes:]

        # A bearing error mixes some of the crossing velocity in.
        usual = (velocity @ targets.fits[:, WEIGHT, :, None]).swapaxes(1, 2)
        crossing = usual - dot(usual, direction)[..., None] * direction
        blur = along(crossing, noise) / (dot(sight, sight) + along(direction, noise))
        variance = detections.range_rate_variance[rows] + blur

        shared = np.einsum("ncv,nvpk->nckp", direction, spread[:, axes:, :axes])
        slope = np.einsum("nckpq,nckq->nckp", inverse(innovation[1]), shared)
        error = rates[..., None] - direction @ velocity - dot(slope, innovation[0])
        own = np.einsum("ncv,ncw,nvwk->nck", direction, direction, spread[:, axes:, axes:])
        error_variance = np.maximum(own - dot(slope, shared), 0) + variance[..., None]
        wild = np.array([STILL_WILD if t.is_wild else self.wild_share for t in targets.each])[
            :, None, None
        ]
        ratio = _rate_ratio(error, error_variance, clutter[rows][..., None], wild)
        is_tame = ratio > 2 * wild

        if new := [row for row, target in enumerate(targets.each) if target.hits == 1]:
            first = np.array([[_rate(targets.each[row].visits[0])] for row in new])
            bend = TYPICAL_BEND**2 * (first**2 + look.variance[rows[new]] / look.interval**2)
            steady = _rate_ratio(
                rates[new] - first, 2 * variance[new] + bend, clutter[rows[new]], self.wild_share
            )
            ratio[new] *= steady[..., None]
        return RateEvidence(ratio, variance, is_tame & (self.wild_share < 0.5))

    def learn(self, histories: Sequence[Sequence[Visit]]) -> None:
        """Hold the range rates of each track's last detections against its positions alone."""
        for visits in histories:
            visits = [visit for visit in visits[-CHECKED_VISITS:] if np.isfinite(_rate(visit))]
            if len(visits) > 2 and (verdict := _verdict(visits)) is not None:
                self._votes *= VOTES_KEPT
                self._votes[verdict] += 1


def _rate_ratio(error: Array, variance: Array, clutter: Array, wild: Array | float) -> Array:
    """1 where there is no range rate."""
    ratio = student(error * error / variance, variance, 1, FREEDOM) / clutter
    return np.where(np.isnan(ratio), 1.0, (1 - wild) * ratio + wild)


def _rate(visit: Visit) -> float:
    rates = visit.look.detections.range_rate
    return np.nan if rates is None else rates[visit.row]


def _verdict(visits: Sequence[Visit]) -> int | None:
    """0 if the range rates tell how far it moved, 1 if only their opposite does, 2 if neither."""
    times = np.array([visit.look.time for visit in visits])
    places = np.array([look.detections.position[row] for look, row, *_ in visits])
    sights = np.array([look.detections.sight[row] for look, row, *_ in visits])
    rates, directions = np.array(list(map(_rate, visits))), unit(sights)
    implied = (rates[1:] + rates[:-1]) / 2 @ np.diff(times)
    moved = dot(np.diff(places, axis=0), directions[1:] + directions[:-1]).sum() / 2
    receded = np.linalg.norm(sights[-1]) - np.linalg.norm(sights[0])
    look, row, *_ = visits[-1]
    assert look.detections.range_rate_variance is not None
    variance = 2 * along(directions[-1], look.noise[row])
    variance += look.detections.range_rate_variance[row] * np.ptp(times) ** 2 / len(times)
    tolerance = CLEAR * np.sqrt(variance) + abs(receded) / 3
    if abs(implied - moved) < tolerance:
        return 0 if 2 * abs(receded) > tolerance else None  # else either sign would do
    return 1 if abs(implied - moved + 2 * receded) < tolerance else 2
