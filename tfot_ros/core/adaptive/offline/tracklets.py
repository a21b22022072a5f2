"""With a whole run in view: stitch the tracklets of one object, and drop what was nothing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.ndimage import median_filter

from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import Hit, path, picked
from tfot_ros.core.adaptive.learning.ghosts import MOST_MISSES
from tfot_ros.core.adaptive.learning.visibility import BRIEFLY, LONG
from tfot_ros.core.adaptive.offline.record import Tracklet
from tfot_ros.core.adaptive.offline.stitching import stitches
from tfot_ros.core.adaptive.offline.trimming import trimmed
from tfot_ros.core.adaptive.priors import MATURE, SIGNIFICANT
from tfot_ros.core.arrays import Array

LEAST_REPORTED = 0.7
"""A real track was reported in this share of its scans, but for its occlusions."""
LONG_ENOUGH = 1.0
"""In s. Of a track that was reported for so long, only the scans from then on count."""
ABSENCE = 2.0
"""In hits: what each scan weighs by which a gap outlasts a long hiding."""


def stitched(imm: Imm, tracklets: Sequence[Tracklet]) -> list[Tracklet]:
    """The real tracks. Each has the first id of its parts that no earlier track has; else 0."""
    parts, live = _cut_at_gaps(tracklets)
    following = _links(parts, stitches(imm, [part.hits for part in parts], live), live)
    wholes, taken = [], {0}
    heads = set(range(len(parts))).difference(following.values())
    for row in sorted(heads, key=lambda row: (parts[row].hits[0].scan.time, row)):
        chain = [parts[row]]
        while (row := following.get(row, -1)) >= 0:
            chain.append(parts[row].split(chain[-1].hits[-1].scan.time)[1])
        for stay in filter(is_real, _stays(Tracklet.joined(0, chain))):
            ids = (part.id for part in chain if part.hits[-1].scan.time >= stay.hits[0].scan.time)
            stay.id = next((identity for identity in ids if identity not in taken), 0)
            taken.add(stay.id)
            wholes.append(stay)
    return wholes


def cut_at_leaps(track: Tracklet, max_speed: float) -> list[Tracklet]:
    """Its real parts between the steps that are faster than this, in m/s, unless that is 0. The
    first has its id. A lone outlier makes no step."""
    if not max_speed:
        return [track]
    times, places = path(track.hits)
    steps = np.linalg.norm(np.diff(median_filter(places, (3, 1)), axis=0), axis=1)
    noise = np.sqrt(2 * SIGNIFICANT * picked(track.hits[1:], "variance"))
    parts = track.split(*times[:-1][steps > max_speed * np.diff(times) + noise])
    parts = list(filter(is_real, parts))
    for part in parts[1:]:
        part.id = 0
    return parts


def _cut_at_gaps(tracklets: Sequence[Tracklet]) -> tuple[list[Tracklet], dict[int, int]]:
    """The parts between each one's hidings, in which another may have had its object; and the row
    of the part that follows each."""
    parts: list[Tracklet] = []
    following: dict[int, int] = {}
    for tracklet in tracklets:
        if tracklet.reports and len((whole := trimmed(tracklet)).hits) > 2:
            brief = np.maximum(BRIEFLY, (MOST_MISSES + 1.5) * _intervals(whole.hits))
            own = whole.split(*whole.times[:-1][np.diff(whole.times) > brief])
            following |= {len(parts) + row: len(parts) + row + 1 for row in range(len(own) - 1)}
            parts += own
    return parts, following


def _links(
    parts: Sequence[Tracklet], pairs: Iterable[tuple[float, int, int]], live: dict[int, int]
) -> dict[int, int]:
    """The row that follows each: the likeliest pairs first. What the live tracker joined stays
    joined, by way of any parts that have come between."""
    following: dict[int, int] = {}
    preceding: dict[int, int] = {}
    for _, earlier, later in sorted(pairs):
        if earlier not in following and later not in preceding:
            following[earlier], preceding[later] = later, earlier
    for earlier, later in live.items():
        start = parts[later].hits[0].scan.time
        while earlier in following and parts[earlier].hits[-1].scan.time < start:
            earlier = following[earlier]
        end = parts[earlier].hits[-1].scan.time
        while later in preceding and parts[later].hits[0].scan.time > end:
            later = preceding[later]
        if end < parts[later].hits[0].scan.time:
            following[earlier], preceding[later] = later, earlier
    return following


def _stays(track: Tracklet) -> Iterator[Tracklet]:
    """Its parts between absences: long gaps that the hits on one side or the other do not outweigh.
    Nothing says that it was there meanwhile."""
    unweighed = [track]
    while unweighed:
        track = unweighed.pop()
        times, intervals = track.times, _intervals(track.hits)
        excess = (np.diff(times) - np.maximum(LONG, MOST_MISSES * intervals)) / intervals - 1
        weights = np.append(0, (1 - ABSENCE * np.maximum(excess, 0)).cumsum())
        last = (weights - np.minimum.accumulate(weights)).argmax()
        first = weights[: last + 1].argmin()
        before, stay, after = track.split(times[first - 1] if first else -np.inf, times[last])
        unweighed += [part for part in (before, after) if part.hits]
        yield stay


def is_real(track: Tracklet) -> bool:
    """Reported for most of its life; or late, as a weak object is, but then steadily and long."""
    hits, reports = track.hits, track.reports
    has_score = bool(hits) and hits[0].scan.detections.score is not None
    if not reports or len(hits) < (MATURE // 2 if has_score else MATURE):
        return False
    scans = np.minimum(np.diff(track.times) / _intervals(hits), MOST_MISSES + 1)
    if len(reports) >= max(2 * MATURE, LONG_ENOUGH / hits[-1].scan.interval):
        scans = scans[track.times[1:] >= min(reports)]
    return bool(len(reports) >= LEAST_REPORTED * scans.sum())


def _intervals(hits: list[Hit]) -> Array:
    """The usual s between scans, at each gap."""
    return np.array([hit.scan.interval for hit in hits[1:]])
