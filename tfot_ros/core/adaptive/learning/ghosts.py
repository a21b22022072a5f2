"""Tell tracks of real objects from ghosts: multipath, wakes, a shore that flickers, a weak box.

A ghost's detections do belong together, so the likelihood ratio cannot refuse it. But it is
fainter or more erratic than a real object, and soon ends. All that speaks for a ghost is bounded,
so an object that keeps being detected wins in the end.
"""

from __future__ import annotations

import numpy as np

from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.filter.modes import MEMORIES, SHORTEST_USUAL
from tfot_ros.core.adaptive.learning.visibility import DETECTION, IN_VIEW, by_best_sensor
from tfot_ros.core.adaptive.priors import MATURE
from tfot_ros.core.adaptive.targets import CalibratedScan, Targets
from tfot_ros.core.arrays import Array, dot

GUESS = 0.03
"""The odds that a new track is a ghost, where there has been none."""
TRACKS = 10
"""The newest, among which ghosts are counted."""
PER_GHOST = 0.5
"""What the first adds to those odds. Each further one adds more."""
MISS = 3.0
"""Where a target stands, each of up to so many misses takes back the evidence of so many hits.
Ghosts that move do not last, so there a miss takes back none."""
TAKE=3
PER_HIT = 0.15
"""What a hit adds to the log odds of being real."""
PER_SECOND = 0.6
"""The most that a second of hits adds where they have a quality. A detector errs alike for many
frames, so its doubt takes time to overcome."""
MOST_EVIDENCE = 15.0
"""The most that all of them do, so that a track which has slipped off its object can fade."""
FLICKERING = 0.15
"""A track whose misses weigh against it by this factor need not be lost to count as a ghost."""
FAR = 500.0
"""In noise deviations: ghosts tell of new tracks up to about this far from them."""
ERRATIC = 4.0
"""The odds of a ghost grow as this power of how much shorter than usual its memory is, but
by no more than it takes to overturn the guess."""
_SHORTFALL = np.log(np.maximum(SHORTEST_USUAL / MEMORIES, 1))
# By the count of hits: it takes three to show how smoothly a target moves.
_GAINS = np.append(np.zeros(3), 1 / np.arange(1, MATURE))


def evidence_per_hit(interval: float, has_quality: bool) -> float:
    return min(PER_SECOND * interval, PER_HIT) if has_quality else PER_HIT


def note_steadiness(
    imm: Imm, hit: Targets, gaps: Array, taken: CalibratedScan, per_hit: float
) -> None:
    """For targets that took these detections, so many s after their last."""
    gain: Array | float = per_hit
    if any(gap > 1.5 * taken.interval for gap in gaps[hit.hit_count > 3].tolist()):
        velocities = imm.motion(hit.mixtures)[1]
        stands = dot(velocities, velocities) < taken.variance / (2 * taken.interval) ** 2
        stands &= hit.hit_count > 3  # before, its speed is not known
        gain = gain - gain * TAKE * stands * (np.rint(gaps / taken.interval) - 1).clip(0, MISS)
    hit.steadiness = np.minimum(np.maximum(hit.steadiness + gain, 0), MOST_EVIDENCE)


def note_smoothness(hit: Targets) -> None:
    gains = _GAINS.take(hit.hit_count, mode="clip")
    hit.erratic += gains * (hit.mixtures.weights @ _SHORTFALL - hit.erratic)


def has_lasted(targets: Targets) -> Array:
    """Whether each has been detected steadily for about a second."""
    return targets.steadiness >= PER_SECOND


class Ghosts:
    def __init__(self) -> None:
        self._odds = GUESS
        """That a new track is a ghost."""
        self._places: dict[int, Array | None] = {}
        """By the id of each recent track: where it was last seen if it was a ghost."""
        self._haunt: tuple[Array, float] | None = None
        """The middle of those places, and their variance."""
        self._faintness = IN_VIEW
        """How much commoner each state of visibility is among ghosts."""

    def learn(self, tracks: Targets, newcomer: Array, sensor: int, per_hit: float) -> None:
        """A track is a ghost if it is lost, or flickers, with less evidence than a few smooth hits
        give. ``newcomer`` is the belief about a real one."""
        faint = IN_VIEW * np.sqrt(1 - DETECTION)
        self._faintness = faint / faint.sum() / (newcomer + 1 - IN_VIEW)
        evidence = (tracks.steadiness - ERRATIC * tracks.erratic) / per_hit
        is_lost = by_best_sensor(tracks.belief, IN_VIEW) < 0.5
        flickers = self.factors(tracks, sensor)["misses"] < FLICKERING
        are_ghosts = (is_lost | flickers) & (evidence < MATURE - 1.5)
        for identity, hits, is_ghost in zip(
            tracks.id.tolist(), tracks.hits, are_ghosts, strict=True
        ):
            self._places[identity] = hits[-1].position if is_ghost else None
        self._places = {
            identity: self._places[identity] for identity in sorted(self._places)[-TRACKS:]
        }
        places = np.array([place for place in self._places.values() if place is not None])
        self._odds = GUESS + PER_GHOST * TRACKS * len(places) / (TRACKS + 1 - len(places))
        self._haunt = (places.mean(axis=0), places.var(axis=0).sum()) if len(places) else None

    def _odds_at(self, targets: Targets) -> Array | float:
        """Ghosts haunt a place. Far from it their odds fall with the square of the distance."""
        if self._haunt is None:
            return GUESS
        (middle, variance), rows = self._haunt, targets.confirmed
        last, odds = [hits[-1] for hits in targets.hits[rows]], np.zeros(len(targets)) + self._odds
        offsets = np.reshape([hit.position for hit in last], (-1, len(middle))) - middle
        reach = 2 * variance + FAR**2 * np.array([hit.variance for hit in last])
        odds[rows] /= np.maximum(dot(offsets, offsets) / reach, 1)
        return np.maximum(odds, GUESS)

    def factors(self, targets: Targets, sensor: int) -> dict[str, Array]:
        """On each target's odds of being real, by what each one rests on."""
        belief = targets.belief[:, sensor] + 1e-300
        return {
            "youth": np.exp(targets.steadiness) / self._odds_at(targets),
            "misses": (belief @ IN_VIEW) / (belief @ self._faintness),
            "erratic motion": np.maximum(np.exp(-ERRATIC * targets.erratic), GUESS),
        }
