"""Make scans of messages that come in bursts: the parts of one scan, or frames that queued up."""

from __future__ import annotations

import enum
import math
from collections import deque
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array, mean_variance
from tfot_ros.core.measurements import NO_ROW, Measurements

SAME_TIME = 1e-9
"""Stamps closer than this, in s, are one stamp."""
BURST_GAP = 0.004
"""In s. Messages that are closer than this are a burst."""
LONGEST_BURST = 0.1
"""In s."""
MOST_PARTS = 1000
PAUSE = 4.0
"""Bursts are real if the pauses between them are this many times the gaps within them."""
REMEMBERED = 12
"""Bursts from which the pattern is judged."""
PAIRS = REMEMBERED // 2
"""Of neighbouring messages in a burst, that are compared."""
ALIKE = 3.0
"""Two distances are alike within this factor."""
WITHIN_NOISE = 5.0
"""In noise deviations: a distance that is as good as none."""


class Pattern(enum.Enum):
    UNKNOWN = enum.auto()
    """Messages wait until two bursts can be compared."""
    PLAIN = enum.auto()
    SPLIT = enum.auto()
    BUNCHED = enum.auto()


class _Burst(NamedTuple):
    start: float
    end: float
    messages: int
    widest: int
    """The most detections in one message."""


class Bursts:
    def __init__(self) -> None:
        self._pattern = Pattern.UNKNOWN
        self._past: deque[_Burst] = deque(maxlen=REMEMBERED)
        self._burst: list[Measurements] = []
        self._previous: list[Measurements] = []
        self._held: list[list[Measurements]] = [[]]
        """Messages that are not tracked yet, by burst."""
        self._distances = _Distances()
        self._frame_time = -math.inf
        self._first: Measurements | None = None
        self.has_retracted = False
        """Set by the message which shows that the very first was tracked wrongly."""

    @property
    def description(self) -> str:
        size = sum(burst.messages for burst in self._past) / max(len(self._past), 1)
        return {
            Pattern.SPLIT: f"a scan is split over {size:.3g} messages, which are joined",
            Pattern.BUNCHED: f"frames arrive {size:.3g} at a time, and are spaced evenly again",
        }.get(self._pattern, "")

    def admit(self, message: Measurements, is_clustered: bool) -> tuple[list[Measurements], int]:
        """The scans that are ready, and how many messages only repeated a stamp."""
        scans: list[Measurements] = []
        repeated, self.has_retracted = 0, False
        if self._burst and not self._continues(message):
            self._close(is_clustered)
            if self._pattern is not Pattern.UNKNOWN:
                scans, repeated = self._release()
            self._held.append([])
        self._burst.append(message)
        if self._pattern is Pattern.SPLIT and len(self._burst) == self._constant_size():
            self._held[-1].append(message)
            return scans + self._release()[0], repeated
        if not self._past and len(self._burst) == 1:  # most sensors send no more, so it cannot wait
            self._first, self._frame_time = message, message.time
            scans.append(message)
        elif self._pattern in (Pattern.SPLIT, Pattern.UNKNOWN):
            self._held[-1].append(message)
        elif self._pattern is Pattern.BUNCHED:
            scans.append(self._evenly_spaced(message))
        elif len(self._burst) > 1 and message.time - self._burst[-2].time <= SAME_TIME:
            repeated += 1
        else:
            self._frame_time = message.time
            scans.append(message)
        return scans, repeated

    def flush(self) -> list[Measurements]:
        """The scans that are still held back for more parts."""
        return self._release()[0]

    def _continues(self, message: Measurements) -> bool:
        return (
            message.time - self._burst[-1].time < BURST_GAP
            and message.time - self._burst[0].time < LONGEST_BURST
            and len(self._burst) < MOST_PARTS
        )

    def _constant_size(self) -> int:
        """The messages in every recent burst, so that the last need not wait; else 0."""
        sizes = {burst.messages for burst in self._past}
        return sizes.pop() if len(sizes) == 1 else 0

    def _close(self, is_clustered: bool) -> None:
        burst, previous = self._burst, self._previous
        self._previous, self._burst = burst, []
        widest = max(map(len, burst))
        self._past.append(_Burst(burst[0].time, burst[-1].time, len(burst), widest))
        if len(burst) > 1:
            if previous:
                self._distances.add(previous, burst)
                self._pattern = self._judge(is_clustered)
            elif burst[-1].time - burst[0].time > LONGEST_BURST - BURST_GAP:
                self._pattern = Pattern.PLAIN
        elif self._pattern is Pattern.UNKNOWN or (
            self._pattern is not Pattern.PLAIN and self._constant_size()
        ):
            self._pattern = Pattern.PLAIN
        if self._pattern is Pattern.BUNCHED and self._frame_time >= burst[0].time - self._period():
            # The last frame of a bunch did not wait, so the clock is drawn towards its stamp.
            self._frame_time += (burst[-1].time - self._frame_time) / 2 * (not self._held[-1])

    def _judge(self, is_clustered: bool) -> Pattern:
        past = self._past
        pause = min(later.start - earlier.end for earlier, later in pairwise(past))
        inner_gap = sum(b.end - b.start for b in past) / sum(b.messages - 1 for b in past)
        bursts = sum(burst.messages > 1 for burst in past)
        is_usual = bursts > len(past) / 4 or self._pattern is not Pattern.PLAIN
        if pause < PAUSE * inner_gap or bursts < 2 or not is_usual:
            return Pattern.PLAIN
        has_single_returns = is_clustered and max(burst.widest for burst in past) == 1
        if has_single_returns or not self._distances.show_the_same_objects():
            return Pattern.SPLIT
        if self._distances.step_evenly():
            return Pattern.BUNCHED
        return Pattern.SPLIT if is_clustered else Pattern.PLAIN

    def _release(self) -> tuple[list[Measurements], int]:
        held, self._held = list(filter(None, self._held)), [[]]
        first, self._first = self._first, None
        if not held:
            return [], 0
        if first is not None and self._pattern is not Pattern.PLAIN:
            held[0].insert(0, first)
            self.has_retracted, self._frame_time = True, -math.inf
        if self._pattern is Pattern.SPLIT:
            return [_joined(parts) for parts in held], 0
        messages = [message for burst in held for message in burst]
        if self._pattern is Pattern.BUNCHED:
            period, end = self._period(), messages[-1].time
            times = np.maximum(end - period * np.arange(len(messages))[::-1], self._frame_time)
            self._frame_time = end
            return [replace(m, time=t) for t, m in zip(times.tolist(), messages, strict=True)], 0
        before = [self._frame_time, *(message.time for message in messages)]
        fresh = [m for m, then in zip(messages, before, strict=False) if m.time > then + SAME_TIME]
        return fresh, len(messages) - len(fresh)

    def _period(self) -> float:
        """Between the frames of a bunched stream, in s."""
        first, *rest = self._past
        return (rest[-1].end - first.end) / sum(burst.messages for burst in rest)

    def _evenly_spaced(self, message: Measurements) -> Measurements:
        period = self._period()
        longest_wait = 2 * period * max(burst.messages for burst in self._past)
        due = max(self._frame_time + period, message.time - longest_wait)
        self._frame_time = min(due, message.time)
        return replace(message, time=self._frame_time)


class _Distances:
    """How near the detections of different messages come to each other, in noise deviations."""

    def __init__(self) -> None:
        self._within: deque[float] = deque(maxlen=REMEMBERED * PAIRS)
        """From one message of a burst to the next."""
        self._to_previous: deque[float] = deque(maxlen=REMEMBERED * PAIRS)
        """From a message to the whole burst before."""
        self._across: deque[float] = deque(maxlen=REMEMBERED)
        """From the last message of a burst to the first of the next."""

    def add(self, previous: list[Measurements], burst: list[Measurements]) -> None:
        before, now = list(filter(len, previous)), list(filter(len, burst))
        if not before or len(now) < 2:
            return
        everything = np.concatenate([detections.position for detections in before])
        self._across.append(_closest(before[-1].position, now[0]))
        for earlier, later in pairwise(now[: PAIRS + 1]):
            self._within.append(_closest(earlier.position, later))
            self._to_previous.append(_closest(everything, later))

    def show_the_same_objects(self) -> bool:
        if not self._within:
            return True
        mostly = sorted(self._within)[len(self._within) * 3 // 4]
        return bool(mostly < max(ALIKE * np.median(self._to_previous), WITHIN_NOISE))

    def step_evenly(self) -> bool:
        """Whether objects move as far within a burst as from one to the next."""
        return not self._within or bool(np.median(self._across) <= ALIKE * np.median(self._within))


def _closest(points: Array, detections: Measurements) -> float:
    offsets = points[kernels.nearest(points, detections.position, 1)[:, 0]] - detections.position
    return math.sqrt(((offsets**2).sum(axis=1) / mean_variance(detections.covariance)).min())


def _joined(parts: list[Measurements]) -> Measurements:
    """With the columns that every part has. Only the last part's detections keep their rows."""
    *earlier, last = parts
    earlier = [replace(each, row=np.full(len(each), NO_ROW)) for each in earlier]
    whole = kernels.join(list(filter(len, [*earlier, last])) or [last])
    whole.time, whole.update = parts[0].time, last.update
    return whole.take(np.lexsort(whole.position.T))
