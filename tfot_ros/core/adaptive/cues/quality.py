"""Numbers that rise with a detection's quality, on any scale: a score, a count of returns.

Each tells by where it stands among the sensor's recent ones, and by how often detections that
stood there have belonged to lasting tracks.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.special import expit, logit

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.cues.cue import Cue, running_mean
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.priors import ODD_SHARE
from tfot_ros.core.arrays import Array, full

SAMPLES = 4000
"""The newest detections, from which the ratio is learned."""
RANKS = 16
"""They are counted in so many bins of equal shares."""
PRIOR_WEIGHT = 10.0
"""Each bin starts with so many detections of lasting tracks, and so many others."""
DOUBT = 1000.0
"""The most that one such number can hold against a detection."""
TRUST = 100.0
"""The most that it can tell in its favour."""
SHARPNESS = 5.0
"""At first, a score speaks for a real object as its odds to this power."""
SURE = 13.0
"""With greater log odds a detection is sure, and ``DOUBT`` times likelier a new object."""


class Quality(Cue):
    """A state is the running mean."""

    def __init__(self) -> None:
        self._samples: list[Array] = []
        """The values, above 1 for those of lasting tracks and 0 for the others."""
        self._values = self._log_ratios = np.zeros(1)
        self._least_sure = math.inf

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return full(count, math.nan)

    def updated(self, states: Array, gaps: Array, scan: CalibratedScan) -> Array:
        return running_mean(states, self.column(scan))

    def first(self, scan: CalibratedScan) -> Array:
        return self.column(scan).astype(float)

    def credibility(self, values: Array) -> Array:
        return kernels.interpolated(values, self._values, self._log_ratios)

    def novelty(self, scan: CalibratedScan) -> Array:
        return np.where(self.column(scan) >= self._least_sure, DOUBT, 1.0)

    def count(self, scan: CalibratedScan, is_lasting: Array) -> None:
        self._samples.append(np.array([self.column(scan), is_lasting]))

    def learn(self) -> None:
        """The odds of a real object in each bin. They never fall as the rank rises."""
        samples = np.hstack(self._samples)[:, -SAMPLES:]
        self._samples = [samples]
        known, is_lasting = samples[:, np.isfinite(samples[0])]
        if not len(known):
            return
        values, of_lasting = np.sort(known), np.sort(known[is_lasting > 0])
        edges = _bin_edges(values)
        starts, sizes = edges[:-1], np.diff(edges)
        lasting = np.diff(np.append(of_lasting.searchsorted(values[starts]), len(of_lasting)))
        self._values, shares = np.add.reduceat(values, starts) / sizes, sizes / len(values)
        log_odds = np.log((lasting + PRIOR_WEIGHT) / (sizes - lasting + PRIOR_WEIGHT))
        log_odds += self._guess(values, shares)
        # To be as good as is usual tells nothing.
        usual = max(logit(shares @ expit(log_odds)), 0)
        log_odds = np.maximum.accumulate(log_odds - np.minimum(usual, np.maximum(log_odds, 0)))
        self._log_ratios = log_odds.clip(-math.log(DOUBT), math.log(TRUST))
        self._least_sure = float(np.interp(SURE, log_odds, self._values, right=math.inf))

    def _guess(self, ordered: Array, shares: Array) -> Array:
        """The log odds in each bin before any detection has been seen to last: its rank's."""
        return np.asarray(logit(shares.cumsum() - shares / 2))


class Score(Quality):
    name = field = "score"

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        return [None if math.isnan(score) else score for score in states.tolist()]

    def _guess(self, ordered: Array, shares: Array) -> Array:
        """Scores that have no sign are probabilities in some unit, and the best show which."""
        best = ordered[-1 - len(ordered) * RANKS // SAMPLES // 2]  # but for a few outliers
        if ordered[0] < 0 or not best > 0:
            return super()._guess(ordered, shares)
        levels = (self._values / best).clip(ODD_SHARE, 1 - ODD_SHARE)
        return np.asarray(SHARPNESS * logit(levels) - math.log(2))


class Returns(Quality):
    name = "returns"

    def _guess(self, ordered: Array, shares: Array) -> Array:
        """The odds go with the square of the count, over that of the usual return's cluster."""
        return np.asarray(2 * np.log(self._values * ordered.sum() / (ordered @ ordered)))


class Intensity(Quality):
    name = "intensity"


def _bin_edges(ordered: Array) -> Array:
    """The rows that part these values into equal shares, but keep equal values together."""
    last = (np.arange(1, RANKS + 1) * len(ordered) - 1) // RANKS
    return np.unique(np.append(0, ordered.searchsorted(ordered[last], "right")))
