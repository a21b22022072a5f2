"""Write tracks, objects and markers to an MCAP file, under the topics of the live node."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rosbags.rosbag2 import StoragePlugin, Writer

from tfot_ros.formats.bags.types import known_types, message_types
from tfot_ros.formats.messages.builders import TYPE_NAMES, Messages
from tfot_ros.formats.text import written_whole
from tfot_ros.pipeline.drawing import Drawing
from tfot_ros.pipeline.output import TRACK_TOPICS, Output, Sink
from tfot_ros.pipeline.parameters import NODE_NAME, Parameters


@contextlib.contextmanager
def bag_writer(path: Path, parameters: Parameters) -> Iterator[Sink]:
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
        for topic, (kind, build) in TRACK_TOPICS.items():
            if topic == "tracks" or output.contents.traits or output.contents.has_grounded:
                record(topic, kind, output.stamp, build(messages, output))
        record("markers", "MarkerArray", output.stamp, drawing.markers(output, parameters.node, 0))

    with written_whole(path) as scratch:
        folder = scratch.with_name("bag")
        with Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
            yield write
        next(folder.glob("*.mcap")).replace(scratch)
