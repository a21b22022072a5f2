"""Which tracks have moved, for inputs whose detections are objects already, on any scale."""

from __future__ import annotations

import math
from collections.abc import Sequence

from tfot_ros.core.config import MAX_TRACKS
from tfot_ros.core.track import Track

DEVIATIONS = 8.0
"""Of its position. A track has moved once it is so far, and half its size, from where it began."""
SHARPER = 4.0
"""A place whose variance is so many times less replaces that beginning."""


class Travel:
    def __init__(self, most: float = 4 * MAX_TRACKS) -> None:
        """It remembers the ``most`` tracks that were last seen."""
        self._most = most
        self._starts: dict[int, Track | None] = {}
        """By id; None once it has moved."""

    def note(self, tracks: Sequence[Track], hides_standing: bool) -> None:
        """After a scan. All that a sensor which hides nothing has detected is shown."""
        for track in tracks:
            start = self._starts.pop(track.id, track)
            is_vouched = not hides_standing and track.detection is not None
            if start is None or is_vouched or _has_moved(start, track):
                self._starts[track.id] = None
            else:  # a track's first places are vague, most of all while the noise is a guess
                is_sharper = SHARPER * track.covariance.trace() < start.covariance.trace()
                self._starts[track.id] = track if is_sharper else start
        while len(self._starts) > self._most:
            del self._starts[next(iter(self._starts))]

    def moved(self, tracks: Sequence[Track]) -> list[Track]:
        return [track for track in tracks if self._starts.get(track.id) is None]


def _has_moved(start: Track, now: Track) -> bool:
    variance = max(start.covariance.trace(), now.covariance.trace()) / len(now.position)
    size = 0.0 if now.size is None else now.size.max()
    least = max(DEVIATIONS * math.sqrt(variance), size / 2)
    return not now.coasting and math.dist(start.position, now.position) > least
