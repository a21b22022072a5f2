"""Read one file of a bag: by its index where rosbags can, else from the front. Nothing is changed.

rosbags meets damage with errors of any type, so all are caught. It also refuses some whole files,
such as those with service events, so only the reading from the front tells of damage.
"""

from __future__ import annotations

import contextlib
import shutil
import sqlite3
import tempfile
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from rosbags import rosbag1, rosbag2

from tfot_ros.formats.bags import salvage
from tfot_ros.formats.bags.salvage import Record, Topic, zstd

SQLITE_LOGS = ("-wal", "-journal")


class StorageFile:
    """``report`` is told of damage, perhaps more than once."""

    def __init__(self, path: Path, report: Callable[[str], object]) -> None:
        self._path, self._report = path, report
        with path.open("rb") as stream:
            self.is_ros1 = stream.read(len(salvage.ROS1_MAGIC)) == salvage.ROS1_MAGIC

    def count(self) -> Counter[Topic]:
        with self._unpacked() as file:
            with contextlib.suppress(Exception), self._indexed(file) as reader:
                counts: Counter[Topic] = Counter()
                for each in reader.connections:
                    counts[Topic(each.topic, each.msgtype, each.msgdef.data)] += each.msgcount
                return counts
            return Counter(topic for topic, _, _ in self._from_the_front(file))

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, int, bytes]]:
        given: Counter[str] = Counter()
        with self._unpacked() as file:
            with contextlib.suppress(Exception):
                for name, stamp, data in self._by_the_index(file, topics):
                    given[name] += 1
                    yield name, stamp, data
                return
            for topic, stamp, data in self._from_the_front(file):
                given[topic.name] -= 1
                if topic.name in topics and given[topic.name] < 0:
                    yield topic.name, stamp, data

    def _indexed(self, file: Path) -> Any:
        return rosbag1.Reader(file) if self.is_ros1 else rosbag2.Reader(file)

    def _by_the_index(
        self, file: Path, topics: Collection[str]
    ) -> Iterator[tuple[str, int, bytes]]:
        with self._indexed(file) as reader:
            wanted = [each for each in reader.connections if each.topic in topics]
            due = sum(each.msgcount for each in wanted)
            for connection, stamp, data in reader.messages(wanted) if wanted else ():
                due -= 1
                yield connection.topic, stamp, data
        if due > 0:
            raise LookupError("the index leads to fewer messages than it counts")

    def _from_the_front(self, file: Path) -> Iterator[Record]:
        try:
            yield from salvage.messages(file)
        except salvage.DAMAGE as error:
            self._report(f"{self._path.name}: {error}")

    @contextlib.contextmanager
    def _unpacked(self) -> Iterator[Path]:
        """The file itself, or a scratch copy if it is compressed or has a log to be applied."""
        path = self._path
        logs = [path.with_name(path.name + ending) for ending in SQLITE_LOGS]
        logs = [log for log in logs if log.is_file() and log.stat().st_size]
        if path.suffix != ".zstd" and not logs:
            yield path
            return
        with tempfile.TemporaryDirectory(prefix="tfot-") as folder:
            copy = Path(folder, path.name.removesuffix(".zstd"))
            if path.suffix == ".zstd":
                self._decompress(copy)
            else:
                for file in (path, *logs):
                    shutil.copyfile(file, copy.with_name(file.name))
                self._apply_logs(copy)
            yield copy

    def _decompress(self, copy: Path) -> None:
        with zstd.open(self._path) as source, copy.open("wb") as target:
            try:
                while block := source.read1():  # read() would lose the last block before a cut
                    target.write(block)
            except (EOFError, zstd.ZstdError) as error:
                self._report(f"{self._path.name}: {error}")

    def _apply_logs(self, copy: Path) -> None:
        """SQLite does it on the first read, by writing to the database: hence the copy."""
        self._report(f"{self._path.name} was not closed, so its log is read too")
        with contextlib.closing(sqlite3.connect(copy)) as database:
            try:
                database.execute("PRAGMA journal_mode = DELETE")
            except sqlite3.Error as error:
                self._report(f"the log of {self._path.name}: {error}")
