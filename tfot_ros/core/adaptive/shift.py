"""Recognise motion that all targets share as the sensor's: a pan, a shake, a jump of the map."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tfot_ros.core.adaptive.bank import WEIGHT, Bank
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array, dot, nearest

if TYPE_CHECKING:
    from tfot_ros.core.adaptive.association import Matches

LEAST_WITNESSES = 3
"""Fewer tracks that turn together may well have turned."""
CLEAR = 10.0
"""A shift is real in itself if its square is this many times its variance."""
LEARNING = 0.05
"""Of how much the sensor shakes, at each scan."""
NEGLIGIBLE = 0.05
"""A shift's square under this share of the noise variance is not worth weighing the scan again."""
OUTLIER = 4.0
"""An innovation has half its weight at this many variances from the others'."""
ANCHORS, MOST_WITNESSES, MOST_PARTNERS = 3, 24, 48
"""A jump is sought from so many tracks to so many detections each, and checked on so many."""
MATCH, MATCH_SHARE, MAJORITY = 4.0, 0.1, 0.6
"""After a jump this share of the tracks lie within so many deviations of a detection, and this
share of the jump, which allows for a slight turn."""


class SharedMotion:
    def __init__(self) -> None:
        self._shaking: Array | float = 0.0
        """The variance of a scan's shift on each axis, in m^2."""

    def shift(
        self,
        bank: Bank,
        targets: Targets,
        look: Look,
        forecast: Array,
        matches: Matches,
        chance: Array,
    ) -> Array | None:
        """By how much the scene has moved since the last scan, (d,); None if hardly at all."""
        likely = (chance > 0.5).nonzero()[0].tolist()
        witnesses = [row for row in likely if targets.each[row].hits > 3]
        if min(len(witnesses), len(look.variance)) < LEAST_WITNESSES or look.lag:
            return None
        fits, places = targets.fits.take(witnesses, 0), look.detections.position
        spread = bank.positions(fits, 0.0)[1].diagonal(0, 1, 2)
        typical = np.exp(fits[:, WEIGHT, None] @ np.log(spread))[:, 0]
        found = np.full(len(targets), -1)
        found[matches.targets] = np.where(matches.probability > 0.5, matches.rows, -1)
        found, forecast = found[witnesses], forecast[witnesses]
        kept = (found >= 0).nonzero()[0]
        if len(kept) < len(witnesses) / 2:
            noise = [
                [v.look.variance[v.row]] for v in (targets.each[r].visits[-1] for r in witnesses)
            ]
            if (shift := jump(forecast, typical + noise, places)) is not None:
                return shift
        if len(kept) < LEAST_WITNESSES:
            return None
        noise = look.noise.diagonal(0, 1, 2)[found[kept]]
        return self.shake(places[found[kept]] - forecast[kept], typical[kept] + noise)

    def shake(self, innovations: Array, variances: Array) -> Array | None:
        """The shift that these tracks' innovations, (n, d), share; None if it is negligible."""
        middle = np.sort(innovations, axis=0)[
            (len(innovations) - 1) // 2 : len(innovations) // 2 + 1
        ].mean(axis=0)
        squared = (innovations - middle) ** 2
        weights = 1 / (variances + squared / OUTLIER)
        total = weights.sum(axis=0)
        shift = (weights * innovations).sum(axis=0) / total
        variance = np.maximum((weights * squared).sum(axis=0) / (len(weights) - 1), 1) / total
        shaking = np.maximum(self._shaking, 0)
        excess = np.minimum(shift**2 - variance, CLEAR * (variance + shaking))
        self._shaking += LEARNING * (excess - self._shaking)
        clear = 1 - CLEAR / ((shift**2 / variance).sum() + 1e-30)
        shift *= np.maximum(shaking / (shaking + variance), clear)
        return shift if (shift**2 * total).sum() > NEGLIGIBLE * len(weights) else None


def jump(forecasts: Array, variances: Array, places: Array) -> Array | None:
    """The shift that takes most of these tracks, which were lost at once, to detections."""
    forecasts, reach = (
        forecasts[:MOST_WITNESSES],
        MATCH * np.sqrt(variances[:MOST_WITNESSES].max(axis=1)),
    )
    anchors = forecasts[:: -(-len(forecasts) // ANCHORS)]
    shifts = places[nearest(places, anchors, MOST_PARTNERS)] - anchors[:, None]
    shifts = np.vstack([0 * anchors[0], *shifts])
    moved = forecasts + shifts[:, None]
    offsets = places[nearest(places, np.vstack(moved), 1).reshape(len(shifts), -1)] - moved
    lengths = np.sqrt(dot(shifts, shifts))
    misfit = (
        dot(offsets, offsets)
        / (reach + MATCH_SHARE * np.minimum(lengths[:, None], 10 * reach)) ** 2
    )
    votes = np.maximum(1 - misfit, 0).sum(axis=1)
    best = (votes - lengths / (lengths.max() + 1e-30) / 2).argmax()  # in a row, the least shift
    needed = max(MAJORITY * len(forecasts), 2 * votes[0], np.median(votes) + 1, LEAST_WITNESSES - 1)
    if votes[best] <= needed:
        return None
    return shifts[best] + offsets[best, misfit[best] < 1].mean(axis=0)
