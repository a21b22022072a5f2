"""Recognise motion that all targets share as the sensor's: a pan, a shake, a jump of the map."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.adaptive.bank import WEIGHT, Bank
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.targets import SETTLED, Targets
from tfot_ros.core.arrays import Array, dot, nearest

LEAST_WITNESSES = 3
"""Fewer tracks that turn together may well have turned."""
CLEAR = 10.0
"""A shift is real in itself if its square is this many times its variance."""
LEARNING = 0.05
"""Of how much the sensor shakes, at each scan."""
NEGLIGIBLE = 0.2
"""A shift's square under this share of the innovations' variance is not worth following."""
OUTLIER = 4.0
"""An innovation has half its weight at this many variances from the others'."""
ANCHORS, MOST_WITNESSES, MOST_PARTNERS = 3, 24, 48
"""A jump is sought from so many tracks to so many detections each, and checked on so many."""
MATCH, TURN, MAJORITY = 4.0, 0.1, 0.6
"""After a jump this share of the tracks lie within so many deviations of a detection, and this
share of the jump, which allows for a slight turn."""


class SharedMotion:
    def __init__(self) -> None:
        self._shaking: Array | float = 0.0
        """The variance of a scan's shift on each axis, in m^2."""
        self._last: Array | None = None
        """The last scan's shift, as far as it did not pass into the velocities."""

    def follow(
        self,
        bank: Bank,
        targets: Targets,
        look: Look,
        forecast: Array,
        found: dict[int, int],
        chance: Array,
    ) -> Array | None:
        """Move all fits as the scene has moved since the last scan, and return that shift, (d,).

        ``found`` has each matched target's row in the scan. A shift that repeats the last is a
        motion, and passes into the velocities too.
        """
        last, self._last = self._last, None
        likely = (chance > 0.5).nonzero()[0].tolist()
        witnesses = [row for row in likely if targets.each[row].hits >= SETTLED]
        if min(len(witnesses), len(look.variance)) < LEAST_WITNESSES or look.lag:
            return None
        rows = np.array(witnesses)
        shift = self._shift(
            bank,
            targets,
            rows,
            look,
            forecast.take(rows, 0),
            np.array([found.get(row, -1) for row in witnesses]),
        )
        if shift is None:
            return None
        targets.fits[:, : bank.axes] += shift[:, None]
        lasting = 0.0
        if last is not None and bank.order:
            lasting = min(max(last @ shift / (shift @ shift), 0.0), 1.0)
            targets.fits[:, bank.axes : 2 * bank.axes] += lasting / look.interval * shift[:, None]
        self._last = (1 - lasting) * shift
        return shift

    def _shift(
        self, bank: Bank, targets: Targets, rows: Array, look: Look, forecast: Array, found: Array
    ) -> Array | None:
        fits, places = targets.fits.take(rows, 0), look.detections.position
        spread = bank.positions(fits, 0.0)[1].diagonal(0, 1, 2)
        typical = np.exp(fits[:, WEIGHT, None] @ np.log(spread))[:, 0]
        kept = (found >= 0).nonzero()[0]
        if len(kept) < len(rows) / 2:
            noise = [targets.each[row].visits[-1].variance for row in rows]
            if (shift := _jump(forecast, typical.max(axis=1) + noise, places)) is not None:
                return shift
        if len(kept) < LEAST_WITNESSES:
            return None
        found = found[kept]
        variances = typical.take(kept, 0) + look.noise.take(found, 0).diagonal(0, 1, 2)
        return self._shake(places.take(found, 0) - forecast.take(kept, 0), variances)

    def _shake(self, innovations: Array, variances: Array) -> Array | None:
        """The part of these innovations, (n, d), that they share; None if it is negligible."""
        count = len(innovations)
        ordered = np.sort(innovations, axis=0)
        squared = (innovations - (ordered[count // 2] + ordered[(count - 1) // 2]) / 2) ** 2
        weights = 1 / (variances + squared / OUTLIER)
        total, shift, scatter = np.sum([weights, weights * innovations, weights * squared], axis=1)
        shift, variance = shift / total, np.maximum(scatter / (count - 1), 1) / total
        shaking = np.maximum(self._shaking, 0)
        excess = np.minimum(shift**2 - variance, CLEAR * (variance + shaking))
        self._shaking += LEARNING * (excess - self._shaking)
        clear = 1 - CLEAR / (shift**2 @ (1 / variance) + 1e-30)
        shift *= np.maximum(shaking / (shaking + variance), clear)
        return shift if shift**2 @ total > NEGLIGIBLE * count else None


def _jump(forecasts: Array, variances: Array, places: Array) -> Array | None:
    """The shift that takes most of these tracks, which were lost at once, to detections."""
    forecasts, reach = forecasts[:MOST_WITNESSES], MATCH * np.sqrt(variances[:MOST_WITNESSES])
    anchors = forecasts[:: -(-len(forecasts) // ANCHORS)]
    shifts = places[nearest(places, anchors, MOST_PARTNERS)] - anchors[:, None]
    shifts = np.vstack([0 * anchors[0], *shifts])
    moved, lengths = forecasts + shifts[:, None], np.sqrt(dot(shifts, shifts))
    offsets = places[nearest(places, np.vstack(moved), 1).reshape(len(shifts), -1)] - moved
    misfit = dot(offsets, offsets) / np.minimum(reach + TURN * lengths[:, None], 2 * reach) ** 2
    votes = np.maximum(1 - misfit, 0).sum(axis=1)
    best = (votes - lengths / (lengths.max() + 1e-30) / 2).argmax()  # for a row, the least shift
    needed = max(MAJORITY * len(forecasts), 2 * votes[0], np.median(votes) + 1, LEAST_WITNESSES - 1)
    if not votes[best] > needed:
        return None
    return shifts[best] + offsets[best, misfit[best] < 1].mean(axis=0)
