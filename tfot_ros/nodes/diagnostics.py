"""Report on /diagnostics what comes in, what is dropped and learned, and why nothing is tracked."""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Mapping
from numbers import Real

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from tfot_ros.core import kernels
from tfot_ros.core.status import LATE, REPEATED
from tfot_ros.formats.messages.stamps import seconds
from tfot_ros.nodes.base import BaseNode
from tfot_ros.nodes.inbox import Inbox
from tfot_ros.pipeline.pipeline import Pipeline

TASK = "tracking"
"""Aggregators expect the name ``node: task``, which diagnostic_updater gives."""
PERIOD = 1.0
LASTING = 5.0
"""A fault is reported for this many s after it was last seen; a hint, once it has held so long."""


class Diagnostics:
    def __init__(self, node: BaseNode, pipeline: Pipeline, inboxes: Mapping[str, Inbox]) -> None:
        self._node, self._pipeline, self._inboxes = node, pipeline, inboxes
        self._publisher = node.advertise(DiagnosticArray, "/diagnostics", 10)
        self.processing_times: deque[float] = deque(maxlen=100)
        self.track_count = 0
        self._scans_dropped: Counter[str] = Counter()
        self._idle_reports = 0
        node.every(PERIOD, self._publish)

    def _publish(self) -> None:
        node, status = self._node, self._pipeline.tracking.status()
        self._warn_of_dropped_scans(status.dropped)
        for warning in status.warnings:
            node.journal.warn("".join(filter(str.isalpha, warning)), warning)
        problems = [*self._input_problems(), *node.journal.recent_warnings(LASTING)]
        why = "" if self.track_count else next(iter(problems), status.why_no_tracks)
        self._idle_reports = self._idle_reports + 1 if why else 0
        if self._idle_reports * PERIOD == LASTING:
            node.get_logger().info(f"no tracks: {why}")

        times = self.processing_times
        values: dict[str, object] = {
            "tracks": self.track_count,
            "why no tracks": why,
            "processing time (ms)": 1e3 * sum(times) / max(len(times), 1),
            "longest processing time (ms)": 1e3 * max(times, default=0.0),
            "kernels": kernels.IN_USE,
        }
        for name, inbox in self._inboxes.items():
            values |= _prefixed(name, {
                "input type": inbox.type_name,
                "input rate (Hz)": inbox.cadence.rate,
                "input age (s)": inbox.cadence.age,
                "clock offset (s)": seconds(self._pipeline.inputs[name].clock.offset),
            })  # fmt: skip
        for name, learned in status.sensors.items():
            known = known_values(self._pipeline.parameters.learned_values(name, learned))
            values |= _prefixed(name if len(status.sensors) > 1 else "", known)
        dropped = node.journal.dropped + Counter(status.dropped)
        values |= {f"dropped {cause}": count for cause, count in sorted(dropped.items())}
        values |= {f"withheld: {cause}": count for cause, count in status.withheld.items()}

        summary = f"no tracks: {why}" if why else f"{self.track_count} tracks"
        report = DiagnosticStatus(
            level=DiagnosticStatus.WARN if problems else DiagnosticStatus.OK,
            name=f"{node.get_fully_qualified_name().lstrip('/')}: {TASK}",
            hardware_id=", ".join(inbox.topic for inbox in self._inboxes.values()),
            message="; ".join(dict.fromkeys(problems)) or summary,
            values=[KeyValue(key=key, value=_text(value)) for key, value in values.items()],
        )
        header = node.messages.header(node.now(), "")
        self._publisher.publish(DiagnosticArray(header=header, status=[report]))

    def _input_problems(self) -> list[str]:
        problems = []
        if self._node.now() == 0:
            problems.append("use_sim_time is set, but no time has come on /clock")
        for inbox in self._inboxes.values():
            if inbox.problem:
                problems.append(inbox.problem)
            elif inbox.cadence.age == math.inf:
                problems.append(f"no message has come on {inbox.topic}")
            elif inbox.cadence.age > max(LASTING * inbox.cadence.interval, 2 * PERIOD):
                problems.append(f"{inbox.topic} has been silent for {inbox.cadence.age:.0f} s")
        return problems

    def _warn_of_dropped_scans(self, dropped: Mapping[str, int]) -> None:
        for cause, why in ((LATE, "over max_delay late"), (REPEATED, "sent before")):
            if dropped.get(cause, 0) > self._scans_dropped[cause]:
                self._scans_dropped[cause] = dropped[cause]
                self._node.journal.warn(cause, f"dropping {cause} ({why})")


def known_values(values: Mapping[str, object]) -> dict[str, object]:
    """Without those that are NaN or empty."""
    return {
        name: value
        for name, value in values.items()
        if value not in ("", None) and not (isinstance(value, Real) and math.isnan(value))
    }


def _prefixed(sensor: str, values: Mapping[str, object]) -> dict[str, object]:
    return {f"{sensor}: {key}" if sensor else key: value for key, value in values.items()}


def _text(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
