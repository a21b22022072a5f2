"""The transforms that a bag recorded on /tf and /tf_static, between the frames of one tree."""

from __future__ import annotations

import bisect
import functools
import math
from typing import Any, NamedTuple

import numpy as np

from tfot_ros.core.arrays import Array, identity
from tfot_ros.core.errors import TransformError
from tfot_ros.formats.messages.geometry import pose_matrix, rigid_motion
from tfot_ros.formats.messages.stamps import SECOND, nanoseconds, seconds

MEMORY = 10 * SECOND


class _Sample(NamedTuple):
    stamp: int
    translation: Array
    quaternion: Array


class RecordedTransforms:
    def __init__(self) -> None:
        self._parents: dict[str, str] = {}
        self._fixed: dict[str, Array] = {}
        self._moving: dict[str, list[_Sample]] = {}

    def add(self, message: Any, is_static: bool) -> None:
        for each in message.transforms:
            child = each.child_frame_id.lstrip("/")
            translation, quaternion = rigid_motion(each.transform)
            if not (np.isfinite(translation).all() and 1e-9 < np.abs(quaternion).max() < 1e9):
                continue
            self._parents[child] = each.header.frame_id.lstrip("/")
            if is_static:
                self._fixed[child] = pose_matrix(translation, quaternion)
                continue
            stamp, history = nanoseconds(each.header.stamp), self._moving.setdefault(child, [])
            if history and stamp < history[-1].stamp - SECOND:  # the recording began again
                history.clear()
            bisect.insort(
                history, _Sample(stamp, translation, quaternion), key=lambda sample: sample.stamp
            )
            while len(history) > 2 and history[1].stamp < stamp - MEMORY:
                del history[0]

    def lookup(self, target: str, source: str, stamp: int) -> Array:
        """From ``source`` into ``target``; ``TransformError`` if that was not recorded."""
        up, down = self._ancestry(source), self._ancestry(target)
        shared = next((frame for frame in up if frame in down), None)
        if shared is None:
            frames = ", ".join(sorted({*self._parents, *self._parents.values()})) or "none"
            raise TransformError(f"the bag's transforms do not join them (its frames: {frames}).")
        from_source = self._through(up[: up.index(shared)], stamp)
        from_target = self._through(down[: down.index(shared)], stamp)
        return from_source if target == shared else np.linalg.solve(from_target, from_source)

    def _through(self, chain: list[str], stamp: int) -> Array:
        return functools.reduce(np.dot, [self._at(f, stamp) for f in chain[::-1]], identity(4))

    def _ancestry(self, frame: str) -> list[str]:
        chain = [frame]
        while (parent := self._parents.get(chain[-1], frame)) not in chain:
            chain.append(parent)
        return chain

    def _at(self, frame: str, stamp: int) -> Array:
        """Linear in place and at a steady rate of turn between the two nearest samples."""
        if frame in self._fixed:
            return self._fixed[frame]
        history = self._moving[frame]
        if not history[0].stamp <= stamp <= history[-1].stamp:
            span = f"{seconds(history[0].stamp):.3f} to {seconds(history[-1].stamp):.3f} s"
            raise TransformError(f"{frame!r} is known from {span}, not at {seconds(stamp):.3f} s.")
        after = bisect.bisect_left(history, stamp, key=lambda sample: sample.stamp)
        first, second = history[after - 1], history[after]
        if second.stamp == stamp:
            return pose_matrix(second.translation, second.quaternion)
        share = (stamp - first.stamp) / (second.stamp - first.stamp)
        translation = first.translation + share * (second.translation - first.translation)
        return pose_matrix(translation, _slerp(first.quaternion, second.quaternion, share))


def _slerp(first: Array, second: Array, share: float) -> Array:
    """The shorter way round. SciPy's takes as long as tracking a scan does."""
    lengths = math.hypot(*first.tolist()), math.hypot(*second.tolist())
    cosine = float(first.dot(second)) / math.prod(lengths)
    angle = max(math.acos(min(abs(cosine), 1.0)), 1e-9)
    before, after = math.sin((1 - share) * angle), math.copysign(math.sin(share * angle), cosine)
    return before / lengths[0] * first + after / lengths[1] * second
