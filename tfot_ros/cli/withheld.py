"""Keep an eye on what a run leaves untracked, since the status at its end tells only of the end."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from tfot_ros.core import Tracker
from tfot_ros.core.advice import AT_LIMIT, WITHHELD
from tfot_ros.core.status import Status
from tfot_ros.pipeline.output import Output

EVERY = 20
"""Scans between two looks at the status."""


class WithheldWatch:
    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self._most: Counter[str] = Counter()
        self._was_at_limit = False

    def over(self, outputs: Iterable[Output]) -> Iterator[Output]:
        for count, output in enumerate(outputs, 1):
            if count % EVERY == 0:
                self._note(self._tracker.status())
            yield output

    def summary(self, last: Status) -> list[str]:
        """The last status's warnings, with those on untracked objects told of the whole run."""
        self._note(last)
        lines = [line for line in last.warnings if not line.startswith((AT_LIMIT, WITHHELD))]
        lines += [AT_LIMIT] * self._was_at_limit
        return lines + [f"{WITHHELD}: up to {n} at a time {why}" for why, n in self._most.items()]

    def _note(self, status: Status) -> None:
        self._most |= Counter(status.withheld)
        self._was_at_limit |= AT_LIMIT in status.warnings
