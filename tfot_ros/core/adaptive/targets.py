"""The table of possible targets."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.filter.imm import Imm, Mixtures
from tfot_ros.core.adaptive.hits import Hit
from tfot_ros.core.arrays import Array, full
from tfot_ros.core.rows import Rows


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
        return cls(
            stage=full(count, TENTATIVE),
            id=np.zeros(count, int),
            hits=recent,
            hit_count=full(count, 1),
            seen=full(count, hits[0].scan.time if hits else 0.0),
            belief=belief,
            noise_factor=full(belief.shape[:2], 1.0),
            steadiness=np.zeros(count),
            erratic=np.zeros(count),
            realness=np.zeros(count),
            mixtures=mixtures,
            traits=traits,
        )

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
    def gathered(cls, parts: Sequence[Targets]) -> Targets:
        """One table from which to ``take`` those that stay. Their filters and traits are most of
        the bytes, so they cannot be read until then, and are copied only once."""
        if len(parts) == 1:
            return parts[0]
        *columns, mixtures, traits = zip(*[part.__dict__.values() for part in parts], strict=True)
        return cls(*kernels.join(columns, None), _Parts(mixtures), _Parts(traits))  # type: ignore[arg-type, call-arg]


class _Parts(tuple[Any, ...]):
    def take(self, rows: Array, axis: int) -> Any:
        return self[0].joined(self, rows)


class Traits(dict[str, Array]):
    """What each cue remembers of each target, by its name, once a sensor has given it."""

    def take(self, rows: Array, axis: int) -> Traits:
        return (
            Traits(zip(self, kernels.take(self.values(), rows), strict=True)) if self else Traits()
        )

    @staticmethod
    def joined(parts: Sequence[Traits], rows: Array) -> Traits:
        if not (names := parts[0].keys()):
            return Traits()
        columns = [[part[name] for part in parts] for name in names]
        return Traits(zip(names, kernels.join(columns, rows), strict=True))
