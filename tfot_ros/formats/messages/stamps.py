"""ROS stamps are whole nanoseconds; the core counts in seconds."""

from __future__ import annotations

from typing import Any

SECOND = 1_000_000_000


def nanoseconds(stamp: Any) -> int:
    return int(stamp.sec) * SECOND + int(stamp.nanosec)


def seconds(stamp: int) -> float:
    return stamp / SECOND


def from_seconds(time: float) -> int:
    whole = int(time // 1)  # apart, because a float holds today's nanoseconds only roughly
    return whole * SECOND + round((time - whole) * SECOND)


def split(stamp: int) -> tuple[int, int]:
    """The sec and nanosec of a message, as far as those reach."""
    sec, nanosec = divmod(stamp, SECOND)
    return min(max(sec, -(2**31)), 2**31 - 1), nanosec
