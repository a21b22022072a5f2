"""Tell the user which of a table's columns were not used, and how they could be."""

from __future__ import annotations

import shlex
from collections.abc import Mapping

from tfot_ros.formats.tables.columns import find_columns
from tfot_ros.formats.tables.layouts import BOXES, POINTS, POLAR
from tfot_ros.formats.tables.table import Table

MOST_NAMED, LONGEST_HEADING = 20, 40


def unused_note(table: Table) -> str:
    """Empty if every column was used."""
    unused = table.unused()
    if not unused:
        return ""
    names = [
        repr(heading[:LONGEST_HEADING]) if heading else f"column {place + 1} (no heading)"
        for place, heading in list(unused.items())[:MOST_NAMED]
    ]
    more = f" and {len(unused) - len(names)} more" * (len(unused) > len(names))
    meant = _meanings(table)
    advice = [
        "To use one, say what it holds with --columns NAME=HEADING",
        *other_layout(table),
        *(
            f"To read the {name} from {meant[name]!r}, give {_option({name: meant[name]})}"
            for name in ("score", "class")
            if name in meant
        ),
    ]
    if "frame" in meant and "time" in table:
        advice.append("Frame numbers are used only with --frame-rate HZ")
    return f"{table.path}: columns not used: {', '.join(names)}{more}. {'. '.join(advice)}"


def other_layout(table: Table) -> list[str]:
    """Where the unused columns could say where a detection is, in place of x and y."""
    if table.layout != POINTS:
        return []
    meant = _meanings(table)
    for layout in (*BOXES, POLAR):
        if meant.keys() >= set(layout):
            option = _option({name: meant[name] for name in layout})
            what = "image boxes" if layout in BOXES else "ranges and bearings"
            return [f"To track the {what} in place of the points, give {option}"]
    if not meant.keys() >= {"width", "height"}:
        return []
    x, y = table.heading("x"), table.heading("y")
    return [
        "The rows were read as points, since a box's place may be its centre or a corner. For "
        f"image boxes, give {_option({'centre_x': x, 'centre_y': y})} (as in YOLO's xywh) "
        f"or {_option({'left': x, 'top': y})} (as in COCO's)"
    ]


def _meanings(table: Table) -> dict[str, str]:
    """The heading of each unused column, by the name that it would have."""
    headings = list(table.unused().values())
    return {
        name: headings[columns[0].place][:LONGEST_HEADING]
        for name, columns in find_columns(headings, {}).items()
    }


def _option(headings: Mapping[str, str]) -> str:
    return f"--columns {shlex.quote(','.join(map('='.join, headings.items())))}"
