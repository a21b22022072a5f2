"""Give a recording's outputs again, with each track as the whole run shows it."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from tfot_ros.core import Track, Trajectory
from tfot_ros.core.adaptive.offline.history import History, attributes_at
from tfot_ros.core.hindsight import HindsightEngine
from tfot_ros.core.reporting import Travel
from tfot_ros.core.track import box_or_footprint
from tfot_ros.pipeline.output import Output


def with_hindsight(outputs: Iterable[Output], engine: HindsightEngine) -> Iterator[Output]:
    """``outputs`` are ``engine``'s. Where time began again, each stretch has its own tracks."""
    told = 0
    for _, stretch in itertools.groupby(outputs, lambda output: output.resets):
        scans = [replace(output, tracks=[]) for output in stretch]
        histories = list(itertools.chain(*engine.histories()))
        retold, travel = _retold(scans, histories[told:]), Travel(most=math.inf)
        if any(scan.origin.hides_standing for scan in scans):
            for output in (retold := list(retold)):  # one that moves at any time is always shown
                travel.note(output.tracks, output.origin.hides_standing)
        for output in retold:
            moved = [track for track in output.tracks if not travel.is_standing(track)]
            yield replace(output, tracks=moved[: engine.config.max_targets or None])
        told = len(histories)


def _retold(scans: Sequence[Output], histories: Sequence[History]) -> Iterable[Output]:
    times = np.array([scan.time for scan in scans])
    starting = defaultdict(list)
    for history in histories:
        first = int(times.searchsorted(history.span[0]))
        end = int(times.searchsorted(history.span[1], "right"))
        if first < end:
            starting[first].append(_tracks(history, scans[first:end]))
    living: list[Iterator[Track]] = []
    for index, scan in enumerate(scans):
        steps = [(each, next(each, None)) for each in living + starting.pop(index, [])]
        living = [each for each, track in steps if track]
        tracks = sorted((track for _, track in steps if track), key=lambda track: track.id)
        yield replace(scan, tracks=tracks)


def _tracks(history: History, scans: Sequence[Output]) -> Iterator[Track]:
    """One for each scan. Its trajectory is the tangent there, with an unknown velocity variance."""
    times = np.array([scan.time for scan in scans])
    states = np.stack([history.position(times), history.velocity(times)], axis=1)
    covariances, sizes, yaws = history.covariance(times), history.size(times), history.yaw(times)
    axes, seen = states.shape[2], history.span[0]
    is_detected: dict[str, bool] = {}  # by each sensor's latest scan
    attributes = attributes_at(history, times)
    for index, scan in enumerate(scans):
        row = history.detections.get(scan.origin.update)
        is_detected[scan.origin.sensor] = row is not None
        seen = seen if row is None else max(seen, scan.origin.time)
        spread = np.full((2 * axes, 2 * axes), np.nan)
        spread[:axes, :axes] = covariances[index]
        box = None if sizes is None else sizes[index], None if yaws is None else float(yaws[index])
        size, yaw = box_or_footprint(*box, attributes[index], axes)
        yield Track(
            history.id,
            scan.time,
            states[index, 0],
            states[index, 1],
            covariances[index],
            Trajectory(scan.time, (history.span[0], seen), states[index], spread),
            coasting=seen < scan.time and not any(is_detected.values()),
            size=size,
            yaw=yaw,
            score=history.score,
            class_id=history.class_id,
            detection=row,
            _attributes=attributes[index],
        )
