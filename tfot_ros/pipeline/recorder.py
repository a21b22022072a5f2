"""Write tracks and their markers to an MCAP file, under the topics of the live node."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path

from rosbags.rosbag2 import StoragePlugin, Writer

from tfot_ros.formats.bags.types import known_types, message_types
from tfot_ros.formats.messages.builders import TYPE_NAMES, Messages
from tfot_ros.formats.messages.markers import Canvas, marker_size
from tfot_ros.formats.text import written_whole
from tfot_ros.pipeline.parameters import NODE_NAME, Parameters
from tfot_ros.pipeline.pipeline import Output


@contextlib.contextmanager
def bag_writer(path: Path, parameters: Parameters) -> Iterator[Callable[[Output], None]]:
    store = known_types()
    messages = Messages(message_types(store))
    canvas = Canvas(messages, marker_size(parameters.node.marker_size, parameters.tracker))

    def write(output: Output) -> None:
        header = messages.header(output.stamp, output.frame)
        canvas.tracks(output.tracks, parameters.node.forecast * output.interval)
        canvas.detections(output.detections)
        both = messages.track_array(header, output.tracks), canvas.finish(header, lifetime=0)
        for topic, message in zip(topics, both, strict=True):
            writer.write(topic, max(output.stamp, 0), store.serialize_cdr(message, topic.msgtype))

    with written_whole(path) as scratch:
        folder = scratch.with_name("bag")
        with Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
            topics = [
                writer.add_connection(f"/{NODE_NAME}/{topic}", TYPE_NAMES[kind], typestore=store)
                for topic, kind in (("tracks", "TrackArray"), ("markers", "MarkerArray"))
            ]
            yield write
        next(folder.glob("*.mcap")).replace(scratch)
