"""Tell tracks of real objects from ghosts: multipath, wakes, a shore that flickers, a weak box.

A ghost's detections do belong together, so the likelihood ratio cannot refuse it. But it is
fainter or more erratic than a real object, and soon ends. All that speaks for a ghost is bounded,
so an object that keeps being detected wins in the end.
"""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.filter.modes import MEMORIES, SHORTEST_USUAL
from tfot_ros.core.adaptive.hits import CalibratedScan, Hit
from tfot_ros.core.adaptive.learning.visibility import DETECTION, IN_VIEW
from tfot_ros.core.adaptive.priors import MATURE
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array

GUESS = 0.03
"""The odds that a new track is a ghost, where there has been none."""
TRACKS = 10
"""The newest, among which ghosts are counted."""
PER_GHOST = 0.5
"""What the first adds to those odds. Each further one adds more."""
MOST_MISSES = 3
"""In a row, that count against a track. More are an occlusion."""
SPEED_KNOWN = 4
"""Hits. With fewer, it is not known whether a target stands."""
PER_HIT = 0.15
"""What a hit adds to the log odds of being real."""
PER_SECOND = 0.6
"""The most that a second of hits adds where they have a quality. A detector errs alike for many
frames, so its doubt takes time to overcome."""
MOST_EVIDENCE = 15.0
"""The most that all of them do, so that a track which has slipped off its object can fade."""
FLICKERING = 0.3
"""A track whose misses weigh against it by this factor need not be lost to count as a ghost."""
FAR = 1000.0
"""In noise deviations: ghosts tell of new tracks up to about this far from them."""
ERRATIC = 4.0
"""The odds of a ghost grow as this power of how much shorter than usual its memory is, but
by no more than it takes to overturn the guess."""
_FAINT = IN_VIEW * np.sqrt(1 - DETECTION) / (IN_VIEW @ np.sqrt(1 - DETECTION))
_SHORTFALL = np.log(np.maximum(SHORTEST_USUAL / MEMORIES, 1))
# By the count of hits: it takes three to show how smoothly a target moves.
_GAINS = np.append(np.zeros(3), 1 / np.arange(1, MATURE))


def note_steadiness(
    hit: Targets, gaps: Array, means: Array, taken: CalibratedScan, gain: float
) -> None:
    """For targets that took these detections, so many s after their last, and now have these means.

    Where one stands, each miss takes back a hit. Ghosts that move do not last in any case.
    """
    own = hit.steadiness, hit.hit_count, gaps, means, taken.variance, taken.position.shape[1]
    limits = MOST_EVIDENCE, MOST_MISSES, SPEED_KNOWN
    hit.steadiness = kernels.steadied(*own, taken.interval, gain, *limits)


def note_smoothness(hit: Targets) -> None:
    gains = _GAINS.take(hit.hit_count, mode="clip")
    hit.erratic = kernels.running_means(hit.erratic, hit.mixtures.weights.dot(_SHORTFALL), gains)


class Ghosts:
    def __init__(self) -> None:
        self._places: dict[int, list[float] | None] = {}
        """By the id of each recent track: where it was last seen if it was a ghost."""
        self._odds = {0: GUESS}
        """By id, that a track is a ghost if nothing else is known of it."""
        self._faintness = IN_VIEW
        """How much commoner each state of visibility is among ghosts."""

    def learn(self, tracks: Targets, newcomer: Array, sensor: int, per_hit: float) -> None:
        """A track is a ghost if it is lost, or flickers, with less evidence than a few smooth hits
        give. ``newcomer`` is the belief about a real one."""
        self._faintness = _FAINT / (newcomer + 1 - IN_VIEW)
        is_lost = kernels.expectations(tracks.belief, IN_VIEW) < 0.5
        _, misses, _ = self._factors(tracks, sensor, np.ones(len(tracks)))
        are_ghosts = is_lost | (misses < FLICKERING)
        smooth_hits = tracks.steadiness / per_hit - ERRATIC * tracks.erratic / PER_HIT
        are_ghosts &= smooth_hits < MATURE - 1.5
        are_ghosts &= tracks.belief[:, sensor].any(axis=1)  # other sensors have their own
        for row, identity in enumerate(tracks.id.tolist()):
            self._places[identity] = (
                tracks.hits[row][-1].position.tolist() if are_ghosts[row] else None
            )
        self._places = dict(sorted(self._places.items())[-TRACKS:])
        odds = (self._odds_by_place(hits[-1]) for hits in tracks.hits)
        self._odds = dict(zip(tracks.id.tolist(), odds, strict=True)) | {0: GUESS}

    def factors(self, targets: Targets, sensor: int) -> dict[str, Array]:
        """On each target's odds of being real, by what each one rests on."""
        odds = list(map(self._odds.get, targets.id.tolist()))
        if None in odds:  # a track is new since the last round of learning
            pairs = zip(odds, targets.hits.tolist(), strict=True)
            odds = [own or self._odds_by_place(hits[-1]) for own, hits in pairs]
        factors = self._factors(targets, sensor, np.array(odds))
        return dict(zip(("youth", "misses", "erratic motion"), factors, strict=True))

    def _factors(self, targets: Targets, sensor: int, odds: Array) -> tuple[Array, Array, Array]:
        evidence = targets.steadiness, odds, targets.erratic, ERRATIC, GUESS
        return kernels.ghost_factors(targets.belief, sensor, IN_VIEW, self._faintness, *evidence)

    def _odds_by_place(self, last: Hit) -> float:
        """Ghosts haunt a place. Far off, each counts less with the square of its distance."""
        reach, here = FAR * math.sqrt(last.variance) + 1e-300, last.position.tolist()
        ghosts = (place for place in self._places.values() if place is not None)
        count = sum((reach / max(math.dist(place, here), reach)) ** 2 for place in ghosts)
        return GUESS + PER_GHOST * TRACKS * count / (TRACKS + 1 - count)
