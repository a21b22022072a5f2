"""Read a bag's file from the front until it breaks off.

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
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

LARGEST_RECORD = 2**28
MCAP_MAGIC, ROS1_MAGIC, SQLITE_MAGIC = b"\x89MCAP0\r\n", b"#ROSBAG V2.0\n", b"SQLite format"
CUT_SHORT = "it ends too soon"
_DECOMPRESSORS: dict[str, Any] = {
    "bz2": bz2.BZ2Decompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "zstd": zstd.ZstdDecompressor,
}
DAMAGE = (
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


def messages(file: Path) -> Iterator[Record]:
    """Each whole message, with its topic and the time it was recorded, in ns.

    If the file is not whole, one of ``DAMAGE`` is raised after the last that can be read.
    """
    with file.open("rb") as stream:
        magic = stream.read(len(ROS1_MAGIC))
        if magic.startswith(MCAP_MAGIC):
            stream.seek(len(MCAP_MAGIC))
            yield from _mcap(stream)
        elif magic == ROS1_MAGIC:
            with contextlib.suppress(struct.error):
                yield from _ros1(stream, {})
            raise ValueError("it has no usable index")
        elif magic == SQLITE_MAGIC:
            yield from _sqlite(file)
        else:
            raise ValueError("it is neither MCAP, SQLite nor a ROS 1 bag")


def _mcap(stream: IO[bytes]) -> Iterator[Record]:
    schemas: dict[int, list[str]] = {}
    topics: dict[int, Topic] = {}
    spoilt_chunks = 0
    for opcode, data in _mcap_records(stream):
        if opcode == 0x0F:  # end of data
            break
        if opcode != 0x06:
            yield from _mcap_message(opcode, data, schemas, topics)
            continue
        try:
            for record in _mcap_chunk(data):
                yield from _mcap_message(*record, schemas, topics)
        except DAMAGE:  # the next chunk may be sound
            spoilt_chunks += 1
    else:
        raise ValueError(CUT_SHORT)
    if spoilt_chunks:
        raise ValueError(f"{spoilt_chunks} of its chunks cannot be read whole")


def _mcap_records(stream: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """Each whole record's opcode and content, and what there is of a chunk that was cut."""
    while len(head := stream.read(9)) == 9:
        opcode, length = struct.unpack("<BQ", head)
        data = stream.read(min(length, LARGEST_RECORD))
        if len(data) == length or opcode == 0x06:
            yield opcode, data
        if len(data) < length:
            return


def _mcap_chunk(data: bytes) -> Iterator[tuple[int, bytes]]:
    body = io.BytesIO(data)
    size, checksum = struct.unpack("<16xQI", body.read(28))
    compression = _sized(body).decode()
    records = _unpacked(body.read()[8:], compression)
    yield from _mcap_records(io.BytesIO(records))
    if len(records) != size or checksum not in (0, zlib.crc32(records)):
        raise ValueError("wrong size or checksum")


def _mcap_message(
    opcode: int, data: bytes, schemas: dict[int, list[str]], topics: dict[int, Topic]
) -> Iterator[Record]:
    """The record's message, if it is one. A schema or a channel is noted for those to come."""
    body = io.BytesIO(data)
    if opcode == 0x03:  # schema
        (schema,) = struct.unpack("<H", body.read(2))
        schemas[schema] = [_sized(body).decode(errors="replace") for _ in range(3)][::2]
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
            yield from _ros1(io.BytesIO(_unpacked(data, header[b"compression"].decode())), topics)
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


def _unpacked(data: bytes, compression: str) -> bytes:
    if compression in ("", "none"):
        return data
    return _DECOMPRESSORS[compression]().decompress(data, max_length=LARGEST_RECORD)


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
