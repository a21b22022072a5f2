"""Long messages as CDR, the bytes that DDS and bags carry.

rclpy makes a Python object for every point and stamp in a message, which for a hundred tracks takes
longer than tracking them. Ours are frozen, so their layout is written out here.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from tfot_ros.core import Track
from tfot_ros.core.arrays import Array
from tfot_ros.formats.messages.stamps import from_seconds, split
from tfot_ros.formats.objects import TrackedObject

LITTLE_ENDIAN = b"\x00\x01\x00\x00"
"""Begins a message. Each value after it is aligned to its own size, counted from there."""
RECORDS: dict[str, np.dtype[Any]] = {
    "geometry_msgs/msg/PoseArray": np.dtype(("<f8", 7)),
    "radar_msgs/msg/RadarScan": np.dtype(("<f4", 5)),
}
"""The types that are a header and a list of plain numbers, and one item of that list."""

Header = tuple[int, str]
"""A stamp in ns, and a frame."""


class Records(NamedTuple):
    """Stands for a message of one of those types."""

    header: Any
    values: Array
    """(n, fields)."""


def records(type_name: str, data: bytes) -> Records | None:
    """None for any other type, and for bytes with anything unusual about them."""
    if type_name not in RECORDS or data[:2] != LITTLE_ENDIAN[:2]:
        return None
    record, body = RECORDS[type_name], memoryview(data)[len(LITTLE_ENDIAN) :]
    try:
        sec, nanosec, length = struct.unpack_from("<iII", body)
        frame, end = str(body[12 : 12 + length], "utf-8"), _aligned(12 + length, 4)
        (count,) = struct.unpack_from("<I", body, end)
        values = np.frombuffer(body[_aligned(end + 4, record.base.itemsize) :], record, count)
    except (struct.error, ValueError):
        return None
    if frame.find("\0") != len(frame) - 1:
        return None
    header = SimpleNamespace(stamp=SimpleNamespace(sec=sec, nanosec=nanosec), frame_id=frame[:-1])
    with np.errstate(invalid="ignore"):  # of a signalling NaN
        return Records(header, values.astype(float))


def track_array(header: Header, tracks: Sequence[Track]) -> bytes:
    """A tfot_ros/TrackArray."""
    writer = _Writer()
    writer.header(header)
    writer.pack(4, "<I", len(tracks))
    for track in tracks:
        writer.track(track)
    return writer.message()


def object_array(header: Header, input_header: Header, objects: Sequence[TrackedObject]) -> bytes:
    """A tfot_ros/TrackedObjectArray."""
    writer = _Writer()
    writer.header(header)
    writer.header(input_header)
    writer.pack(4, "<I", len(objects))
    for each in objects:
        track, row = each.track, -1 if each.row is None else each.row
        score, yaw = (math.nan if value is None else value for value in (track.score, track.yaw))
        writer.track(track)
        writer.text(track.class_id or "")
        writer.pack(8, "<8di", score, *each.centre, *each.size, yaw, row)
    return writer.message()


class _Writer:
    def __init__(self) -> None:
        self._body = bytearray()

    def message(self) -> bytes:
        return LITTLE_ENDIAN + self._body

    def pack(self, alignment: int, layout: str, *values: float) -> None:
        self._body += bytes(-len(self._body) % alignment) + struct.pack(layout, *values)

    def text(self, text: str) -> None:
        encoded = text.encode(errors="replace") + b"\0"
        self.pack(4, "<I", len(encoded))
        self._body += encoded

    def floats(self, values: Array) -> None:
        self.pack(4, "<I", values.size)
        self._body += bytes(-len(self._body) % 8) + values.astype("<f8", copy=False).tobytes()

    def header(self, header: Header) -> None:
        self.pack(4, "<iI", *split(header[0]))
        self.text(header[1])

    def track(self, track: Track) -> None:
        trajectory, (oldest, newest) = track.trajectory, track.trajectory.span
        vectors = [track.position.tolist(), track.velocity.tolist(), *track.covariance.tolist()]
        if (axes := len(vectors[0])) == 2:
            vectors = [*[(x, y, 0) for x, y in vectors], (0, 0, 0)]
        position, velocity, first, second, third = vectors
        life = track.coasting, *split(from_seconds(newest)), track.existence, track.detection_rate
        times = (
            *split(from_seconds(trajectory.reference_time)),
            *split(from_seconds(newest - oldest)),
        )
        self.pack(4, "<I", track.id)
        self.pack(8, "<15d", *position, *velocity, *first, *second, *third)
        self.pack(8, "<?3xiI4x2d iIiIB", *life, *times, axes)
        self.floats(trajectory.coefficients)
        self.floats(trajectory.coefficient_covariance)
        self.pack(8, "<d", trajectory.agility)


def _aligned(offset: int, size: int) -> int:
    return offset + -offset % size
