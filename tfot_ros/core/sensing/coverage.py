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

REVISITS, LEAST_REVISITS, SOONEST = 32, 4, 0.15
"""The cycle is this quantile of so many gaps between two detections of one track."""
REVIEW = 8
"""Scans between two judgements."""
MOST_SCANS, MOST_POINTS, NEWEST_POINTS = 512, 1024, 64
"""Without tracks, the newest of the remembered points are compared with the others."""
RARE, SIGNIFICANT = 4.0, 5.0
"""A gap is real if neighbours in it are so many times rarer than chance, by so many to spare."""


class Coverage:
    def __init__(self) -> None:
        self.cycle = 0.0
        """In s; 0 if every scan looks everywhere."""
        self._scans: deque[tuple[float, Array]] = deque()
        self._points = self._count = self._last_revisit = 0
        self._revisits: deque[float] = deque(maxlen=REVISITS)

    @property
    def description(self) -> str:
        if not self.cycle:
            return ""
        return f"a scan shows a part of the scene, and all of it takes {self.cycle:.3g} s"

    def note_revisits(self, gaps: Iterable[float]) -> None:
        """Take the times, in s, since tracks that were detected just now were last detected."""
        self._revisits.extend(gaps)
        self._last_revisit = self._count

    def note_scan(self, time: float, positions: Array) -> None:
        self._scans.append((time, positions))
        self._points += len(positions)
        self._count += 1
        while len(self._scans) > MOST_SCANS or self._points > MOST_POINTS:
            self._points -= len(self._scans.popleft()[1])
        if self._count % REVIEW == 0 and len(self._scans) > REVIEW:
            self._judge()

    def _judge(self) -> None:
        scans = self._scans
        gap = (scans[-1][0] - scans[0][0]) / (len(scans) - 1)
        has_tracks = (self._count - self._last_revisit - REVIEW) * gap <= self.cycle
        if has_tracks and len(self._revisits) >= LEAST_REVISITS:
            cycle = sorted(self._revisits)[int(SOONEST * len(self._revisits))]
        elif not self.cycle and (cycle := self._blind_time()):
            self._revisits.clear()
        else:
            return
        self.cycle = cycle if cycle > 1.5 * gap else 0.0

    def _blind_time(self) -> float:
        """The time after a detection in which none falls near it, in s; 0 if there is none.

        If each scan looked everywhere, a point's nearest earlier neighbour would be of any age.
        """
        if self._points < 2 * SIGNIFICANT:
            return 0.0
        stamps, positions = zip(*self._scans, strict=True)
        times, points = np.repeat(stamps, list(map(len, positions))), np.concatenate(positions)
        newest = slice(-min(NEWEST_POINTS, len(points) // 2), None)
        ages = times[newest, None] - times
        apart = np.where(ages > 0, distance.cdist(points[newest], points), math.inf)
        lags = np.sort(ages[np.arange(len(ages)), apart.argmin(axis=1)])
        by_chance = np.minimum(lags[:, None] / (times[newest] - stamps[0] + 1e-30), 1).sum(axis=1)
        shortfall = by_chance - RARE * np.arange(len(lags))
        return float(lags[shortfall.argmax()]) if shortfall.max() > SIGNIFICANT else 0.0
