"""Read a table's classes, but not a column that only sounds like them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.formats.tables.layouts import BOXES
from tfot_ros.formats.tables.table import Table

_VAGUE_HEADINGS = ("label", "name")
"""These also number spots, clusters and image files. Read as a class, such a number would make
an object look like another in each scan, and no track would form."""


def read_classes(table: Table, scans: Iterable[Sequence[int]], is_chosen: bool) -> Array | None:
    """``scans`` holds the rows of each. A column that the user has chosen is always believed."""
    if "class" not in table:
        return None
    labels = table.texts("class")
    is_believed = is_chosen or table.heading("class").lower() not in _VAGUE_HEADINGS
    if is_believed or _are_words(labels) or (table.layout in BOXES and _are_codes(labels, scans)):
        _note_lookalikes(table, labels)
        return np.array(labels, object)
    table.leave_out("class")
    return None


def _note_lookalikes(table: Table, labels: Sequence[str]) -> None:
    """They are not merged, because 'a' and 'A' are two classes to a reader of letters."""
    first_spellings: dict[str, str] = {}
    for label in filter(None, dict.fromkeys(labels)):
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        if (first := first_spellings.setdefault(plain, label)) != label:
            table.notes.append(
                f"{table.path}: warning: {first[:40]!r} and {label[:40]!r} count as two classes. "
                "If they are one, spell them alike"
            )
            return


def _are_words(labels: Sequence[str]) -> bool:
    """Whether few have a digit, or all are the same."""
    given = [label for label in labels if label]
    numbered = sum(bool(re.search(r"\d", label)) for label in given)
    return len(set(given)) < 2 or numbered < len(given) / 2


def _are_codes(labels: Sequence[str], scans: Iterable[Sequence[int]]) -> bool:
    """Whether they are numbers that two boxes of one scan can share, unlike serial numbers."""
    if not all(re.fullmatch(r"[-\d.,]*", label) for label in labels):
        return False
    return any(len({labels[row] for row in rows}) < len(rows) for rows in scans)
