"""Learn how long a sensor takes to look at a place again, when one scan shows only part of it all.

Such are the sectors of a rotating radar, reports that each have their own time, and a detector
that runs on every fourth frame.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable

import numpy as np
from scipy.spatial import distance

from tfot_ros.core.arrays import Array

REVISITS = 32
"""So many gaps between a track's detections are kept. A quarter of them are enough to judge."""
REGULAR = 0.15
"""The cycle is no longer than this quantile of them. Tracks keep time if most are within this
share of it."""
REVIEW = 8
"""Scans between two judgements."""
SPANS = (24, 96, 384)
"""How many of the last scans each judgement looks at, by turns."""
MOST_POINTS = 512
RARE = 4.0
"""A blind time is real if neighbours within it are so many times rarer than by chance."""
SURPLUS = 8.0
"""And if so many more of them are lacking still."""


class Coverage:
    def __init__(self) -> None:
        self.cycle = 0.0
        """In s; 0 if every scan looks everywhere."""
        self._scans: deque[tuple[float, Array]] = deque()
        self._points = self._count = 0
        self._revisits: deque[float] = deque(maxlen=REVISITS)

    @property
    def description(self) -> str:
        if not self.cycle:
            return ""
        return f"a scan shows a part of the scene, and all of it takes {self.cycle:.3g} s"

    def note_revisits(self, gaps: Iterable[float]) -> None:
        """Take the times, in s, since tracks that were detected just now were last detected."""
        self._revisits.extend(gaps)

    def note_scan(self, time: float, positions: Array) -> None:
        self._scans.append((time, positions))
        self._points += len(positions)
        self._count += 1
        while len(self._scans) > SPANS[-1] or self._points > MOST_POINTS:
            self._points -= len(self._scans.popleft()[1])
        if self._count % REVIEW == 0 and len(self._scans) > REVIEW:
            self._judge()

    def _judge(self) -> None:
        """Tracks show a cycle only if they keep time: one that is seldom detected may be faint."""
        scans, soonest, usual = self._scans, math.inf, math.inf
        whole = 1.5 * (scans[-1][0] - scans[0][0]) / (len(scans) - 1)
        if len(self._revisits) >= REVISITS // 4:
            gaps = sorted(self._revisits)
            soonest, usual = gaps[int(REGULAR * len(gaps))], gaps[len(gaps) * 2 // 3]
        if usual < (1 + REGULAR) * soonest:
            self.cycle = soonest
        elif soonest > whole:
            span = SPANS[self._count // REVIEW % len(SPANS)]
            self.cycle = _blind_time(list(scans)[-span:]) or self.cycle
        self.cycle = min(self.cycle, soonest) if min(self.cycle, soonest) > whole else 0.0


def _blind_time(scans: list[tuple[float, Array]]) -> float:
    """The time after a detection in which none falls near it, in s; 0 if there is none.

    If each scan looked everywhere, a point's nearest earlier neighbour would be of any age.
    """
    stamps, positions = zip(*scans, strict=True)
    times, points = np.repeat(stamps, list(map(len, positions))), np.concatenate(positions)
    if len(points) < 2 * SURPLUS:
        return 0.0
    newest = slice(-min(SPANS[1], len(points) * 3 // 4), None)
    ages = times[newest, None] - times
    apart = np.where(ages > 0, distance.cdist(points[newest], points), math.inf)
    lags = np.sort(ages[np.arange(len(ages)), apart.argmin(axis=1)])
    sooner = lags - (stamps[-1] - stamps[0]) / (len(stamps) - 1)
    by_chance = np.minimum(sooner[:, None] / (times[newest] - stamps[0] + 1e-30), 1).sum(axis=1)
    shortfall = by_chance - RARE * np.arange(len(lags))
    return float(lags[shortfall.argmax()]) if shortfall.max() > SURPLUS else 0.0
