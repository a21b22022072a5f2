"""The primary track's path, which is smoothed as later detections come."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from tfot_ros.core import Track
from tfot_ros.core.arrays import Array
from tfot_ros.formats.messages.builders import Messages
from tfot_ros.formats.messages.stamps import seconds

FEW_STEPS, SMOOTHING_PERIOD = 30, 1.0
"""Smoothing more steps than so few costs as much as several scans, so it waits for so many s."""


@dataclass
class _Step:
    stamp: int
    position: Array
    velocity: Array
    pose: Any = None
    """Its message, once a path has needed it."""


class PrimaryPath:
    def __init__(self, messages: Messages) -> None:
        self._messages = messages
        self._steps: deque[_Step] = deque()
        self._track: Track | None = None
        self._smoothed: Track | None = None
        """The track as it was at the last smoothing."""

    @property
    def is_smooth(self) -> bool:
        return self._smoothed is self._track

    def follow(self, stamp: int, tracks: list[Track], length: int) -> Track | None:
        """The primary track: the same for as long as it is reported; then the oldest."""
        if not tracks:
            return None
        before = self._track and self._track.id
        self._track = primary = next((track for track in tracks if track.id == before), tracks[0])
        if primary.id != before:
            self._steps, self._smoothed = deque(), None
        if self._steps and self._steps[-1].stamp == stamp:
            self._steps.pop()
        self._steps.append(_Step(stamp, primary.position, primary.velocity))
        while len(self._steps) > length:
            self._steps.popleft()
        return primary

    def poses(self, frame: str, has_time: bool) -> list[Any]:
        """With ``has_time`` they are smoothed whatever that costs."""
        if self._track is not None and not self.is_smooth:
            self._smooth(self._track, has_time)
        for step in self._steps:
            if step.pose is None:
                state = step.position, step.velocity
                step.pose = self._messages.pose_stamped(step.stamp, frame, *state)
        return [step.pose for step in self._steps]

    def _smooth(self, track: Track, has_time: bool) -> None:
        oldest, newest = track.trajectory.span
        steps = [step for step in self._steps if oldest <= seconds(step.stamp) < newest]
        is_due = not self._smoothed or abs(track.time - self._smoothed.time) >= SMOOTHING_PERIOD
        if len(steps) > FEW_STEPS and not (is_due or has_time):
            return
        self._smoothed = track
        times = np.array([seconds(step.stamp) for step in steps])
        positions, velocities = track.trajectory.position(times), track.trajectory.velocity(times)
        for step, position, velocity in zip(steps, positions, velocities, strict=True):
            step.position, step.velocity = position, velocity
            if step.pose is not None:
                self._messages.move(step.pose.pose, position, velocity)
