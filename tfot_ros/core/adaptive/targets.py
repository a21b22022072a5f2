"""The table of possible targets, one a row, and the probabilities that each carries."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from tfot_ros.core.adaptive.starter import Chains
from tfot_ros.core.adaptive.windows import AGILITIES, Fits, empty_windows
from tfot_ros.core.arrays import Array, Rows, mahalanobis
from tfot_ros.core.config import MAX_SENSORS
from tfot_ros.core.sensing.detections import Detections

HAZARD = 0.011
"""Chance that a target leaves a sensor's view between two scans."""
RETURN, RETURN_FADING = 0.1, 0.85
"""Chance that a hidden track comes back, before it ever has; each miss leaves this share of it."""
RATE_PRIOR, RATE_MEMORY, HIGHEST_RATE = 15.0, 100.0, 0.95
"""The sensor's detection rate counts as this many of a track's own scans, which fade over so
many. No record makes a miss a greater surprise than the highest rate does."""
LONGEST_RUN = 5
"""More misses in a row than this are an occlusion, and say nothing of the detection rate."""
GHOST_RATE, GHOST_REACH, GHOST_CAP = 0.5, 8.0, 30.0
"""A ghost is clutter that keeps to one place: detected half as often as a target, and within
this many noise deviations of where it began. The odds of one stay under the cap."""
AGILITY_DRIFT, AGILITY_JUMP, AGILITY_DECAY = 0.02, 0.002, 0.5
"""Chances a scan that agility moves one level, or to any; and each level's prior to the last's."""


@functools.cache
def _agility_changes() -> Array:
    levels = len(AGILITIES)
    neighbours = np.eye(levels, k=1) + np.eye(levels, k=-1)
    changes = np.eye(levels) + AGILITY_DRIFT * neighbours + AGILITY_JUMP / levels
    return changes / changes.sum(axis=1, keepdims=True)


@dataclass
class Targets(Rows):
    id: Array
    """0 until the target is confirmed."""
    born: Array
    birthplace: Array
    newest: Array
    """Time of the newest detection, which the fits refer to."""
    last_sure: Array
    """Time of the last detection that left it likelier than not."""
    trial: Array
    """Detections since its chain; NaN once it has counted as a birth or as a failure."""
    ghost_odds: Array
    comebacks: Array
    """Times that it was hidden and then seen again."""
    interval: Array
    """Between the scans of the fastest sensor that has detected it, in s."""
    weights: Array
    """Probability of each agility, from how well its fit predicted the detections."""
    windows: Detections
    fits: Fits
    presence: Array
    """(targets, sensors), like the next three. The probability that it is there, by each sensor's
    own scans: a sensor that cannot see it lowers no other's belief."""
    hits: Array
    looks: Array
    missed: Array

    @classmethod
    def of(cls, chains: Chains, slots: int, order: int, sensor: int, ghost_odds: float) -> Targets:
        """Rows for these chains, yet to be fitted."""
        first_three = chains.windows
        count, _, axes = first_three.position.shape
        windows = empty_windows(count, slots, axes)
        windows[:, :3] = first_three.take(np.arange(min(3, slots)), axis=1)
        levels, size = len(AGILITIES), (order + 1) * axes
        shapes = (order + 1, axes), (size, size), (), ()
        prior = AGILITY_DECAY ** np.arange(levels)
        links = (first_three.time[:, 1:] > -np.inf).sum(axis=1)
        oldest = np.arange(count), links
        presence, hits, looks, missed = np.zeros((4, count, MAX_SENSORS))
        presence[:, sensor] = chains.odds / (1 + chains.odds)
        hits[:, sensor], looks[:, sensor] = links, chains.scans
        return cls(
            id=np.zeros(count, int),
            born=first_three.time[oldest],
            birthplace=first_three.position[oldest],
            newest=windows.time.max(axis=1),
            last_sure=windows.time.max(axis=1),
            trial=np.zeros(count),
            ghost_odds=np.full(count, ghost_odds),
            comebacks=np.zeros(count),
            interval=np.full(count, np.inf),
            weights=(prior / prior.sum())[None].repeat(count, axis=0),
            windows=windows,
            fits=Fits(*[np.zeros((count, levels, *shape)) for shape in shapes]),
            presence=presence,
            hits=hits,
            looks=looks,
            missed=missed,
        )

    @classmethod
    def none(cls, slots: int, order: int, axes: int) -> Targets:
        no_chains = Chains(empty_windows(0, 3, axes), *np.empty((3, 0)))
        return cls.of(no_chains, slots, order, sensor=0, ghost_odds=0.0)

    def detection_rate(self, sensor: int, sensor_rate: float) -> Array:
        looks = self.looks[:, sensor] + np.minimum(self.missed[:, sensor], LONGEST_RUN)
        rate = (RATE_PRIOR * sensor_rate + self.hits[:, sensor]) / (RATE_PRIOR + looks)
        return np.minimum(rate, HIGHEST_RATE)

    def expect(self, sensor: int) -> Array:
        """Step to a sensor's next scan; return the probability that each is there to be seen."""
        self.presence[:, sensor] *= 1 - HAZARD
        self.weights = self.weights @ _agility_changes()
        comes_back = (RETURN + self.comebacks) / (1 + self.comebacks) * (self.id > 0)
        returning = comes_back * (1 - RETURN_FADING) * RETURN_FADING ** self.missed[:, sensor]
        return np.maximum(self.presence.max(axis=1), returning)

    def miss(self, sensor: int, detection_rate: Array) -> None:
        """Bayes' rule for a scan that detected none: r <- r (1 - p_D) / (1 - r p_D)."""
        presence = self.presence[:, sensor]
        presence *= (1 - detection_rate) / (1 - presence * detection_rate)
        self.missed[:, sensor] += 1

    def hit(self, sensor: int, sensor_rate: float, matches: Matches) -> Array:
        """Overrule ``miss`` where a detection was matched; return how many scans each took."""
        rows, detections = matches.targets, matches.detections
        self.windows[rows, self.windows.time.take(rows, 0).argmin(axis=1)] = detections
        self.weights[rows] = matches.weights
        self.newest[rows] = newest = np.maximum(self.newest[rows], detections.time)
        self.last_sure[rows] = np.where(matches.odds > 1, newest, self.last_sure[rows])
        self.trial[rows] += 1
        self.comebacks[rows] += matches.is_back

        hits, looks, missed = self.hits[:, sensor], self.looks[:, sensor], self.missed[:, sensor]
        scans, kept = np.minimum(missed[rows], LONGEST_RUN), 1 - 1 / RATE_MEMORY
        hits[rows], looks[rows], missed[rows] = kept * hits[rows] + 1, kept * looks[rows] + scans, 0
        self.presence[:, sensor][rows] = matches.odds / (1 + matches.odds)

        if (ghost_odds := self.ghost_odds[rows]).any():
            rate = min(sensor_rate, HIGHEST_RATE)
            ghost_odds *= GHOST_RATE * ((1 - GHOST_RATE * rate) / (1 - rate)) ** np.minimum(
                scans - 1, 3
            )
            travel = detections.position - self.birthplace.take(rows, 0)
            has_stayed = mahalanobis(travel, detections.covariance)[0] < GHOST_REACH**2
            self.ghost_odds[rows] = np.minimum(ghost_odds, GHOST_CAP) * has_stayed
        return scans


@dataclass(frozen=True)
class Matches:
    targets: Array
    rows: Array
    """Of the scan, one for each of ``targets``."""
    detections: Detections
    """Those rows, weighed down by the chance that they are clutter after all."""
    odds: Array
    """That the target exists, given its detection."""
    weights: Array
    """Of its agilities, given its detection."""
    is_back: Array
    """Whether the detection brings a hidden track back."""
