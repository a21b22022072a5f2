"""Long messages as CDR, the bytes that DDS and bags carry.

rclpy makes a Python object for every point and stamp in a message, which for a hundred tracks takes
longer than tracking them. Ours are frozen, and Marker has not changed since Humble, so their
layouts are written out here.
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
from tfot_ros.formats.objects import centre, sides

LITTLE_ENDIAN = b"\x00\x01\x00\x00"
"""Begins a message. Each value after it is aligned to its own size, counted from there."""
RECORDS: dict[str, np.dtype[Any]] = {
    "geometry_msgs/msg/PoseArray": np.dtype(("<f8", 7)),
    "radar_msgs/msg/RadarScan": np.dtype(("<f4", 5)),
}
"""The types that are a header and a list of plain numbers, and one item of that list."""
_ADD, _DELETE = 0, 2
_EMPTY_LIST, _EMPTY_TEXT, _ZERO_STAMP = bytes(4), struct.pack("<I4x", 1), bytes(8)
_EMPTY_IMAGE = _ZERO_STAMP + _EMPTY_TEXT + _EMPTY_TEXT + _EMPTY_LIST
_NO_COLOURS_OR_TEXTURE = _EMPTY_LIST + _EMPTY_TEXT + _EMPTY_IMAGE + _EMPTY_LIST
"""A Marker's colors, texture_resource, texture and uv_coordinates."""
_NO_MESH = _EMPTY_TEXT + _EMPTY_TEXT + _EMPTY_LIST + bytes(1)
"""A Marker's mesh_resource, mesh_file and mesh_use_embedded_materials."""

Header = tuple[int, str]
"""A stamp in ns, and a frame."""


class Records(NamedTuple):
    """Stands for a message of one of those types."""

    header: Any
    values: Array
    """(n, fields)."""


class Marker(NamedTuple):
    """The fields of a visualization_msgs/Marker that we fill."""

    ns: str
    id: int
    shape: int = 0
    scale: Sequence[float] = (0, 0, 0)
    rgba: Sequence[float] = (0, 0, 0, 0)
    position: Sequence[float] = (0, 0, 0)
    orientation: Sequence[float] = (0, 0, 0, 1)
    points: Array = np.empty((0, 3))
    text: str = ""
    is_deleted: bool = False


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


def object_array(header: Header, input_header: Header, tracks: Sequence[Track]) -> bytes:
    """A tfot_ros/TrackedObjectArray."""
    writer = _Writer()
    writer.header(header)
    writer.header(input_header)
    writer.pack(4, "<I", len(tracks))
    for track in tracks:
        row = -1 if track.detection is None else track.detection
        score, yaw = (math.nan if value is None else value for value in (track.score, track.yaw))
        writer.track(track)
        writer.text(track.class_id or "")
        writer.pack(8, "<8di", score, *centre(track), *sides(track), yaw, row)
    return writer.message()


def marker_array(header: Header, lifetime: float, markers: Sequence[Marker]) -> bytes:
    """A visualization_msgs/MarkerArray, whose markers share a header and a lifetime in s."""
    writer, duration = _Writer(), split(from_seconds(lifetime))
    writer.pack(4, "<I", len(markers))
    for marker in markers:
        writer.header(header)
        writer.marker(marker, duration)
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

    def marker(self, marker: Marker, lifetime: tuple[int, int]) -> None:
        """A Marker's fields after its header."""
        self.text(marker.ns)
        self.pack(4, "<3i", marker.id, marker.shape, _DELETE if marker.is_deleted else _ADD)
        vectors = *marker.position, *marker.orientation, *marker.scale, *marker.rgba
        self.pack(8, "<10d4fiI?3xI", *vectors, *lifetime, False, len(marker.points))
        self._body += marker.points.astype("<f8", copy=False).tobytes()  # which is aligned already
        self._body += _NO_COLOURS_OR_TEXTURE
        self.text(marker.text)
        self._body += bytes(-len(self._body) % 4) + _NO_MESH


def _aligned(offset: int, size: int) -> int:
    return offset + -offset % size
