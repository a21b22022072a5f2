"""What hindsight keeps of a run: each identity's hits, and when it was reported."""

from __future__ import annotations

import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tfot_ros.core.adaptive.hits import Hit
from tfot_ros.core.adaptive.method import AdaptiveMethod
from tfot_ros.core.arrays import Array


@dataclass(eq=False)
class Tracklet:
    """All the hits of one identity."""

    id: int
    hits: list[Hit] = field(default_factory=list)
    reports: list[float] = field(default_factory=list)
    """The times of the scans after which it was reported."""

    @classmethod
    def joined(cls, identity: int, parts: Sequence[Tracklet]) -> Tracklet:
        hits = [hit for part in parts for hit in part.hits]
        return cls(identity, hits, [time for part in parts for time in part.reports])

    @property
    def times(self) -> Array:
        return np.array([hit.scan.time for hit in self.hits])

    def split(self, *times: float) -> list[Tracklet]:
        """Up to each of these rising times, and after the last."""
        parts = [Tracklet(self.id) for _ in range(len(times) + 1)]
        for hit in self.hits:
            parts[bisect.bisect_left(times, hit.scan.time)].hits.append(hit)
        for report in self.reports:
            parts[bisect.bisect_left(times, report)].reports.append(report)
        return parts

    def extend(self, recent: Sequence[Hit]) -> None:
        """Add those of a target's recent hits that are new."""
        last = self.hits[-1] if self.hits else None
        known = next((row for row in range(len(recent) - 1, -1, -1) if recent[row] is last), -1)
        if known < 0:  # it is new, or the tracker has gone over these scans again
            self.hits = [hit for hit in self.hits if hit.scan.time < recent[0].scan.time]
        self.hits += recent[known + 1 :]


@dataclass
class Record:
    tracklets: dict[int, Tracklet] = field(default_factory=dict)

    def note(self, method: AdaptiveMethod, time: float) -> None:
        """The method has just tracked a scan of this time."""
        targets, reported = method.targets, set(method.reported_rows(time).tolist())
        for row in targets.confirmed.tolist():
            identity = targets.id.item(row)
            tracklet = self.tracklets.setdefault(identity, Tracklet(identity))
            tracklet.extend(targets.hits[row])
            tracklet.reports += [time] * (row in reported)

    def forget(self, since: dict[int, float], kept_ids: set[int]) -> None:
        """What was made of each sensor's scans from this time on, but for these tracks."""
        earliest = min(since.values())
        for tracklet in (each for each in self.tracklets.values() if each.id not in kept_ids):
            tracklet.hits = [hit for hit in tracklet.hits if hit.scan.time < since[hit.scan.sensor]]
            tracklet.reports = [time for time in tracklet.reports if time < earliest]
