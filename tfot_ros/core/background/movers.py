"""What the tracks tell the detector: where objects are expected, and which of them have moved."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.track import Track

TRAVEL = 0.5
"""In m. A track that has gone so far has moved, and its returns stay out of the background."""
PROBATION = 0.75
"""In s: for how much longer it must first have been detected than missed."""
REST = 300.0
"""In s. One that has not gone so far again for this long sinks into the background."""
STANDING = 0.3
"""In m/s: one that is slower when it is lost is awaited at its place."""
AWAITED = 60.0
"""In s: for how long."""
FORESEEN = 1.0
"""In s: for how long any other lost track is expected to go on."""


class Expected(NamedTuple):
    """A row for each object, and a last one of zeros for nobody."""

    boxes: Array
    """The x and y of the middle, and the footprint: length, width and yaw."""
    has_moved: Array
    is_lost: Array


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
        return self.is_lost and self.moved > -math.inf and math.hypot(*self.velocity) < STANDING

    def follow(self, time: float, track: Track) -> None:
        is_detected = not (track.coasting or self.is_lost)
        self.proof = min(max(self.proof + (time - self.seen) * (2 * is_detected - 1), 0), PROBATION)
        self.place, self.velocity = track.position.tolist()[:2], track.velocity.tolist()[:2]
        self.seen, self.is_lost = time, False
        if self.proof == PROBATION and math.dist(self.place, self.anchor) > TRAVEL:
            self.anchor, self.moved = list(self.place), time

    def expected(self, time: float) -> list[float]:
        lag = 0.0 if self.is_awaited else min(time - self.seen, FORESEEN)
        (x, y), (vx, vy) = self.place, self.velocity
        return [x + vx * lag, y + vy * lag, *self.footprint, time - self.moved < REST, self.is_lost]


class Movers:
    """All sensors share one."""

    def __init__(self) -> None:
        self._movers: dict[int, _Mover] = {}

    def expected(self, time: float) -> Expected:
        rows = np.array([*(each.expected(time) for each in self._movers.values()), [0.0] * 7])
        return Expected(rows[:, :5], rows[:, 5] > 0, rows[:, 6] > 0)

    def follow(self, time: float, tracks: Sequence[Track], footprints: Array | None) -> None:
        """``footprints`` are those of the detections that the tracks have just been given."""
        lost, self._movers = self._movers, {}
        for track in tracks:
            mover = lost.pop(track.id, None) or _Mover(track.position.tolist()[:2], time)
            mover.follow(time, track)
            if footprints is not None and track.detection is not None:
                mover.footprint = footprints[track.detection].tolist()
            self._movers[track.id] = mover
        for identity, mover in lost.items():
            mover.is_lost = True
            if time - mover.seen <= (AWAITED if mover.is_awaited else FORESEEN):
                self._movers[identity] = mover
