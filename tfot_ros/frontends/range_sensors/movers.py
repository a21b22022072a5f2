"""What the tracks tell the detector: where objects are expected, and which of them have moved."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.track import FOOTPRINT, Track, attribute

TRAVEL = 0.5
"""In m. A track that has gone so far has moved, and its returns stay out of the background."""
PROBATION = 0.75
"""In s: for how much longer it must first have been detected than missed."""
REST = 300.0
"""In s. One that has not gone so far again for this long sinks into the background."""
STANDING = 2.0
"""In s: one that has not done so for this long when it is lost is awaited at its place."""
AWAITED = 60.0
"""In s: for how long."""
FORESEEN = 1.0
"""In s: for how long any other lost track is expected to go on."""
ASTRAY = 1.0
"""In m. One that comes back further off may be something else, and must prove itself again."""


class Expected(NamedTuple):
    """A row for each object, and a last one of zeros for nobody."""

    boxes: Array
    """The x and y of the middle, and the footprint: length, width and yaw."""
    velocities: Array
    has_moved: Array
    is_lost: Array
    is_awaited: Array
    """Lost while it stood."""


@dataclass(slots=True)
class _Mover:
    anchor: list[float]
    """Where it was when it last counted as moving, or else where it began."""
    seen: float
    place: Sequence[float] = (0.0, 0.0)
    velocity: Sequence[float] = (0.0, 0.0)
    footprint: Sequence[float] = (0.0, 0.0, 0.0)
    proof: float = 0.0
    moved: float = -math.inf
    is_lost: bool = False

    @property
    def is_awaited(self) -> bool:
        return self.is_lost and STANDING < self.seen - self.moved < REST

    def follow(self, time: float, track: Track) -> None:
        is_detected = not (track.coasting or self.is_lost)
        earned = (time - self.seen) * (1 if is_detected else -1)
        self.proof = min(max(self.proof + earned, 0), PROBATION)
        self.place, self.velocity = track.position.tolist()[:2], track.velocity.tolist()[:2]
        self.seen, self.is_lost = time, False
        if self.proof == PROBATION and math.dist(self.place, self.anchor) > TRAVEL:
            self.anchor, self.moved = list(self.place), time

    def expected(self, time: float) -> list[float]:
        lag = 0.0 if (is_awaited := self.is_awaited) else min(time - self.seen, FORESEEN)
        (x, y), (vx, vy), has_moved = self.place, self.velocity, time - self.moved < REST
        box = x + vx * lag, y + vy * lag, *self.footprint
        return [*box, vx, vy, has_moved, self.is_lost, is_awaited]


class Movers:
    def __init__(self) -> None:
        self._movers: dict[int, _Mover] = {}
        self._time = -math.inf
        """Of the last scan for which objects were expected."""

    def expected(self, time: float) -> Expected:
        self._time = time
        rows = np.array([*(each.expected(time) for each in self._movers.values()), [0.0] * 10])
        return Expected(rows[:, :5], rows[:, 5:7], *(rows[:, 7:] > 0).T)

    def follow(self, tracks: Sequence[Track]) -> None:
        """Take the present tracks, which any sensor's scans may have updated."""
        time = tracks[0].time if tracks else self._time
        lost, self._movers = self._movers, {}
        for track in tracks:
            mover, place = lost.pop(track.id, None), track.position.tolist()[:2]
            if not mover or (mover.is_lost and math.dist(place, mover.expected(time)[:2]) > ASTRAY):
                mover = _Mover(place, time)
            mover.follow(time, track)
            mover.footprint = attribute(track, FOOTPRINT) or mover.footprint
            self._movers[track.id] = mover
        for identity, mover in lost.items():
            mover.is_lost = True
            if time - mover.seen <= (AWAITED if mover.is_awaited else FORESEEN):
                self._movers[identity] = mover
