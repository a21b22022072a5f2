"""The table of possible targets."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tfot_ros.core.adaptive.filter.imm import Imm, Mixtures
from tfot_ros.core.adaptive.hits import Hit
from tfot_ros.core.arrays import Array, Rows


class Stage(enum.IntEnum):
    ENDED = -1
    TENTATIVE = 0
    CONFIRMED = 1


ENDED, TENTATIVE, CONFIRMED = map(int, Stage)
"""As the table holds them. NumPy is slow to convert an enum."""


@dataclass
class Targets(Rows):
    stage: Array
    id: Array
    """0 for none yet. A tentative target that has one is a branch of that track."""
    hits: Array
    """A tuple of each one's recent hits, in order of arrival. Branches and reports share them."""
    hit_count: Array
    seen: Array
    """Time of the newest detection."""
    belief: Array
    """(targets, sensors, states): by each sensor's own scans, the probability that the target
    exists and is in each state of visibility."""
    noise_factor: Array
    """(targets, sensors): the variance of its own detections over the sensor's usual one."""
    steadiness: Array
    """What its run of detections adds to the log odds of being real."""
    erratic: Array
    """The running mean of how far its modes' log memory falls short of the usual."""
    realness: Array
    """The probability that it is no ghost, as of the last scan."""
    mixtures: Mixtures
    """About the time of the newest scan."""
    traits: Traits

    def __len__(self) -> int:
        return len(self.stage)

    @classmethod
    def first_seen(
        cls, hits: Sequence[Hit], mixtures: Mixtures, belief: Array, traits: Traits
    ) -> Targets:
        """Tentative ones, with one hit each."""
        count, recent = len(hits), np.empty(len(hits), object)
        for row, hit in enumerate(hits):
            recent[row] = (hit,)
        stage, identity = np.full(count, TENTATIVE), np.zeros(count, int)
        hit_count, seen = identity + 1, np.full(count, hits[0].scan.time if hits else 0.0)
        steadiness, erratic, realness = np.zeros((3, count))
        own = np.ones(belief.shape[:2]), steadiness, erratic, realness
        return cls(stage, identity, recent, hit_count, seen, belief, *own, mixtures, traits)

    @classmethod
    def none(cls, imm: Imm, states: int) -> Targets:
        return cls.first_seen([], imm.none(), np.empty((0, 0, states)), Traits())

    def make_room_for(self, sensor: int) -> None:
        more = [(0, 0), (0, max(sensor + 1 - self.belief.shape[1], 0))]
        self.belief = np.pad(self.belief, [*more, (0, 0)])
        self.noise_factor = np.pad(self.noise_factor, more, constant_values=1)

    def newcomers(self, time: float) -> Array:
        """The rows of those whose only detection came at this time."""
        return ((self.hit_count == 1) & (self.seen == time)).nonzero()[0]

    @property
    def confirmed(self) -> Array:
        """The rows of the tracks."""
        return (self.stage == CONFIRMED).nonzero()[0]

    def gaps(self, time: float) -> Array:
        """How many s each one's newest detection lies from this time."""
        return np.abs(time - self.seen)

    @classmethod
    def joined(cls, parts: list[Targets]) -> Targets:
        if len(parts) == 1:
            return parts[0]
        *columns, mixtures, traits = zip(*[part.__dict__.values() for part in parts], strict=True)
        mixed = zip(*[each.__dict__.values() for each in mixtures], strict=True)
        states = {name: np.concatenate([each[name] for each in traits]) for name in traits[0]}
        arrays = [*map(np.concatenate, columns), Mixtures(*map(np.concatenate, mixed))]
        return cls(*arrays, Traits(states))  # type: ignore[arg-type, call-arg]


class Traits(dict[str, Array]):
    """What each cue remembers of each target, by its name, once a sensor has given it."""

    def take(self, rows: Array, axis: int) -> Traits:
        return Traits({name: states.take(rows, axis) for name, states in self.items()})
