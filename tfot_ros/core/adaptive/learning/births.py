"""Learn how many of the detections that no track explains are the first of a new target."""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.priors import SLOWEST_PACE
from tfot_ros.core.arrays import Array

GUESS = 0.025
"""New targets per s. However long none has come, its square is expected."""
GUESS_WEIGHT = 10.0
"""In s: what that guess is worth. So many false detections are also taken to have come."""
MEMORY = 20.0
"""In s: over how long the counts fade."""
ALREADY_THERE = 0.003
"""The odds that one of a sensor's first detections is a target."""
GROUP = 0.004
"""The chance that those are a group of targets instead, and so vouch for one another."""
GROUP_ODDS = 3.0
"""The odds for each of them then."""


class Births:
    def __init__(self) -> None:
        self._count, self._seconds, self._scans = GUESS * GUESS_WEIGHT, GUESS_WEIGHT, 0.0
        self.is_second_scan = False
        """Since the first that had a detection."""

    def odds(self, clutter_rate: float, interval: float) -> float:
        """That such a detection is a new target's and not clutter."""
        if not self._scans:
            return ALREADY_THERE
        per_second = max(self._count / self._seconds, GUESS**2)
        births = per_second * min(interval, SLOWEST_PACE)
        unseen = GUESS_WEIGHT / (self._scans + 2 * GUESS_WEIGHT)
        return births / (max(clutter_rate - births, 0) + unseen)

    def count(self, scan: CalibratedScan, births: int, share: float) -> None:
        """So many tracks have matured, in a scan that showed this share of the scene."""
        if not (self._scans or len(scan)):
            return
        seconds, self.is_second_scan = share * min(scan.interval, SLOWEST_PACE), not self._scans
        kept = 1 - seconds / MEMORY
        self._count, self._seconds = kept * self._count + births, kept * self._seconds + seconds
        self._scans = kept * self._scans + share


def as_group(existence: Array, ratios: Array) -> Array:
    """The prior existence of a sensor's first targets, once the next scan has given their
    likelihood ratios: as of a group, if that is the likelier."""
    odds = existence * (GROUP_ODDS / ALREADY_THERE)
    raised = np.maximum(odds / (1 + odds), existence)
    evidence = np.log((1 + raised * (ratios - 1)) / (1 + existence * (ratios - 1))).sum()
    return raised if evidence > -math.log(GROUP) else existence
