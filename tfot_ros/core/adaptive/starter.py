"""Detect: find chains of two or three detections that a new target explains better than clutter.

A chain's odds are those of a birth at its first detection, times, for each further one, its
density given the chain so far over the clutter's density there.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tfot_ros.core.adaptive import doppler
from tfot_ros.core.adaptive.clutter import Clutter
from tfot_ros.core.adaptive.windows import empty_windows
from tfot_ros.core.arrays import (
    Array,
    Rows,
    dot,
    identity,
    mahalanobis,
    mean_variance,
    nearest,
    student,
)
from tfot_ros.core.sensing.detections import Detections

REACH = 3
"""A chain bridges this many scans from one detection to the next."""
TYPICAL_STEP = 2.0
"""In noise deviations a scan. Steps are heavy-tailed about this size, so any speed is plausible."""
STEP_FREEDOM = 2.0
ANY_STEP = 1e-3
"""No step, however long, is less likely than this share of the clutter's density."""
TYPICAL_BEND = 0.05
"""A step differs from the one before by about this share of its length."""
BEND_FREEDOM = 20.0
PAIR_ODDS, TRIPLE_ODDS = 0.8, 0.005
"""From these odds on, a chain is worth a fit."""
GREATEST_ODDS = 1e15
"""Still short of a probability that rounds to 1."""
PARTNERS, PAIRS_A_DETECTION, LEAST_PAIRS = 16, 8, 100
"""Caps on the earlier detections that a new one is tried with, and on the pairs a scan keeps."""


@dataclass
class Sightings(Rows):
    """Detections that no track took."""

    detections: Detections
    scan: Array
    clutter: Clutter
    odds: Array
    """That a new target gave it; 0 once it has started a track."""


@dataclass
class Pairs(Rows):
    first: Array
    second: Array
    odds: Array


@dataclass
class Chains(Rows):
    windows: Detections
    odds: Array
    scans: Array
    """From the first detection to the last."""
    last: Array
    """Row of the last detection among the new sightings."""


@dataclass(frozen=True)
class Expectations:
    """What has been learned, or set, that bears on a chain's odds."""

    interval: float
    detection_rate: float
    noise_scale: float
    max_speed: float


class Starter:
    def __init__(self, first_scan: Sightings) -> None:
        self._seen = first_scan
        self._pairs = Pairs(np.empty(0, int), np.empty(0, int), np.empty(0))

    def step(self, new: Sightings, expected: Expectations, claims: Array) -> Chains | None:
        """The likeliest chains that end in ``new``, whose odds beat the tracks' ``claims``."""
        scan = new.scan[0]
        first_recent, first_new = self._forget(scan), len(self._seen)
        seen, pairs = self._seen.joined(new), self._pairs
        self._seen = seen
        if first_recent == first_new:
            return None
        # The chance that a target is next detected now, after each sighting.
        missed = np.maximum(scan - 1 - seen.scan, 0)
        chance = expected.detection_rate * (1 - expected.detection_rate) ** missed * (seen.odds > 0)

        extended, third = _extend(seen, pairs, first_new, chance, expected)
        fresh = _pair_up(seen, first_recent, first_new, chance, expected)
        self._pairs = pairs.joined(fresh)
        if not len(extended) and not fresh.odds.max() > PAIR_ODDS:
            return None
        strong = fresh.where(fresh.odds > PAIR_ODDS)
        # The first scan's better odds are for three detections to cash in: two meet by chance.
        bonus = np.maximum(seen.odds[strong.first] / new.odds[0], 1)
        # A pair's first detection stands twice, to give all chains one shape.
        members = np.hstack(
            [[extended.first, extended.second, third], [strong.first, strong.first, strong.second]]
        ).T
        odds = np.minimum(np.concatenate([extended.odds, strong.odds / bonus]), GREATEST_ODDS)
        best = _disjoint(members, odds * (odds > 2 * claims[members[:, 2] - first_new]))
        return self._chains(members[best], odds[best], first_new) if best else None

    def _forget(self, scan: int) -> int:
        """Drop what no chain can reach; return the first row that a new sighting can follow."""
        expired, recent = self._seen.scan.searchsorted([scan - 2 * REACH, scan - REACH]).tolist()
        pairs = self._pairs = self._pairs.where(self._pairs.second >= recent)
        if 2 * expired <= len(self._seen):  # not yet worth a copy
            return recent
        self._seen = self._seen.take(np.arange(expired, len(self._seen)))
        self._pairs = Pairs(pairs.first - expired, pairs.second - expired, pairs.odds)
        return recent - expired

    def _chains(self, members: Array, odds: Array, first_new: int) -> Chains:
        seen = self._seen
        seen.odds[members[odds > 1]] = 0
        windows = seen.detections.take(members[:, ::-1])
        windows[members[:, 0] == members[:, 1], 2:] = empty_windows(1, 1, windows.position.shape[2])
        if np.isfinite(windows.rate).any():
            windows.rate_variance[doppler.sign_votes(windows) < 0] *= doppler.WILD_VARIANCE
        scans = seen.scan[members[:, 2]] - seen.scan[members[:, 0]]
        return Chains(windows, odds, scans, members[:, 2] - first_new)


def _pair_up(
    seen: Sightings, first_recent: int, first_new: int, chance: Array, expected: Expectations
) -> Pairs:
    """Each new sighting with its nearest recent ones, as far as the cap goes."""
    found = seen.detections
    rows = nearest(found.position[first_recent:first_new], found.position[first_new:], PARTNERS)
    first = rows.ravel() + first_recent
    second = np.arange(first_new, len(seen)).repeat(rows.shape[1])
    lag = found.time[-1] - found.time[first]
    step = found.position.take(second, 0) - found.position.take(first, 0)
    noise = found.covariance.take(first, 0) + found.covariance.take(second, 0)
    variance, axes = mean_variance(noise), step.shape[1]
    moving = (TYPICAL_STEP / expected.interval) ** 2 / 2 * lag * lag * variance
    spread = noise + moving[:, None, None] * identity(axes)
    density = student(*mahalanobis(step, expected.noise_scale * spread), axes, STEP_FREEDOM)
    odds = (seen.odds * chance)[first] * (density / seen.clutter.density[second] + ANY_STEP)
    if expected.max_speed:
        odds *= np.sqrt(dot(step, step)) <= expected.max_speed * np.abs(lag) + 3 * np.sqrt(variance)
    if np.isfinite(found.rate[first_new:]).any():
        directions = found.direction
        direction = (directions.take(first, 0) + directions.take(second, 0)) / 2
        error = (found.rate[first] + found.rate[second]) / 2 - dot(step, direction) / lag
        doubt = doppler.along(direction, noise) / lag**2 + found.rate_variance[first]
        odds *= doppler.rate_ratio(error, doubt, seen.clutter.rate_density[first])
        odds *= _steady_rate(seen, first, second, step, expected)
    pairs, cap = Pairs(first, second, odds), max(PAIRS_A_DETECTION * len(rows), LEAST_PAIRS)
    return pairs.take(odds.argpartition(-cap)[-cap:]) if len(odds) > cap else pairs


def _extend(
    seen: Sightings, pairs: Pairs, first_new: int, chance: Array, expected: Expectations
) -> tuple[Pairs, Array]:
    """Pairs whose straight line meets a new sighting, with the odds of all three; and the third."""
    found, first, second = seen.detections, pairs.first, pairs.second
    then, start = found.time[second], found.position.take(second, 0)
    ahead = ((found.time[-1] - then) / (then - found.time[first]))[:, None]
    step = ahead * (start - found.position.take(first, 0))
    predicted, ahead, axes = start + step, ahead[..., None], step.shape[1]
    third = nearest(found.position[first_new:], predicted, 1)[:, 0] + first_new
    noise = found.covariance.take(third, 0) + (1 + ahead) ** 2 * found.covariance.take(second, 0)
    noise += ahead**2 * found.covariance.take(first, 0)
    # No more bend is allowed for than the most agile fit could follow.
    bend = np.minimum(TYPICAL_BEND**2 * dot(step, step), 10 * mean_variance(noise))
    spread = expected.noise_scale * noise + bend[:, None, None] * identity(axes)
    offset = found.position.take(third, 0) - predicted
    ratio = student(*mahalanobis(offset, spread), axes, BEND_FREEDOM) / seen.clutter.density[third]
    odds = pairs.odds * (seen.odds[first] > 0) * chance[second] * ratio
    if np.isfinite(found.rate[first_new:]).any():
        odds *= _steady_rate(seen, second, third, step, expected)
    likely = (odds > TRIPLE_ODDS).nonzero()[0]
    return Pairs(first[likely], second[likely], odds[likely]), third[likely]


def _steady_rate(
    seen: Sightings, earlier: Array, later: Array, step: Array, expected: Expectations
) -> Array:
    """The evidence in how little the range rate changed over a step."""
    found = seen.detections
    length = dot(step, step) + mean_variance(found.covariance)[later]
    bend = (TYPICAL_BEND / expected.interval) ** 2 * length
    variance = found.rate_variance[earlier] + found.rate_variance[later] + bend
    change = found.rate[later] - found.rate[earlier]
    return doppler.rate_ratio(change, variance, seen.clutter.rate_density[later])


def _disjoint(members: Array, odds: Array) -> list[int]:
    """Rows of the likeliest chains that share no detection."""
    kept: list[int] = []
    used: set[int] = set()
    chains = members.tolist()
    for row in np.argsort(-odds, kind="stable")[: np.count_nonzero(odds)].tolist():
        if used.isdisjoint(chains[row]):
            kept.append(row)
            used.update(chains[row])
    return kept
