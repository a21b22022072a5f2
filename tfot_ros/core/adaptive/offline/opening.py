"""Track a run's first scans again, with the noise that they lacked and the whole run has shown."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from tfot_ros.core.adaptive.method import AdaptiveMethod
from tfot_ros.core.adaptive.offline.record import Record, Tracklet
from tfot_ros.core.adaptive.priors import MATURE
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.sensing.clusters import merge_returns
from tfot_ros.core.sensing.sensor import Sensor

OVERLAP = 2 * MATURE
"""Scans with a proven noise that are tracked again too, so that the two passes agree."""


class Opening:
    """The scans of a run until its noise is more than a guess."""

    def __init__(self) -> None:
        self._scans: list[tuple[Measurements, int]] = []
        """Each with its sensor's index."""
        self._radii: dict[int, float] = {}
        """Each sensor's cluster radius at their end."""
        self._guessed: set[int] = set()
        """The sensors whose noise was a guess."""
        self._proven_scans = 0

    def note(self, scan: Measurements, sensor: Sensor, method: AdaptiveMethod) -> None:
        """The method has just tracked this scan."""
        if self._proven_scans < OVERLAP:
            guessed = method.guessed_sensors()
            self._shift = method.models[sensor.index].camera.shift
            self._scans.append((scan, sensor.index))
            self._radii[sensor.index] = sensor.cluster_radius
            self._guessed |= guessed
            self._proven_scans = 0 if guessed else self._proven_scans + 1

    def forget(self, since: dict[int, float]) -> None:
        """Each sensor's scans from this time on will come again."""
        if self._proven_scans < OVERLAP:
            self._scans = [(s, sensor) for s, sensor in self._scans if s.time < since[sensor]]

    def revised(self, live: Record, method: AdaptiveMethod) -> list[Tracklet]:
        """The record's tracklets, with these scans as ``method`` would track them now."""
        if self._guessed <= method.guessed_sensors():
            return list(live.tracklets.values())
        again, (taught, sensors) = Record(), method.afresh()
        for scan, index in self._scans:
            if radius := self._radii[index]:
                scan = merge_returns(scan, radius, taught.tracks(scan.time))
            sensors[index].scans.append(scan)
            taught.step(scan, sensors[index])
            again.note(taught, scan.time)
        # Both passes must end with one shift, or the hits would jump where they are spliced.
        end = max(scan.time for scan, _ in self._scans)
        offset = self._shift - taught.models[index].camera.shift
        for calibrated in {hit.scan for each in again.tracklets.values() for hit in each.hits}:
            calibrated.position = calibrated.position - offset
        return _spliced(list(again.tracklets.values()), list(live.tracklets.values()), end)


def _spliced(early: Sequence[Tracklet], live: Sequence[Tracklet], end: float) -> list[Tracklet]:
    """The early ones up to this time, and the live ones after it. An early one has the id of the
    live track that goes on from it, or else had most of its detections; 0 if there is none."""
    owners = {hit.source: tracklet for tracklet in early for hit in tracklet.hits}
    loose, spliced = dict.fromkeys(early), []
    for tracklet in live:
        before, after = tracklet.split(end)
        if not after.hits:
            continue
        shared = (owners.get(hit.source) for hit in before.hits[:-MATURE:-1])
        if start := next((owner for owner in shared if owner in loose), None):
            del loose[start]
        elif len(before.hits) < OVERLAP and owners.keys().isdisjoint(h.source for h in before.hits):
            start = before  # it is too young to have been confirmed again
        spliced.append(Tracklet.joined(tracklet.id, [start, after] if start else [after]))

    taken = {tracklet.id for tracklet in spliced}
    ids = {hit.source: t.id for t in live if t.id not in taken for hit in t.hits}
    for tracklet in sorted(loose, key=lambda tracklet: -len(tracklet.hits)):
        votes = Counter(ids[hit.source] for hit in tracklet.hits if hit.source in ids)
        identity = next((other for other, _ in votes.most_common() if other not in taken), 0)
        taken.add(identity)
        spliced.append(Tracklet.joined(identity, [tracklet]))
    return spliced
