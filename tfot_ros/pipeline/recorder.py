"""Write tracks, objects and markers to an MCAP file, under the topics of the live node."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from rosbags.rosbag2 import StoragePlugin, Writer

from tfot_ros.formats.bags.types import known_types, message_types
from tfot_ros.formats.messages.builders import TYPE_NAMES, Messages
from tfot_ros.formats.text import written_whole
from tfot_ros.pipeline.drawing import Drawing
from tfot_ros.pipeline.output import OBJECT_TOPICS, Output, tracks_message
from tfot_ros.pipeline.parameters import NODE_NAME, Parameters


@contextlib.contextmanager
def bag_writer(path: Path, parameters: Parameters) -> Iterator[Callable[[Output], None]]:
    store = known_types()
    messages = Messages(message_types(store))
    drawing = Drawing()

    @functools.cache
    def connection(topic: str, kind: str) -> Any:
        return writer.add_connection(f"/{NODE_NAME}/{topic}", TYPE_NAMES[kind], typestore=store)

    def record(topic: str, kind: str, stamp: int, message: Any) -> None:
        if message is not None:
            is_ready = isinstance(message, bytes)
            data = message if is_ready else store.serialize_cdr(message, TYPE_NAMES[kind])
            writer.write(connection(topic, kind), max(stamp, 0), data)

    def write(output: Output) -> None:
        stamp = output.stamp
        record("tracks", "TrackArray", stamp, tracks_message(output))
        record("markers", "MarkerArray", stamp, drawing.markers(output, parameters.node, 0))
        if output.contents.traits or output.contents.has_grounded:
            for topic, (kind, build) in OBJECT_TOPICS.items():
                record(topic, kind, stamp, build(messages, output))

    with written_whole(path) as scratch:
        folder = scratch.with_name("bag")
        with Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
            yield write
        next(folder.glob("*.mcap")).replace(scratch)
