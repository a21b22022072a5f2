"""Read text as editors and spreadsheets save it, and write files whole or not at all."""

from __future__ import annotations

import codecs
import contextlib
import os
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from tfot_ros.core.errors import InputError

_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def read_text(path: Path, note: Callable[[str], object] = lambda _: None) -> str:
    """UTF-8, UTF-16 or UTF-32. Other bytes are taken as Windows-1252, and ``note`` is told.

    That guess can spoil a name, but no number.
    """
    data = path.read_bytes()
    encoding = next((name for marks, name in _MARKS if data.startswith(marks)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            raise InputError(
                f"{path} is cut off, or is not {encoding} text: {error.reason}"
            ) from None
        note(f"{path} is not all UTF-8: the rest is read as Windows-1252")
        text = re.sub("[\udc80-\udcff]", _as_windows, data.decode(encoding, "surrogateescape"))
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path} is not a text file")
    return text.rstrip("\0\x1a")


def _as_windows(escaped: re.Match[str]) -> str:
    return escaped[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot be written, or that is an input or one of a bag's files."""
    if path.is_dir():
        raise InputError(f"{path} is a folder: name a file to write")
    if not path.resolve().parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    for source in inputs:
        files = [source]
        if source.is_dir():
            files = [f for f in source.iterdir() if f.suffix in (".mcap", ".db3", ".yaml", ".zstd")]
        if path.exists() and any(file.exists() and path.samefile(file) for file in files):
            raise InputError(f"{path} is an input, and will not be replaced: choose another name")


@contextlib.contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """A scratch path of the same name, which takes the place of ``path`` if all goes well."""
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        yield path
        return
    target = path.resolve()
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".tfot-") as folder:
        scratch = Path(folder, path.name)
        yield scratch
        with scratch.open("rb") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
