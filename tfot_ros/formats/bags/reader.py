"""Read a ROS 2 or ROS 1 bag, or what is left of one, and say when messages are missing."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from rosbags.typesys import get_types_from_idl, get_types_from_msg
from rosbags.typesys.store import Typestore

from tfot_ros.core.errors import InputError
from tfot_ros.formats.bags.folder import read_folder
from tfot_ros.formats.bags.salvage import LARGEST_RECORD, zstd
from tfot_ros.formats.bags.storage import StorageFile
from tfot_ros.formats.bags.types import known_types

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
"""No CDR message starts so: its first byte is 0."""


class Bag:
    """``types`` and ``counts`` are by topic. ``warn`` is told of each damage once."""

    def __init__(self, path: Path, warn: Callable[[str], object]) -> None:
        self.path = path.parent if path.name == "metadata.yaml" else path
        self.types: dict[str, str] = {}
        self.counts: Counter[str] = Counter()
        self._warn = warn
        self._damage: list[str] = []
        self._reported: set[str] = set()
        self._definitions: dict[str, str] = {}
        self._typestores: dict[str, Typestore] = {}
        paths, promised = [self.path], Counter[str]()
        if self.path.is_dir():
            paths, promised = read_folder(self.path, self._damage.append)
        self._files = [StorageFile(each, self._damage.append) for each in paths]
        for file in self._files:
            for topic, count in file.count().items():
                self.types[topic.name] = topic.type_name
                if topic.definition:
                    self._definitions[topic.type_name] = topic.definition
                self.counts[topic.name] += count
        if not self.types:
            causes = "; ".join(self._damage) or "it has no topic"
            raise InputError(f"{self.path} is not a bag, or nothing is left of it: {causes}")
        self._promised = promised or self.counts
        self._check_counts(promised.keys() - (+self.counts).keys(), read=self.counts)

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, int, bytes]]:
        """Each message on these topics: its topic, when it was recorded, in ns, and its bytes."""
        read: Counter[str] = Counter()
        for file in self._files:
            for topic, stamp, data in file.messages(topics):
                read[topic] += 1
                yield topic, stamp, data if file.is_ros1 else _decompressed(data)
        self._check_counts(topics, read)

    def decode(self, topic: str, data: bytes) -> Any:
        type_name = self.types[topic]
        if type_name not in self._typestores:
            self._typestores[type_name] = _typestore(type_name, self._definitions.get(type_name))
        store = self._typestores[type_name]
        decode = store.deserialize_ros1 if self._files[0].is_ros1 else store.deserialize_cdr
        try:
            return decode(data, type_name)
        except Exception as error:
            raise InputError(f"a message on {topic} cannot be decoded: {error!r}") from None

    def _check_counts(self, topics: Collection[str], read: Counter[str]) -> None:
        """Warn of all that is newly found to be amiss, in one sentence."""
        self._damage += [
            f"{topic} has {read[topic]} messages, where {self._promised[topic]} are promised"
            for topic in sorted(topics)
            if read[topic] != self._promised[topic]
        ]
        if new := [cause for cause in dict.fromkeys(self._damage) if cause not in self._reported]:
            self._reported.update(new)
            causes = "; ".join(new)
            self._warn(f"{self.path} is truncated or damaged ({causes}): using what can be read")


def _decompressed(data: bytes) -> bytes:
    """Only metadata.yaml says that messages are compressed, and it may be absent: so look."""
    if data[: len(ZSTD_MAGIC)] == ZSTD_MAGIC:
        with contextlib.suppress(zstd.ZstdError):  # it will be counted as undecodable
            return zstd.ZstdDecompressor().decompress(data, max_length=LARGEST_RECORD)
    return data


def _typestore(type_name: str, definition: str | None) -> Typestore:
    """By the bag's definition of this one type, so that another's cannot spoil it."""
    if definition:
        with contextlib.suppress(Exception):  # the known definition stands in
            return known_types(_parsed(type_name, definition))
    return known_types()


def _parsed(type_name: str, definition: str) -> dict[str, Any]:
    """It may be several IDL files, a .msg file with those that it uses, or one IDL file."""
    if files := definition.split("=" * 80 + "\nIDL: ")[1:]:
        parsed = [get_types_from_idl(file.partition("\n")[2]) for file in files]
        return {name: fields for types in parsed for name, fields in types.items()}
    with contextlib.suppress(Exception):
        return get_types_from_msg(definition, type_name)
    return get_types_from_idl(definition)
