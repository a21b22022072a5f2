"""The table of possible targets."""

from __future__ import annotations

import enum
import functools
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.filter.imm import Imm, Mixtures
from tfot_ros.core.adaptive.hits import CalibratedScan, extended
from tfot_ros.core.arrays import Array
from tfot_ros.core.rows import Rows


class Stage(enum.IntEnum):
    ENDED = -1
    TENTATIVE = 0
    CONFIRMED = 1


ENDED, TENTATIVE, CONFIRMED = map(int, Stage)
"""As the table holds them. NumPy is slow to convert an enum."""


Traits = dict[str, Array]
"""What each cue remembers of each target, by its name, once a sensor has given it."""


@dataclass(slots=True)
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
    shift: Array
    """(targets, d): what its sensors' own motion has added to each one's position, in m."""
    offered_shift: Array
    """The sum of the common steps of other sensors that each target has yet to try."""
    attributes: Array
    """Each one's ``Attributes``, as its detections last gave them; None if they gave none."""

    def __len__(self) -> int:
        return len(self.stage)

    @classmethod
    def first_seen(
        cls, scan: CalibratedScan, mixtures: Mixtures, belief: Array, traits: Traits, shift: Array
    ) -> Targets:
        """A tentative one for each detection."""
        new = kernels.take(_blank(belief.shape[1], len(shift)), np.zeros(len(belief), int))
        new.hits, new.belief = extended(new.hits, scan, 0), belief
        new.mixtures, new.traits = mixtures, traits
        new.seen.fill(scan.time)
        new.shift[:] = shift
        if scan.detections.attributes is not None:
            new.attributes = scan.detections.attributes
        return new

    @classmethod
    def none(cls, imm: Imm, states: int) -> Targets:
        none = kernels.take(_blank(0, imm.axes), np.zeros(0, int))
        none.belief, none.mixtures = np.empty((0, 0, states)), imm.none()
        return none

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
        return kernels.equal(self.stage, CONFIRMED)

    def gaps(self, time: float) -> Array:
        """How many s each one's newest detection lies from this time."""
        return kernels.gaps(self.seen, time)


@functools.cache
def _blank(sensors: int, axes: int) -> Targets:
    """One row, as all newcomers have it. Its hits, time, belief and filters are left to fill."""
    hits: Array = np.empty(1, object)
    hits[0], zero, unfilled = (), np.zeros(1), cast(Any, None)
    return Targets(
        stage=np.array([TENTATIVE]),
        id=np.array([0]),
        hits=hits,
        hit_count=np.array([1]),
        seen=zero,
        belief=unfilled,
        noise_factor=np.ones((1, sensors)),
        steadiness=zero,
        erratic=zero,
        realness=zero,
        mixtures=unfilled,
        traits={},
        shift=np.zeros((1, axes)),
        offered_shift=np.zeros((1, axes)),
        attributes=np.array([None]),
    )
