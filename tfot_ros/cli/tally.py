"""Count what a run tracks and withholds, and sum it up. The last status tells only of the end."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from tfot_ros.cli.options import note
from tfot_ros.core.advice import AT_LIMIT, WITHHELD
from tfot_ros.core.errors import InputError
from tfot_ros.core.status import Status
from tfot_ros.journal import Journal
from tfot_ros.pipeline.output import Output
from tfot_ros.pipeline.pipeline import Pipeline

EVERY = 20
"""Scans between two looks at the status."""


class Tally:
    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline, self._scans, self._was_at_limit = pipeline, 0, False
        self._ids: set[int] = set()
        self._most_withheld: Counter[str] = Counter()

    def watching(self, outputs: Iterable[Output]) -> Iterator[Output]:
        """The live outputs, unchanged."""
        for count, output in enumerate(outputs, 1):
            if count % EVERY == 0:
                self._noted_status()
            yield output

    def add(self, output: Output) -> None:
        self._scans += 1
        self._ids.update(track.id for track in output.tracks)

    def summarise(self, journal: Journal) -> None:
        status, tracks = self._noted_status(), len(self._ids)
        for cause, count in (journal.dropped + Counter(status.dropped)).items():
            note(f"dropped {count} {cause}")
        if not self._scans:
            raise InputError("the input holds no scan that could be used")
        for sensor, learned in status.sensors.items():
            prefix = f"{sensor}: " if len(status.sensors) > 1 else ""
            for name, value in self._pipeline.parameters.learned_values(sensor, learned).items():
                if value and isinstance(value, str):
                    note(f"{prefix}{name}: {value}")
        warnings = [line for line in status.warnings if not line.startswith((AT_LIMIT, WITHHELD))]
        for line in warnings + [AT_LIMIT] * self._was_at_limit:
            note(line)
        for cause, count in self._most_withheld.items():
            note(f"{WITHHELD}: up to {count} at a time {cause}")
        why = "" if tracks else f": {status.why_no_tracks}"
        note(f"{tracks} tracks in {self._scans} scans{why}")

    def _noted_status(self) -> Status:
        status = self._pipeline.tracking.status()
        self._most_withheld |= Counter(status.withheld)
        self._was_at_limit |= AT_LIMIT in status.warnings
        return status
