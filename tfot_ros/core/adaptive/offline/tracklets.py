"""With a whole run in view: stitch the tracklets of one object, and drop what was nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import Hit, in_order
from tfot_ros.core.adaptive.learning.ghosts import MOST_MISSES
from tfot_ros.core.adaptive.offline.stitching import stitches
from tfot_ros.core.adaptive.priors import MATURE
from tfot_ros.core.arrays import Array

LEAST_REPORTED = 0.7
"""A real track was reported in this share of its scans, but for its occlusions."""
STRAGGLING = 2.5
"""A hit or two at an end, so many usual gaps from the rest, are taken for clutter."""


@dataclass(eq=False)
class Tracklet:
    """All the hits of one identity."""

    id: int
    hits: list[Hit] = field(default_factory=list)
    reports: int = 0
    """The scans after which it was reported."""

    def extend(self, recent: Sequence[Hit]) -> None:
        """Add those of a target's recent hits that are new."""
        last = self.hits[-1] if self.hits else None
        known = next((row for row in range(len(recent) - 1, -1, -1) if recent[row] is last), -1)
        if known < 0:  # it is new, or the tracker has gone over these scans again
            self.hits = [hit for hit in self.hits if hit.scan.time < recent[0].scan.time]
        self.hits += recent[known + 1 :]


def stitched(imm: Imm, tracklets: Sequence[Tracklet], max_speed: float) -> list[Tracklet]:
    """The real tracks, by id. Each has the id of its first tracklet."""
    parts = [Tracklet(t.id, _trimmed(t.hits), t.reports) for t in tracklets if t.reports]
    parts = [part for part in parts if len(part.hits) > 2]
    following: dict[int, int] = {}
    followers = set()
    for _, earlier, later in sorted(stitches(imm, [part.hits for part in parts], max_speed)):
        if earlier not in following and later not in followers:
            following[earlier] = later
            followers.add(later)

    wholes = []
    for row in set(range(len(parts))) - followers:
        whole = parts[row]
        while (row := following.get(row, -1)) >= 0:
            whole.hits += parts[row].hits
            whole.reports += parts[row].reports
        wholes.append(whole)
    return sorted(filter(_is_real, wholes), key=lambda tracklet: tracklet.id)


def _is_real(track: Tracklet) -> bool:
    scans = _gaps(track.hits) / [hit.scan.interval for hit in track.hits[1:]]
    expected = LEAST_REPORTED * np.minimum(scans, MOST_MISSES + 1).sum()
    return bool(len(track.hits) >= MATURE and track.reports >= expected)


def _trimmed(hits: list[Hit]) -> list[Hit]:
    hits = in_order(hits)
    if len(hits) < MATURE:
        return hits
    gaps = _gaps(hits)
    breaks = (gaps > STRAGGLING * np.quantile(gaps, 0.75)).nonzero()[0] + 1
    first = max(breaks[breaks < 2], default=0)
    return hits[first : min(breaks[breaks >= len(hits) - 2], default=len(hits))]


def _gaps(hits: list[Hit]) -> Array:
    return np.diff([hit.scan.time for hit in hits])
