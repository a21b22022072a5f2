"""Score estimates against the truth. Both set distances are of order p = 2."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from tfot_ros.core.arrays import Array
from tfot_ros.core.declaration import Settings, setting
from tfot_ros.core.snapshot import Snapshot

SAME_SCAN = 1e-3
"""Rows of two files are of one scan if their times differ by less than this, in s."""

NEAR_SHARE = 0.04
"""Of a small scene's diagonal, within which a track matches."""
NEAR_ERRORS = 8.0
"""Or so many times the median error."""
SMALLEST = 1e-9
"""In m, of a cut-off."""

Pair = tuple[Snapshot, Snapshot]
"""The estimates and the truth of one scan."""


@dataclass(frozen=True, kw_only=True)
class Scoring(Settings):
    cutoff: float = setting(1000.0, "OSPA's cut-off", "m", (SMALLEST, 1e12))
    near: float = setting(
        100.0, "A track this near a target holds it; also GOSPA's cut-off", "m", (SMALLEST, 1e12)
    )


def near_for(estimates: Sequence[Snapshot], truth: Sequence[Snapshot]) -> float:
    """The default, unless all the truth lies within it: then a round share of the truth's extent.

    A lone target may hardly move, so there it is also several times the tracks' usual error.
    """
    default, filled = Scoring().near, [frame for frame in truth if len(frame.ids)]
    places = np.concatenate([np.empty((0, 2)), *(frame.positions[:, :2] for frame in filled)])
    if not (len(places) and (extent := math.hypot(*np.ptp(places, axis=0))) < default):
        return default
    near = extent * NEAR_SHARE
    if all(len(frame.ids) == 1 for frame in filled):
        errors = [
            np.hypot(*(found.positions[:, :2] - true.positions[0, :2]).T).min()
            for found, true in paired(estimates, filled)
            if len(found.ids) and len(true.ids)
        ]
        near = max(near, NEAR_ERRORS * float(np.median(errors or [0])))
    if not SMALLEST < near < default:
        return default
    power = 10.0 ** math.floor(math.log10(near))
    return min((power * digit for digit in (1, 2, 5, 10)), key=lambda x: abs(math.log(x / near)))


def ospa(estimates: Array, truth: Array, cutoff: float) -> float:
    """sqrt((sum of min(d, c)^2 over the best pairing + c^2 |m - n|) / max(m, n)); 0 if no one."""
    larger = max(len(estimates), len(truth))
    squared = _pairing(estimates, truth, cutoff)[2]
    return math.sqrt((squared.sum() + cutoff**2 * (larger - len(squared))) / max(larger, 1))


def _pairing(estimates: Array, truth: Array, cutoff: float) -> tuple[Array, Array, Array]:
    """Rows of estimates and truth with the least sum of min(d, c)^2, and those terms."""
    offsets = estimates[:, None] - truth[None]
    squared = np.minimum((offsets * offsets).sum(axis=2), cutoff**2)
    rows, columns = linear_sum_assignment(squared)
    return rows, columns, squared[rows, columns]


class Score:
    """Running totals over the scans of one run."""

    def __init__(self, scoring: Scoring, pairs: Iterable[Pair] = ()) -> None:
        self._scoring = scoring
        self.ospa: list[float] = []
        self._counts: list[tuple[float, int, int, int]] = []
        self._switches = 0
        self._holder: dict[Any, Any] = {}
        self._lives: dict[Any, list[float]] = {}
        self._first_held: dict[Any, float] = {}
        self._last_astray: dict[Any, float] = {}
        for pair in pairs:
            self.add(*pair)

    def add(self, estimates: Snapshot, truth: Snapshot) -> None:
        axes = min(estimates.positions.shape[1], truth.positions.shape[1])
        found, true = estimates.positions[:, :axes], truth.positions[:, :axes]
        self.ospa.append(ospa(found, true, self._scoring.cutoff))
        rows, columns, squared = _pairing(found, true, self._scoring.near)
        near = squared < self._scoring.near**2
        tracks, targets = estimates.ids[rows[near]].tolist(), truth.ids[columns[near]].tolist()
        held = len(targets)
        self._counts.append((squared[near].sum(), held, len(true) - held, len(found) - held))

        for target in truth.ids.tolist():
            self._lives.setdefault(target, [truth.time, truth.time])[1] = truth.time
        for track, target in zip(tracks, targets, strict=True):
            self._switches += self._holder.get(target, track) != track
            self._holder[target] = track
            self._first_held.setdefault(target, truth.time)
        for track in set(estimates.ids.tolist()).difference(tracks):
            self._last_astray[track] = truth.time

    def means(self) -> dict[str, float]:
        """Means per scan, but for ``switches``, a count, and the latencies, in s per target.

        GOSPA (alpha = 2) is sqrt(localisation + missed + false); its parts are in m^2. A target
        that was never held has its whole life as start latency. NaN means nothing to average.
        """
        squared, held, missed, false = np.array(self._counts).reshape(-1, 4).T
        penalty, scans = self._scoring.near**2 / 2, len(self.ospa)
        starts = [self._first_held.get(i, last) - first for i, (first, last) in self._lives.items()]
        ends = [
            max(self._last_astray.get(track, -math.inf) - self._lives[target][1], 0.0)
            for target, track in self._holder.items()
        ]
        return {
            "ospa": _ratio(sum(self.ospa), scans),
            "gospa": _ratio(np.sqrt(squared + penalty * (missed + false)).sum(), scans),
            "gospa_localisation": _ratio(squared.sum(), scans),
            "gospa_missed": _ratio(penalty * missed.sum(), scans),
            "gospa_false": _ratio(penalty * false.sum(), scans),
            "rmse": math.sqrt(_ratio(squared.sum(), held.sum())),
            "held": _ratio(held.sum(), held.sum() + missed.sum()),
            "false": _ratio(false.sum(), scans),
            "switches": self._switches,
            "start_latency": _ratio(sum(starts), len(starts)),
            "end_latency": _ratio(sum(ends), len(ends)),
        }


def score(estimates: Iterable[Snapshot], truth: Iterable[Snapshot], scoring: Scoring) -> Score:
    return Score(scoring, paired(estimates, truth))


def paired(estimates: Iterable[Snapshot], truth: Iterable[Snapshot]) -> list[Pair]:
    """In order of time. Either series may leave out the scans in which it is empty.

    An estimate between two true frames that share a target is skipped: the truth is not empty
    there, but unknown.
    """
    true = sorted(truth, key=lambda frame: frame.time)
    times = np.array([-math.inf, *(frame.time for frame in true), math.inf])
    found: dict[int, Snapshot] = {}
    pairs = []
    for frame in estimates:
        after = int(np.searchsorted(times, frame.time))
        nearest = min(after - 1, after, key=lambda index: abs(times[index] - frame.time))
        if abs(times[nearest] - frame.time) < SAME_SCAN:
            found[nearest - 1] = frame
        elif not (1 < after <= len(true) and set(true[after - 2].ids) & set(true[after - 1].ids)):
            pairs.append((frame, Snapshot.of(frame.time, [])))
    pairs += [(found.get(i) or Snapshot.of(frame.time, []), frame) for i, frame in enumerate(true)]
    return sorted(pairs, key=lambda pair: pair[1].time)


def format_distance(metres: float) -> str:
    return f"{metres:.{3 if 0 < metres < 1 else 1}f} m"


def _ratio(total: float, count: float) -> float:
    return float(total / count) if count else math.nan
