"""What the pipeline gives for a scan, and the messages that show it as objects."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from tfot_ros.core import Track, kernels
from tfot_ros.core.arrays import Array, read_only
from tfot_ros.formats.messages import boxes, cdr
from tfot_ros.formats.messages.builders import Messages
from tfot_ros.formats.objects import TrackedObject
from tfot_ros.pipeline.parameters import Areas

Sides = Mapping[str, Mapping[int, Sequence[float]]]
"""What the tracker does not estimate, by its name in ``Origin`` and a track's id. Each is as the
track's last detection had it."""

# dataclasses.replace would take a tenth of a laser scan's time.
_NAMES = [each.name for each in fields(Track)]
_FIELDS, _SIZE, _YAW = attrgetter(*_NAMES), _NAMES.index("size"), _NAMES.index("yaw")


@dataclass(frozen=True, eq=False)
class Origin:
    """The message that an output answers. Arrays have the rows that the tracker was given."""

    stamp: int = 0
    frame: str = ""
    update: int = -1
    """How many the tracker had taken before it."""
    rows: Array = field(default_factory=lambda: np.empty(0, int))
    image_boxes: Array | None = None
    uprights: Array | None = None
    """(n, 2): each box's z in the tracking frame, and its height."""
    is_grounded: bool = False
    """Whether it held image boxes that were put on the ground."""
    sensor: str = ""
    time: float = 0.0
    """At which it was tracked, in s."""
    ground_widths: Array | None = None
    """In m, of the image boxes that were put on the ground."""
    footprints: Array | None = None
    """(n, 3): the length, width and yaw of objects that were found among returns."""
    hides_standing: bool = False
    """Whether tracks that only this input has seen are to be left out until they have moved."""

    def remembered(self, known: Sides, tracks: Sequence[Track]) -> Sides:
        """What is known of these tracks once this message is added."""
        sides = {
            name: {track.id: values[track.id] for track in tracks if track.id in values}
            for name, values in known.items()
        }
        for name, size in (("uprights", 1), ("ground_widths", 0), ("footprints", 0)):
            if (column := getattr(self, name)) is None or not len(column):
                continue
            rows, kept = column.reshape(len(column), -1).tolist(), sides.setdefault(name, {})
            for track in tracks:
                if track.detection is not None:
                    values = rows[track.detection]
                    if values[size] > 0 and math.isfinite(sum(values)):
                        kept[track.id] = values
        return sides


def with_footprints(tracks: list[Track], sides: Sides) -> list[Track]:
    """Each that has no box of its own gets the size of its returns; a vehicle, their yaw too."""
    if not (footprints := sides.get("footprints")):
        return tracks
    rows = [list(_FIELDS(track)) for track in tracks]
    for track, row in zip(tracks, rows, strict=True):
        if track.id in footprints and track.size is None:
            length, width, yaw = footprints[track.id]
            row[_SIZE] = read_only(np.array([length, width, 0.0][: len(track.position)]))
            row[_YAW] = None if length == width else yaw
    return kernels.records(Track, list(zip(*rows, strict=True)), len(rows))


@dataclass(frozen=True)
class Contents:
    """What the inputs have held so far."""

    traits: frozenset[str] = frozenset()
    """Of ``objects.TRAITS``."""
    is_in_pixels: bool = False
    has_grounded: bool = False


class SensorPose(NamedTuple):
    """Where a sensor was at its last scan."""

    frame: str
    """The sensor's own frame."""
    matrix: Array
    """4 x 4, from that frame into the tracking frame."""
    is_optical: bool
    """Whether the sensor looks along its z, and not along its x."""

    @property
    def position(self) -> Array:
        return self.matrix[:3, 3]

    @property
    def direction(self) -> Array:
        return self.matrix[:3, 2 if self.is_optical else 0]


@dataclass(frozen=True)
class Output:
    """Stamps are in ns."""

    stamp: int
    frame: str
    tracks: list[Track]
    detections: Array
    interval: float
    """Between the scans of the slowest sensor, in s; 0 until it is known."""
    time: float = 0.0
    """Of the newest scan in s, to the last digit that a table gave."""
    resets: int = 0
    """How often the tracker had started afresh."""
    origin: Origin = field(default_factory=Origin)
    sides: Sides = field(default_factory=dict)
    contents: Contents = Contents()
    backgrounds: Sequence[Array] = ()
    """The points of each sensor's last scan that were taken for it."""
    areas: Areas = ()
    sensors: Mapping[str, SensorPose] = field(default_factory=dict)
    """The sensors whose poses are known, by name."""

    @property
    def input_rows(self) -> Array:
        """For each row that the tracker was given, its row in the message, before any filter."""
        return self.origin.rows

    def objects(self) -> list[TrackedObject]:
        return [self._object(track) for track in self.tracks]

    def _object(self, track: Track) -> TrackedObject:
        z, height = self.sides.get("uprights", {}).get(track.id, (0.0, 0.0))
        (width,) = self.sides.get("ground_widths", {}).get(track.id, (0.0,))
        upright, found = (z, height), track.detection
        if found is None or not len(self.input_rows):
            return TrackedObject.of(track, upright, ground_width=width)
        images = self.origin.image_boxes
        image_box = None if images is None else tuple(images[found].tolist())
        return TrackedObject.of(track, upright, int(self.input_rows[found]), image_box, width)


def tracks_message(output: Output) -> bytes:
    return cdr.track_array((output.stamp, output.frame), output.tracks)


def objects_message(_: Messages, output: Output) -> bytes:
    answered = output.origin.stamp, output.origin.frame
    return cdr.object_array((output.stamp, output.frame), answered, output.objects())


def boxes_2d_message(messages: Messages, output: Output) -> Any:
    """Once a camera's boxes go on the ground, the topic is that camera's, and stays in pixels."""
    if output.origin.is_grounded:
        header = messages.header(output.origin.stamp, output.origin.frame)
        return boxes.image_boxes(messages, header, output.objects())
    if output.contents.has_grounded:
        return None
    return boxes.boxes_2d(messages, messages.header(output.stamp, output.frame), output.objects())


def boxes_3d_message(messages: Messages, output: Output) -> Any:
    if output.contents.is_in_pixels:
        return None
    return boxes.boxes_3d(messages, messages.header(output.stamp, output.frame), output.objects())


OBJECT_TOPICS: dict[str, tuple[str, Callable[[Messages, Output], Any]]] = {
    "objects": ("TrackedObjectArray", objects_message),
    "boxes_2d": ("Detection2DArray", boxes_2d_message),
    "boxes_3d": ("Detection3DArray", boxes_3d_message),
}
"""Each topic's type, and what makes its message or its bytes; None if it has nothing to say."""
