"""Learn how a sensor's messages make up scans, and how often it looks at any one place."""

from __future__ import annotations

import math
from collections import Counter, deque
from dataclasses import replace

from tfot_ros.core.measurements import Measurements
from tfot_ros.core.sensing.bursts import SAME_TIME, Bursts
from tfot_ros.core.sensing.coverage import Coverage
from tfot_ros.core.sensing.republishing import Republishing, positions_in
from tfot_ros.core.status import REPEATED, REPUBLISHED

GAPS = 15
"""The usual gap between scans is judged from this many."""


class Rhythm:
    """Without ``learns``, as for the paper's method, every message with a new stamp is a scan."""

    def __init__(self, learns: bool) -> None:
        self.learns = learns
        self.republishing, self.bursts, self.coverage = Republishing(), Bursts(), Coverage()
        self._stamps: deque[tuple[float, bytes]] = deque(maxlen=2 * GAPS)
        self._gaps: deque[float] = deque(maxlen=GAPS)
        self._last: Measurements | None = None
        self.has_retracted = False
        """Whether the scans that the last message gave replace all earlier ones."""
        self.copied: int | None = None
        """The update of which the last message was a copy, if it was one."""
        self.stamp = -math.inf
        """Of the newest message."""
        self.time = -math.inf
        """Of the newest scan."""
        self.gap = math.nan
        """Usual time between scans, in s: the upper tercile, which jitter and silences leave
        alone. NaN before the second scan."""

    @property
    def interval(self) -> float:
        """Usual time between two looks at one place, in s; NaN before the second scan."""
        return max(self.gap, self.coverage.cycle)

    @property
    def is_regular(self) -> bool:
        """Whether the last gap was about the usual one, as it is not between unrelated reports."""
        return not self._gaps or 2 / 3 < self._gaps[-1] / self.gap < 3 / 2

    @property
    def description(self) -> str:
        parts = (self.republishing, self.bursts, self.coverage)
        return "; ".join(filter(None, (part.description for part in parts)))

    def is_repeat(self, scan: Measurements) -> bool:
        """Whether it was sent before. Other detections under the newest stamp may be a part."""
        if scan.time > self.stamp + SAME_TIME:
            return False
        sent = [content for stamp, content in self._stamps if abs(scan.time - stamp) <= SAME_TIME]
        may_be_part = self.learns and scan.time >= self.stamp - SAME_TIME
        return scan.fingerprint in sent if may_be_part else bool(sent)

    def admit(
        self, message: Measurements, is_clustered: bool, dropped: Counter[str]
    ) -> list[Measurements]:
        """Take a message, and return the scans that it completes: mostly itself."""
        time, fingerprint = message.time, message.fingerprint
        message.fingerprint = b""  # or every hit of the scan would keep all of it in memory
        self._stamps.append((time, fingerprint))
        is_late, self.stamp = time < self.stamp - SAME_TIME, max(self.stamp, time)
        self.has_retracted, self.copied = False, None
        if is_late or not self.learns:
            return [message]
        if self.republishing.is_stale(time, fingerprint):
            self.copied = self._last.update if self._last else None
            dropped.update([REPUBLISHED] * len(positions_in(fingerprint)))
            return []
        scans, repeated = self.bursts.admit(message, is_clustered)
        last, self._last = self._last, message
        if (began := self.republishing.discovered) is not None and last is not None:
            scans.insert(0, replace(last, time=began))
        if began is not None or self.bursts.has_retracted:
            self.has_retracted, self.time, self.gap = True, -math.inf, math.nan
            self._gaps.clear()
        if repeated:
            dropped[REPEATED] += repeated
        return scans

    def note(self, scan: Measurements) -> None:
        """Learn from a scan that is about to be tracked."""
        if scan.time > self.time + SAME_TIME:
            if self.time > -math.inf:
                self._gaps.append(scan.time - self.time)
                self.gap = sorted(self._gaps)[len(self._gaps) * 2 // 3]
            self.time = scan.time
            if self.learns:
                self.coverage.note_scan(scan.time, scan.position)
