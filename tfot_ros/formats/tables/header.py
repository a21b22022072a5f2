"""Split a table's text into rows, and find its header and delimiter."""

from __future__ import annotations

import csv
import io
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from tfot_ros.core.declaration import unknown_name
from tfot_ros.core.errors import InputError
from tfot_ros.formats.tables.box_headings import BOX_NAMES
from tfot_ros.formats.tables.columns import Column, find_columns
from tfot_ros.formats.tables.layouts import BOXES

_HEADER_WITHIN = 200
_MOST_SHOWN = 60


@dataclass(frozen=True)
class Header:
    line: int
    delimiter: str
    cells: list[str]
    columns: dict[str, list[Column]]


def split_rows(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with its line number."""
    reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, [cell.strip().strip("\ufeff\u200b") for cell in row]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None


def find_header(
    path: Path,
    text: str,
    needs: Sequence[Sequence[str]],
    chosen: Mapping[str, str],
    must_use_chosen: bool,
) -> Header:
    """The first line that holds one of the sets of columns in ``needs``.

    A box's names are everyday words, which a title may hold too, so that line is the last resort.
    """
    candidates, of_boxes = [], []
    for line, words in enumerate(itertools.islice(io.StringIO(text, None), _HEADER_WITHIN), 1):
        for delimiter in ",;\t| ":
            cells = next(split_rows(path, words.lstrip("# ")[:100_000], delimiter), (0, []))[1]
            header = Header(line, delimiter, cells, _columns(cells, chosen, must_use_chosen))
            met = [need for need in needs if header.columns.keys() >= set(need)]
            if not met or (must_use_chosen and _absent(header, chosen)):
                candidates.append(header)
            elif any(set(need).isdisjoint(BOX_NAMES) for need in met):
                return header
            else:
                of_boxes.append(header)
    if of_boxes:
        return max(of_boxes, key=lambda header: len(header.columns))
    if not text.strip():
        raise InputError(f"{path} has no header: it is empty")
    likeliest = max(candidates, key=lambda header: _likeness(header, chosen))
    raise InputError(f"{path} {_refusal(likeliest, needs, chosen)}")


def _columns(
    cells: list[str], chosen: Mapping[str, str], must_use_chosen: bool
) -> dict[str, list[Column]]:
    """A choice like left=x that was meant for another file's boxes leaves this one's x alone."""
    columns = find_columns(cells, chosen)
    if must_use_chosen or any(columns.keys() >= set(layout) for layout in BOXES):
        return columns
    return find_columns(cells, {name: chosen[name] for name in chosen if name not in BOX_NAMES})


def _absent(header: Header, chosen: Mapping[str, str]) -> list[str]:
    """The chosen headings that are not there."""
    return [
        heading
        for heading in chosen.values()
        if "" not in find_columns(header.cells, {"": heading})
    ]


def _likeness(header: Header, chosen: Mapping[str, str]) -> tuple[int, bool, int, int]:
    """The more chosen headings, and then the more cells that are words, the likelier a header."""
    words = sum(not cell[:1].isdigit() and any(map(str.isalpha, cell)) for cell in header.cells)
    is_split = header.delimiter != " " and words > 1
    return -len(_absent(header, chosen)), is_split, words > 1 and len(header.cells), -header.line


def _refusal(header: Header, needs: Sequence[Sequence[str]], chosen: Mapping[str, str]) -> str:
    found = ", ".join(repr(cell[:60]) for cell in header.cells[:_MOST_SHOWN])
    found = f"Line {header.line} has {found}" + ", ..." * (len(header.cells) > _MOST_SHOWN)
    if absent := _absent(header, chosen):
        return f"does not fit --columns: {unknown_name(absent[0], header.cells, 'column')}\n{found}"
    nearest = max(needs, key=lambda need: len(header.columns.keys() & set(need)))
    missing = [name for name in nearest if name not in header.columns]
    advice = f"Say which to use with --columns {','.join(f'{name}=NAME' for name in missing)}"
    if "time" in missing:
        advice += "; for time from a column of frame numbers, give --frame-rate HZ"
    if "left" in missing and "width" in nearest:
        advice += "; for boxes that are placed by their centres, centre_x=NAME,centre_y=NAME"
    others = [need for need in needs if set(need).isdisjoint(BOX_NAMES)]
    boxes = [need for need in needs if need not in others]
    wanted = " or ".join(",".join(need) for need in (*others, *boxes[:2]))
    return f"has no header with the columns {wanted}.\n{found}\n{advice}"
