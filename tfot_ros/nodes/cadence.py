"""How often a topic's messages come, by the wall clock, whether steadily or in bursts."""

from __future__ import annotations

import math
import statistics
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

SAMPLE_PERIOD = 0.25
"""In s. Sampling by time, not by message, makes a burst count once however many it holds."""


class _Sample(NamedTuple):
    time: float
    messages_before: int
    gap: float
    """Since the message before."""


class Cadence:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._count, self._last = 0, -math.inf
        self._samples: deque[_Sample] = deque(maxlen=15)

    def note_arrival(self) -> None:
        now = self._clock()
        if not self._samples or now - self._samples[-1].time >= SAMPLE_PERIOD:
            self._samples.append(_Sample(now, self._count, now - self._last))
        self._count, self._last = self._count + 1, now

    @property
    def age(self) -> float:
        """Seconds since the last message."""
        return self._clock() - self._last

    @property
    def interval(self) -> float:
        """The usual seconds between bursts or single messages, which no one silence stretches.

        0 until it is known.
        """
        gaps = [sample.gap for sample in self._samples if sample.gap < math.inf]
        return statistics.median_high(gaps) if gaps else 0.0

    @property
    def rate(self) -> float:
        """Messages a second, which falls while the next is overdue."""
        if len(self._samples) < 2:
            return 0.0
        first, last = self._samples[0], self._samples[-1]
        overdue = max(self.age - self.interval, 0)
        return (last.messages_before - first.messages_before) / (last.time - first.time + overdue)
