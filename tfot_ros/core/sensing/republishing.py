"""Notice a result that is sent again and again under fresh stamps."""

from __future__ import annotations

import math
from collections import deque
from statistics import median

import numpy as np

from tfot_ros.core.arrays import Array

SLOWEST = 2.5
"""In s. Numbers that stay the same for longer are an object that stands still, without noise."""
RESULTS = 8
"""A sensor republishes if over a third of so many results came more than once."""
OVERDUE = 1.5
"""After this many usual lifetimes, the same numbers count as a new result."""


class Republishing:
    def __init__(self) -> None:
        self._lifetimes: deque[float] = deque(maxlen=RESULTS)
        """Of the recent results, in s; 0 for one that came once."""
        self._lifetime = 0.0
        self._content = b""
        self._began = self._counted = -math.inf
        self._copies = 0
        self.discovered: float | None = None
        """Set by the message which shows that all before it were one result: that one's time."""

    @property
    def description(self) -> str:
        if not self._lifetime:
            return ""
        return f"each result is republished for {self._lifetime:.3g} s, and counts once"

    def is_stale(self, time: float, content: bytes) -> bool:
        self.discovered = None
        if content == self._content:
            self._copies += 1
            if time - self._counted < OVERDUE * self._lifetime:
                return True
        else:
            if content and self._content:
                self._note_change(time, content)
            self._content, self._began, self._copies = content, time, 0
        self._counted = time
        return False

    def _note_change(self, time: float, content: bytes) -> None:
        lifetime, is_telling = time - self._began, False
        if was_republished := self._copies > 0 and lifetime < SLOWEST:
            before, now = positions_in(self._content), positions_in(content)
            was_republished = set(map(bytes, now)).isdisjoint(map(bytes, before))
            is_telling = was_republished and not self._may_be_chance(before, now)
        if is_telling and not self._lifetimes:
            self.discovered = self._began
        self._lifetimes.append(lifetime if was_republished else 0.0)
        if was_republished or self._lifetime:
            repeated = [lifetime for lifetime in self._lifetimes if lifetime]
            among = len(self._lifetimes) if is_telling or self._lifetime else RESULTS
            self._lifetime = median(repeated) if 3 * len(repeated) > among else 0.0

    def _may_be_chance(self, before: Array, now: Array) -> bool:
        """One rounded point, such as a pixel, repeats once or twice by itself. Its next step is a
        few whole units on each axis, so these stand in a simple ratio."""
        if self._copies > 2 or not len(now) == len(before) == 1:
            return False
        step = now[0, :2] - before[0, :2]
        sixtieths = 60 * step / np.abs(step).max()
        return np.allclose(sixtieths, sixtieths.round(), atol=1e-3)


def positions_in(fingerprint: bytes) -> Array:
    return np.frombuffer(fingerprint).reshape(-1, 3)
