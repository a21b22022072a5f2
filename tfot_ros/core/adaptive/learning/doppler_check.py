"""Check a sensor's range rates against how far its tracks' positions have moved."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tfot_ros.core.adaptive.hits import Hit, column, path
from tfot_ros.core.adaptive.priors import LEARNING_RATE, MATURE, ODD_SHARE, SIGNIFICANT
from tfot_ros.core.arrays import Array, along, dot, unit

AGREE, REVERSED, NEITHER = range(3)


class DopplerCheck:
    def __init__(self) -> None:
        self._votes = np.zeros(3)

    @property
    def shares(self) -> Array:
        """Of each outcome. A new sensor starts with one check in its favour."""
        votes = self._votes + np.eye(3)[AGREE]
        return votes / votes.sum()

    @property
    def odd_share(self) -> float:
        """Of a target's range rates, which are as good as clutter's: aliased, or off a wheel."""
        return max(1 - float(self.shares[AGREE]), ODD_SHARE)

    def learn(self, tracks: Sequence[Sequence[Hit]]) -> None:
        for track in tracks:
            hits = [hit for hit in track[-2 * MATURE :] if np.isfinite(range_rate(hit))]
            if len(hits) > 2 and (outcome := _outcome(hits)) is not None:
                self._votes *= 1 - LEARNING_RATE**2
                self._votes[outcome] += 1


def range_rate(hit: Hit) -> float:
    rates = hit.scan.detections.range_rate
    return np.nan if rates is None else rates[hit.row]


def _outcome(hits: Sequence[Hit]) -> int | None:
    """Whether the range rates tell how far it moved, or only their opposite does, or neither."""
    (times, places), sights = path(hits), column(hits, "sight")
    rates, directions = column(hits, "range_rate"), unit(sights)
    implied = (rates[1:] + rates[:-1]) / 2 @ np.diff(times)
    moved = dot(np.diff(places, axis=0), directions[1:] + directions[:-1]).sum() / 2
    receded = np.linalg.norm(sights[-1]) - np.linalg.norm(sights[0])
    variance = 2 * along(directions[-1], hits[-1].scan.noise[hits[-1].row])
    variance += column(hits, "range_rate_variance")[-1] * np.ptp(times) ** 2 / len(times)
    tolerance = np.sqrt(SIGNIFICANT * variance) + abs(receded) / 3
    if abs(implied - moved) < tolerance:
        return AGREE if 2 * abs(receded) > tolerance else None  # else either sign would do
    return REVERSED if abs(implied - moved + 2 * receded) < tolerance else NEITHER
