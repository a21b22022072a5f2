"""What the pipeline gives for a scan, and the messages that show it as objects."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tfot_ros.core import Track
from tfot_ros.core.arrays import Array
from tfot_ros.core.measurements import SensorKind
from tfot_ros.formats.messages import boxes, cdr
from tfot_ros.formats.messages.builders import Messages
from tfot_ros.pipeline.parameters import Areas


class Origin(NamedTuple):
    """The scan that an output answers."""

    stamp: int = 0
    """The stamp in the message's header, by which a subscriber recognises the message."""
    frame: str = ""
    sensor: str = ""
    kind: SensorKind = SensorKind()
    time: float = 0.0
    """The time at which the scan was tracked, in s."""
    update: int = -1
    """The count of the messages that the engine had taken before this one."""
    hides_standing: bool = False
    """Whether tracks that only this input has seen are left out until they have moved."""


@dataclass(frozen=True)
class Contents:
    """What the inputs have held so far."""

    traits: frozenset[str] = frozenset()
    """Names from ``objects.TRAITS``."""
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
    contents: Contents = Contents()
    backgrounds: Sequence[Array] = ()
    """The background returns of each sensor's last scan."""
    areas: Areas = ()
    sensors: Mapping[str, SensorPose] = field(default_factory=dict)
    """The sensors whose poses are known, by name."""


Sink = Callable[[Output], object]
"""Whatever takes the outputs one by one: a topic, a file or a picture."""


def _tracks(_: Messages, output: Output) -> bytes:
    return cdr.track_array((output.stamp, output.frame), output.tracks)


def _objects(_: Messages, output: Output) -> bytes:
    answered = output.origin.stamp, output.origin.frame
    return cdr.object_array((output.stamp, output.frame), answered, output.tracks)


def _boxes_2d(messages: Messages, output: Output) -> Any:
    """Once a camera's boxes go on the ground, the topic is that camera's, and stays in pixels."""
    if output.origin.kind.is_projected:
        header = messages.header(output.origin.stamp, output.origin.frame)
        return boxes.image_boxes(messages, header, output.tracks)
    if output.contents.has_grounded:
        return None
    return boxes.boxes_2d(messages, messages.header(output.stamp, output.frame), output.tracks)


def _boxes_3d(messages: Messages, output: Output) -> Any:
    if output.contents.is_in_pixels:
        return None
    return boxes.boxes_3d(messages, messages.header(output.stamp, output.frame), output.tracks)


TRACK_TOPICS: dict[str, tuple[str, Callable[[Messages, Output], Any]]] = {
    "tracks": ("TrackArray", _tracks),
    "objects": ("TrackedObjectArray", _objects),
    "boxes_2d": ("Detection2DArray", _boxes_2d),
    "boxes_3d": ("Detection3DArray", _boxes_3d),
}
"""Each topic's type, and what makes its message or its bytes; None if it has nothing to say."""
