"""Count what is dropped, and tell the user without flooding the log."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable

REPEAT_AFTER = 30.0
"""Seconds before a warning of one cause is logged again."""


class Journal:
    def __init__(self, inform: Callable[[str], object], warn: Callable[[str], object]) -> None:
        self._inform, self._warn = inform, warn
        self.dropped: Counter[str] = Counter()
        self._noted: set[str] = set()
        self._logged: dict[str, float] = {}
        self._latest: dict[str, tuple[float, str]] = {}

    def count(self, cause: str, count: int = 1) -> None:
        if count:
            self.dropped[cause] += count

    def take_back(self, cause: str, count: int) -> None:
        """These were counted, but have been used after all."""
        self.dropped -= Counter({cause: count})

    def drop(self, cause: str, explanation: str) -> None:
        self.count(cause)
        self.warn(cause, explanation)

    def note(self, text: str, is_warning: bool = False) -> None:
        """Say this once."""
        if text not in self._noted:
            self._noted.add(text)
            (self._warn if is_warning else self._inform)(text)

    def warn(self, cause: str, text: str) -> None:
        now = time.monotonic()
        self._latest[cause] = now, text
        if now - self._logged.get(cause, -math.inf) > REPEAT_AFTER:
            self._logged[cause] = now
            self._warn(text)

    def recent_warnings(self, seconds: float) -> list[str]:
        return [text for then, text in self._latest.values() if time.monotonic() - then < seconds]
