"""The table of possible targets, one a row: tracks, and the candidates that may become one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.arrays import Array

NO_ID, ENDED = 0, -1
"""The ids of a candidate, and of a row that is about to go."""
SETTLED, GROWN_UP = 4, 7
"""With so many detections a track shows the sensor's noise; and counts as a birth."""
LOOK_BACK, MOST_VISITS = 5.0, 200
"""A target keeps ``window`` + 1 detections and those of so many s, but never more than so many."""


class Visit(NamedTuple):
    """One detection of a target."""

    look: Look
    row: int
    fit: Array
    """The blend of its fits afterwards, laid out as one level of them."""
    level_weights: Array | None = None
    """None at its first detection, which shows no motion."""
    top_agility: float = 0.0
    """Of the first level."""

    @property
    def variance(self) -> float:
        return float(self.look.variance[self.row])

    @property
    def place(self) -> Array:
        """The fitted position, less all that the sensor's own motion had added by then."""
        return self.fit[: len(self.look.shift)] - self.look.shift


@dataclass(eq=False, slots=True)
class Target:
    visits: tuple[Visit, ...]
    """The recent ones, in order of arrival. Branches and snapshots share them."""
    seen: float
    """Time of the newest detection."""
    hits: int = 1
    id: int = NO_ID
    parent: Target | None = None
    """The track from which a candidate branched off, at a detection that may not have been its."""
    origin: Array | None = None
    """Where a track was when it was named, for as long as it keeps to that place."""
    is_on_trial: bool = True
    """Until it has been counted as a ghost or as real."""
    is_wild: bool = False
    """Whether its last range rate disagreed with its positions."""

    def after(self, visit: Visit, window: int) -> Target:
        visits, time = self.visits, visit.look.time
        is_full = len(visits) > window and time - visits[1].look.time > LOOK_BACK
        kept = visits[1:] if is_full or len(visits) == MOST_VISITS else visits
        seen, trial = max(self.seen, time), self.is_on_trial
        return Target((*kept, visit), seen, self.hits + 1, self.id, self.parent, self.origin, trial)


@dataclass(slots=True)
class Targets:
    each: list[Target]
    fits: Array
    """About the time of the newest scan. ``bank`` has the layout."""
    belief: Array
    """(targets, sensors, states): by each sensor's own scans, the probability that the target
    exists and is in each state of visibility."""
    traits: dict[str, Array]
    """What each cue remembers, by its name, once a sensor has given it."""

    def __len__(self) -> int:
        return len(self.each)

    def take(self, rows: Array) -> Targets:
        each = self.each
        return Targets(
            [each[row] for row in rows.tolist()],
            self.fits.take(rows, 0),
            self.belief.take(rows, 0),
            {name: states.take(rows, 0) for name, states in self.traits.items()},
        )

    @classmethod
    def joined(cls, parts: list[Targets]) -> Targets:
        return cls(
            [target for part in parts for target in part.each],
            np.concatenate([part.fits for part in parts]),
            np.concatenate([part.belief for part in parts]),
            {name: np.concatenate([p.traits[name] for p in parts]) for name in parts[0].traits},
        )

    def gaps(self, time: float) -> Array:
        """How many s each one's newest detection lies from this time."""
        return np.abs(time - np.array([target.seen for target in self.each]))
