"""Choose which tracks are shown. It comes last, so it changes nothing that is estimated."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from tfot_ros.core.adaptive.priors import SIGNIFICANT
from tfot_ros.core.arrays import Array
from tfot_ros.core.config import MAX_TRACKS
from tfot_ros.core.engine import Engine
from tfot_ros.core.quiet import quietly
from tfot_ros.core.status import Status
from tfot_ros.core.track import Track

DEVIATIONS = 8.0
"""A track has moved once it is this many position deviations, and half its size, from its start."""
SHARPER = 4.0
"""A position whose variance is smaller by this factor replaces the track's start."""
REMEMBERED = 4 * MAX_TRACKS
"""The count of the most recently seen tracks whose starts and sightings are kept."""
STANDING = "standing, with the background removed"
NOTHING_MOVES = "nothing is seen to move, and the background is removed"


class _Sighting(NamedTuple):
    """A track as it was last shown with a detection."""

    id: int
    time: float
    position: Array
    variance: float


class Reporter:
    """Applies ``background: remove`` for detections, the speed limits and then ``max_targets``."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._travel = engine, Travel()
        self._sightings: dict[int, _Sighting] = {}
        """By the engine's id. A track that has outrun ``max_speed`` is shown under another."""

    def report(self, tracks: list[Track], hides_standing: bool = False) -> list[Track]:
        """Take note of the tracks after a scan, and return those to show."""
        if hides_standing or self._travel:
            self._travel.note(tracks, hides_standing)
        if self._engine.config.max_speed and self._engine.config.method != "paper":
            for track in tracks:
                if not (track.coasting or self._cause(track)):
                    self._note_sighting(track, self._engine.config.max_speed)
        return self._shown(tracks)

    @quietly
    def tracks_at(self, time: float) -> list[Track]:
        return self._shown(self._engine.tracks_at(time))

    def _shown(self, tracks: list[Track]) -> list[Track]:
        """Oldest first, so that ``max_targets`` never swaps a living one for a newcomer."""
        config = self._engine.config
        if self._travel or config.min_speed or config.max_speed:
            tracks = [track for track in tracks if not self._cause(track)]
        if self._sightings:
            tracks = sorted(map(self._renamed, tracks), key=attrgetter("id"))
        return tracks[: config.max_targets or None]

    @quietly
    def status(self) -> Status:
        """The engine's status, with the counts of the tracks that are not shown."""
        status, time = self._engine.status(), self._engine.time
        tracks = [] if time is None else self._engine.tracks_at(time)
        withheld = Counter(self._cause(track) for track in tracks if not track.coasting)
        if (excess := withheld.pop("", 0) - (self._engine.config.max_targets or math.inf)) > 0:
            withheld["beyond max_targets"] = int(excess)
        why = status.why_no_tracks
        if tracks and not self._shown(tracks):
            is_still = all(map(self._travel.is_standing, tracks))
            why = NOTHING_MOVES if is_still else "the tracks move outside min_speed and max_speed"
        return replace(status, why_no_tracks=why, withheld=dict(withheld) | status.withheld)

    def _cause(self, track: Track) -> str:
        """Why the track is not shown; empty if it is. A velocity's variance adds to its square, so
        it is taken off before ``min_speed`` counts."""
        if self._travel.is_standing(track):
            return STANDING
        config, squared = self._engine.config, float(track.velocity @ track.velocity)
        if config.method == "paper":
            return ""
        error = track.trajectory.velocity_covariance(track.time).trace() if config.min_speed else 0
        if squared < config.min_speed**2 + error:
            return "slower than min_speed"
        return "faster than max_speed" if 0 < config.max_speed**2 < squared else ""

    def _note_sighting(self, track: Track, max_speed: float) -> None:
        now = _Sighting(track.id, track.time, track.position, track.covariance.trace())
        last = self._sightings.pop(track.id, now)
        reach = max_speed * (now.time - last.time)
        reach += math.sqrt(SIGNIFICANT * (now.variance + last.variance))
        # The track's smoothed past has followed a jump of the frame, which is no speed of its own.
        has_outrun = math.dist(last.position, now.position) > reach and (
            last.time < track.trajectory.span[0]
            or math.dist(track.trajectory.position(last.time), now.position) > reach
        )
        shown_id = next(self._engine.ids) if has_outrun else last.id
        self._sightings[track.id] = now._replace(id=shown_id)
        if len(self._sightings) > REMEMBERED:
            del self._sightings[next(iter(self._sightings))]

    def _renamed(self, track: Track) -> Track:
        shown_id = self._sightings.get(track.id, track).id
        return track if shown_id == track.id else replace(track, id=shown_id)


class Travel:
    """Which tracks have moved, for inputs whose detections are objects already, on any scale."""

    def __init__(self, most: float = REMEMBERED) -> None:
        self._most = most
        self._starts: dict[int, Track | None] = {}
        """Each track as it started, by id; None once it has moved."""

    def __len__(self) -> int:
        return len(self._starts)

    def note(self, tracks: Sequence[Track], hides_standing: bool) -> None:
        """Call after each scan. A track that an input without this filter detects is shown."""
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

    def is_standing(self, track: Track) -> bool:
        return self._starts.get(track.id) is not None


def _has_moved(start: Track, now: Track) -> bool:
    variance = max(start.covariance.trace(), now.covariance.trace()) / len(now.position)
    size = 0.0 if now.size is None else now.size.max()
    least = max(DEVIATIONS * math.sqrt(variance), size / 2)
    return not now.coasting and math.dist(start.position, now.position) > least
