"""Find the noise with no track to go by, since the given one may be too wrong to start any."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence

import numpy as np
from scipy.spatial import distance

from tfot_ros.core.arrays import Array, dot, nearest
from tfot_ros.core.sensing.bursts import Timed

SPACINGS = 25.0
"""With no noise given, the first guess is the distance between detections over this."""
CHAIN, MOST_POINTS, PARTNERS = 6, 32, 3
"""Chains run back through so many scans, from so many points, each by way of so many others."""
TRIED = 2.0 ** np.arange(-14, 14.5, 0.5)
"""The noise deviations that are tried, over the present one."""
NEAR_ENOUGH = 4.0
"""Within this factor of the right noise, tracks start and teach the rest."""
TARGET_SHARE, DETECTED = 0.05, 0.9
"""The priors that a point is a target's, and that its target was detected a scan earlier."""
CLEAN, STEADY = 300.0, 1.5
"""Scans that hold one point each, at gaps alike within the second factor, have no clutter:
chance is the first times less likely."""
TELLING = 0.2
"""A noise is not tried if a chain would meet more than so many points by chance."""
CROWDED = 6.0
"""In noise deviations: detections closer than this may be held apart by a smaller noise."""


def spacing(scans: Sequence[Timed]) -> float:
    """The usual distance from a detection to the next in its scan, in m; NaN if there is none."""
    squared: list[float] = []
    for scan in reversed(scans):
        if len(points := scan.detections.position[:MOST_POINTS]) > 1 and len(squared) < MOST_POINTS:
            squared += np.sort(distance.cdist(points, points, "sqeuclidean"))[:, 1].tolist()
    return math.sqrt(statistics.median(squared)) if squared else math.nan


def better_noise(
    scans: Sequence[Timed], noise: float, odds_needed: float, may_be_clean: bool
) -> float | None:
    """A deviation, in m, with which straight chains of these scans' points are that much likelier
    than with any near ``noise``, or than by chance."""
    scans = [scan for scan in scans if len(scan.detections)][-CHAIN:]
    if len(scans) < 4:
        return None
    centre = scans[-1].detections.position[len(scans[-1].detections) // 2][None]
    clouds = [s.detections.position for s in reversed(scans)]
    clouds = [(cloud[nearest(cloud, centre, MOST_POINTS)[0]] - centre) / noise for cloud in clouds]
    misfits = _misfits(clouds, np.array([scan.time for scan in reversed(scans)]))

    axes, sides = centre.shape[1], np.ptp(np.concatenate(clouds), axis=0)
    counts = [len(cloud) for cloud in clouds]
    chance = np.mean(counts) / np.maximum(sides, sides.max() / 3).prod()
    if (apart := spacing(scans) / noise) > 0:  # where the points crowd, chance is better than that
        chance = max(chance, math.log(2) / (math.pi * apart**2 * (4 / 3 * apart) ** (axes - 2)))
    gaps = np.diff([scan.time for scan in scans])
    if may_be_clean and set(counts) == {1} and gaps.max() < STEADY * gaps.min():
        chance /= CLEAN
    ratio = np.ones(1)
    for squared, variance in reversed(misfits):
        spread = variance * TRIED**2
        density = np.exp(-squared[..., None] / spread / 2) / (2 * math.pi * spread) ** (axes / 2)
        ratio = 1 - DETECTED + DETECTED * density / chance * ratio
    log_odds = np.log1p(TARGET_SHARE * (ratio.mean(axis=1) - 1)).sum(axis=0)
    if not np.isfinite(log_odds).all():
        return None
    is_telling = chance * (2 * math.pi * misfits[0][1] * TRIED**2) ** (axes / 2) < TELLING
    best = np.where(is_telling, log_odds, -math.inf).argmax()
    rival = max(log_odds[np.abs(np.log(TRIED)) <= math.log(NEAR_ENOUGH)].max(), 0.0)
    is_clear = best > 0 and log_odds[best] > rival + math.log(
        odds_needed
    )  # the first: made-up data
    return float(TRIED[best] * noise) if is_clear else None


def _misfits(clouds: list[Array], times: Array) -> list[tuple[Array, float]]:
    """For each scan before the newest two: how far, squared, each chain's line passes from the
    nearest point, (points, partners); and that distance's variance over the noise's."""
    newest = clouds[0][:, None]
    last = clouds[1][nearest(clouds[1], clouds[0], PARTNERS)]
    misfits = []
    for row, cloud in enumerate(clouds[2:], 2):
        beyond = (times[row] - times[row - 1]) / (times[row - 1] - times[0] or math.nan)
        line = last + beyond * (last - newest)
        last = cloud[nearest(cloud, np.vstack(line), 1)].reshape(line.shape)
        misfits.append((dot(last - line, last - line), 1 + (1 + beyond) ** 2 + beyond**2))
    return misfits
