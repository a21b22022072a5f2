"""Read bag files from the front until they break off.

A recorder that is killed writes no index, and rosbags opens no bag without one. A cut falls inside
a chunk of up to a megabyte, so the records before the cut in that chunk are read too.
"""

from __future__ import annotations

import bz2
import contextlib
import io
import sqlite3
import struct
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

LARGEST_RECORD = 2**28
_DECOMPRESSORS: dict[str, Any] = {
    "bz2": bz2.BZ2Decompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "zstd": zstd.ZstdDecompressor,
}
_DAMAGE = (
    struct.error,
    sqlite3.Error,
    zstd.ZstdError,
    LookupError,
    ValueError,
    OSError,
    RuntimeError,
)


class Topic(NamedTuple):
    name: str
    type_name: str
    definition: str


Record = tuple[Topic, int, bytes]


def messages(files: Iterable[Path]) -> Iterator[Record]:
    """Each whole message, with its topic and the time it was recorded, in ns."""
    for file in files:
        with file.open("rb") as stream, contextlib.suppress(*_DAMAGE):
            magic = stream.read(8)
            if magic == b"\x89MCAP0\r\n":
                yield from _mcap(stream, {}, {})
            elif magic + stream.read(5) == b"#ROSBAG V2.0\n":
                yield from _ros1(stream, {})
            elif magic == b"SQLite f":
                yield from _sqlite(file)


def _mcap(
    stream: IO[bytes], schemas: dict[int, list[str]], topics: dict[int, Topic]
) -> Iterator[Record]:
    while head := stream.read(9):
        opcode, length = struct.unpack("<BQ", head)
        data = stream.read(min(length, LARGEST_RECORD))
        body = io.BytesIO(data)
        if opcode == 0x06:  # chunk
            body.seek(28)
            compression = _sized(body).decode()
            yield from _mcap(_unpacked(body.read()[8:], compression), schemas, topics)
        elif len(data) < length or opcode == 0x0F:  # end of data
            return
        elif opcode == 0x03:  # schema
            (schema,) = struct.unpack("<H", body.read(2))
            schemas[schema] = [_sized(body).decode() for _ in range(3)][::2]
        elif opcode == 0x04:  # channel
            channel, schema = struct.unpack("<HH", body.read(4))
            topics[channel] = Topic(_sized(body).decode(), *schemas.get(schema, ["", ""]))
        elif opcode == 0x05:  # message
            channel, _, stamp = struct.unpack_from("<HIQ", data)
            yield topics[channel], stamp, data[22:]


def _ros1(stream: IO[bytes], topics: dict[bytes, Topic]) -> Iterator[Record]:
    while header := _fields(_sized(stream) if _has_more(stream) else b""):
        (length,) = struct.unpack("<I", stream.read(4))
        is_chunk = header[b"op"] == b"\x05"
        # The chunk that was open when the recorder died has no length yet.
        data = stream.read(min(length or LARGEST_RECORD * is_chunk, LARGEST_RECORD))
        if is_chunk:
            yield from _ros1(_unpacked(data, header[b"compression"].decode()), topics)
        elif len(data) < length:
            return
        elif header[b"op"] == b"\x07":  # connection
            about = _fields(data)
            type_name = about[b"type"].decode().replace("/", "/msg/")
            definition = about[b"message_definition"].decode()
            topics[header[b"conn"]] = Topic(header[b"topic"].decode(), type_name, definition)
        elif header[b"op"] == b"\x02":  # message
            sec, nanosec = struct.unpack("<II", header[b"time"])
            yield topics[header[b"conn"]], sec * 10**9 + nanosec, data


def _sqlite(file: Path) -> Iterator[Record]:
    address = f"{file.resolve().as_uri()}?immutable=1"
    with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
        database.execute("PRAGMA writable_schema = ON")  # else a short file is refused outright
        definitions = {}
        with contextlib.suppress(sqlite3.Error):  # Humble's bags have none
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = dict(database.execute(query))
        topics = {
            key: Topic(name, type_name, definitions.get(type_name, ""))
            for key, name, type_name in database.execute("SELECT id, name, type FROM topics")
        }
        query = "SELECT topic_id, timestamp, data FROM messages ORDER BY id"
        for key, stamp, data in database.execute(query):
            yield topics[key], stamp, data


def _unpacked(data: bytes, compression: str) -> IO[bytes]:
    if compression not in ("", "none"):
        data = _DECOMPRESSORS[compression]().decompress(data, max_length=LARGEST_RECORD)
    return io.BytesIO(data)


def _fields(data: bytes) -> dict[bytes, bytes]:
    stream, fields = io.BytesIO(data), {}
    while _has_more(stream):
        name, _, value = _sized(stream).partition(b"=")
        fields[name] = value
    return fields


def _sized(stream: IO[bytes]) -> bytes:
    (length,) = struct.unpack("<I", stream.read(4))
    return stream.read(min(length, LARGEST_RECORD))


def _has_more(stream: IO[bytes]) -> bool:
    found = stream.read(1)
    stream.seek(-len(found), io.SEEK_CUR)
    return bool(found)
