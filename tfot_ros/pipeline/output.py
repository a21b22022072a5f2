"""What the pipeline gives for a scan, and the messages that show it as objects."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tfot_ros.core import Track
from tfot_ros.core.arrays import Array
from tfot_ros.formats.messages import boxes, cdr
from tfot_ros.formats.messages.builders import Messages
from tfot_ros.formats.objects import TrackedObject

Uprights = Mapping[int, tuple[float, float]]
"""By a track's id: the z and the height of its last box, which a track in 2-D does not estimate."""
Widths = Mapping[int, float]
"""By a track's id: the width that its last image box had on the ground, in m."""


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

    def remembered(self, known: Uprights, tracks: Sequence[Track]) -> Uprights:
        """What is known of these tracks once this message is added."""
        kept = {track.id: known[track.id] for track in tracks if track.id in known}
        if self.uprights is None:
            return kept
        for track in tracks:
            if track.detection is not None:
                z, height = self.uprights[track.detection].tolist()
                if 0 < height < np.inf and np.isfinite(z):
                    kept[track.id] = z, height
        return kept

    def remembered_widths(self, known: Widths, tracks: Sequence[Track]) -> Widths:
        """Likewise."""
        kept = {track.id: known[track.id] for track in tracks if track.id in known}
        if self.ground_widths is None:
            return kept
        for track in tracks:
            if track.detection is not None:
                width = float(self.ground_widths[track.detection])
                if 0 < width < np.inf:
                    kept[track.id] = width
        return kept


@dataclass(frozen=True)
class Contents:
    """What the inputs have held so far."""

    traits: frozenset[str] = frozenset()
    """Of ``objects.TRAITS``."""
    is_in_pixels: bool = False
    has_grounded: bool = False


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
    uprights: Uprights = field(default_factory=dict)
    contents: Contents = Contents()
    widths: Widths = field(default_factory=dict)

    @property
    def input_rows(self) -> Array:
        """For each row that the tracker was given, its row in the message, before any filter."""
        return self.origin.rows

    def objects(self) -> list[TrackedObject]:
        return [self._object(track) for track in self.tracks]

    def _object(self, track: Track) -> TrackedObject:
        upright, found = self.uprights.get(track.id, (0.0, 0.0)), track.detection
        width = self.widths.get(track.id, 0.0)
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
