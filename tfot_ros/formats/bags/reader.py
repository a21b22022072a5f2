"""Read a ROS 2 or ROS 1 bag with rosbags, and what is left of one that is damaged."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from rosbags.highlevel import AnyReader
from rosbags.typesys import get_types_from_idl, get_types_from_msg

from tfot_ros.formats.bags import salvage
from tfot_ros.formats.bags.types import known_types


class Bag:
    """``warn`` is told of damage. rosbags meets that with errors of any type, so all are caught."""

    def __init__(self, path: Path, warn: Callable[[str], object]) -> None:
        self.path = path.parent if path.name == "metadata.yaml" else path
        self._warn = warn
        self.types: dict[str, str] = {}
        self.counts: Counter[str] = Counter()
        self._is_ros1 = ".bag" in self.path.suffixes and self.path.is_file()
        self._typestore = known_types()
        self._is_intact = True
        self.path.stat()
        try:
            with self._open() as reader:
                self._typestore = reader.typestore
                for connection in reader.connections:
                    self.types[connection.topic] = connection.msgtype
                    self.counts[connection.topic] += connection.msgcount
        except Exception as error:
            self._is_intact = False
            self._list_remains(error)

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, int, bytes]]:
        """Each message on these topics: its topic, when it was recorded, in ns, and its bytes."""
        given: Counter[str] = Counter()
        if self._is_intact:
            try:
                with self._open() as reader:
                    wanted = [each for each in reader.connections if each.topic in topics]
                    for connection, stamp, data in reader.messages(wanted) if wanted else ():
                        given[connection.topic] += 1
                        yield connection.topic, stamp, data
                return
            except Exception as error:
                self._report(error)
        for topic, stamp, data in salvage.messages(self._files()):
            if topic.name in topics:
                given[topic.name] -= 1
                if given[topic.name] < 0:
                    yield topic.name, stamp, data

    def decode(self, topic: str, data: bytes) -> Any:
        store = self._typestore
        decode = store.deserialize_ros1 if self._is_ros1 else store.deserialize_cdr
        try:
            return decode(data, self.types[topic])
        except Exception as error:
            raise ValueError(f"a message on {topic} cannot be decoded: {error!r}") from None

    def _open(self) -> AnyReader:
        return AnyReader([self.path], default_typestore=known_types())

    def _files(self) -> list[Path]:
        if self.path.is_file():
            return [self.path]
        files = [file for file in self.path.iterdir() if file.suffix in (".mcap", ".db3")]
        return sorted(files, key=lambda file: (len(file.name), file.name))

    def _list_remains(self, error: Exception) -> None:
        defined: dict[str, Any] = {}
        for topic, _, _ in salvage.messages(self._files()):
            self.counts[topic.name] += 1
            if topic.name not in self.types:
                self.types[topic.name] = topic.type_name
                with contextlib.suppress(Exception):  # the known definition stands in
                    defined |= _parsed(topic)
        if not self.types:
            raise ValueError(f"{self.path} is not a bag, or nothing is left of it: {error}")
        self._typestore = known_types(defined)
        self._report(error)

    def _report(self, error: Exception) -> None:
        self._warn(f"{self.path} is truncated or damaged ({error}): using what can be read")


def _parsed(topic: salvage.Topic) -> dict[str, Any]:
    files = topic.definition.split("=" * 80 + "\nIDL: ")[1:]
    if not files:
        return get_types_from_msg(topic.definition, topic.type_name) if topic.definition else {}
    parsed = [get_types_from_idl(file.partition("\n")[2]) for file in files]
    return {name: fields for types in parsed for name, fields in types.items()}
