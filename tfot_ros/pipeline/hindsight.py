"""Give a recording's outputs again, with each track as the whole run shows it."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from tfot_ros.core import Smoother, Track, Trajectory
from tfot_ros.core.adaptive.offline.history import History
from tfot_ros.core.background.travel import Travel
from tfot_ros.pipeline.output import Output, Sides, with_footprints


def with_hindsight(outputs: Iterable[Output], smoother: Smoother) -> Iterator[Output]:
    """``outputs`` are ``smoother``'s. Where time began again, each stretch has its own tracks."""
    told = 0
    for _, stretch in itertools.groupby(outputs, lambda output: output.resets):
        scans = [replace(output, tracks=[]) for output in stretch]
        histories = smoother.histories()
        retold = _retold(scans, histories[told:])
        hides_standing = any(scan.origin.hides_standing for scan in scans)
        yield from _without_standing(retold) if hides_standing else retold
        told = len(histories)


def _retold(scans: Sequence[Output], histories: Sequence[History]) -> Iterator[Output]:
    times = np.array([scan.time for scan in scans])
    starting = defaultdict(list)
    for history in histories:
        first = int(times.searchsorted(history.span[0]))
        end = int(times.searchsorted(history.span[1], "right"))
        if first < end:
            starting[first].append(_tracks(history, scans[first:end]))
    living: list[Iterator[Track]] = []
    sides: Sides = {}
    for index, scan in enumerate(scans):
        steps = [(each, next(each, None)) for each in living + starting.pop(index, [])]
        living = [each for each, track in steps if track]
        tracks = sorted((track for _, track in steps if track), key=lambda track: track.id)
        sides = scan.origin.remembered(sides, tracks)
        yield replace(scan, tracks=with_footprints(tracks, sides), sides=sides)


def _without_standing(outputs: Iterable[Output]) -> Iterator[Output]:
    """A track that moves at any time is shown from its start."""
    outputs, travel = list(outputs), Travel(most=math.inf)
    for output in outputs:
        travel.note(output.tracks, output.origin.hides_standing)
    return (replace(output, tracks=travel.moved(output.tracks)) for output in outputs)


def _tracks(history: History, scans: Sequence[Output]) -> Iterator[Track]:
    """One for each scan. Its trajectory is the tangent there, with an unknown velocity variance."""
    times = np.array([scan.time for scan in scans])
    states = np.stack([history.position(times), history.velocity(times)], axis=1)
    covariances, sizes, yaws = history.covariance(times), history.size(times), history.yaw(times)
    axes, seen = states.shape[2], history.span[0]
    is_detected: dict[str, bool] = {}  # by each sensor's latest scan
    for index, scan in enumerate(scans):
        row = history.detections.get(scan.origin.update)
        is_detected[scan.origin.sensor] = row is not None
        seen = seen if row is None else max(seen, scan.origin.time)
        spread = np.full((2 * axes, 2 * axes), np.nan)
        spread[:axes, :axes] = covariances[index]
        yield Track(
            history.id,
            scan.time,
            states[index, 0],
            states[index, 1],
            covariances[index],
            Trajectory(scan.time, (history.span[0], seen), states[index], spread),
            coasting=seen < scan.time and not any(is_detected.values()),
            size=None if sizes is None else sizes[index],
            yaw=None if yaws is None else float(yaws[index]),
            score=history.score,
            class_id=history.class_id,
            detection=row,
        )
