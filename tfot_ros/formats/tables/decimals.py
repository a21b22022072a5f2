"""Numbers as people write them, with either decimal mark and with marks between thousands."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

_SPACES = str.maketrans({"\u2212": "-"} | dict.fromkeys(" '\u00a0\u202f\u2019", None))
_NUMBER = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)(e[-+]?\d{{1,3}})?"
        r"|[-+]?(nan|inf|infinity)",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def plain_number(cell: str, mark: str) -> str:
    """As Python writes it; empty if the cell is no number with this decimal mark."""
    number = cell.lower().translate(_SPACES)
    if not _NUMBER[mark].fullmatch(number):
        return ""
    return number.replace("." if mark == "," else ",", "").replace(",", ".")


def decimal_mark(
    cells: Sequence[str], hints: Iterable[str], delimiter: str, in_pixels: bool
) -> str:
    """The mark of the first cell that can be read in one way only; empty if it stays in doubt.

    The ``hints`` are cells that need not be numbers at all, so they count for less.
    """
    has_commas = False
    for cell in cells:
        if len(marks := _possible_marks(cell)) == 1:
            return marks[0]
        has_commas |= bool(marks) and "," in cell
    if has_commas:
        return "," if delimiter == ";" else ""
    hinted = [marks[0] for marks in map(_possible_marks, hints) if len(marks) == 1]
    if not any("." in cell for cell in cells):
        return "," if "," in hinted else "."
    # Pixels are often whole and over a thousand, and semicolons often go with decimal commas.
    may_be_thousands = in_pixels and any("." in cell and _possible_marks(cell) for cell in cells)
    if may_be_thousands and hinted:
        return hinted[0]
    return "" if may_be_thousands and delimiter == ";" else "."


def _possible_marks(cell: str) -> list[str]:
    return [mark for mark in ".," if plain_number(cell, mark)]
