"""The sets of columns that can say where a detection is, and which of them a table is read by."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence

from tfot_ros.formats.tables.box_headings import BOX_NAMES
from tfot_ros.formats.tables.columns import CHOSEN, Column

Layout = tuple[str, ...]

POINTS, POLAR = ("x", "y"), ("range", "bearing")
CORNERS = ("left", "top", "right", "bottom")
CORNER_AND_SIZE = ("left", "top", "width", "height")
CENTRE_AND_SIZE = ("centre_x", "centre_y", "width", "height")
CORNERS_IN_ONE_CELL = ("box",)
BOXES = (CORNERS, CORNER_AND_SIZE, CENTRE_AND_SIZE, CORNERS_IN_ONE_CELL)
"""Corners go first, because a width beside them is often the image's."""

_NO_VALUE = re.compile(r"\D*|-1([.,]0*)?")
"""MOTChallenge's rows end in an x, y and z of -1."""


def asked_for(layouts: Sequence[Layout], chosen: Collection[str]) -> Sequence[Layout]:
    """Whoever names a part of a box wants boxes, and never the points beside them."""
    if not (parts := set(chosen).intersection(BOX_NAMES)):
        return layouts
    return [layout for layout in layouts if parts.issubset(layout)] or BOXES


def choose_layout(
    layouts: Sequence[Layout],
    columns: Mapping[str, Sequence[Column]],
    rows: Sequence[Sequence[str]],
) -> Layout:
    """Of those that the header holds: the user's choice, else the first that has any value."""

    def merit(layout: Layout) -> tuple[int, bool, bool]:
        chosen = [name for name in layout if columns[name][0].rank == CHOSEN]
        places = [columns[name][0].place for name in layout]
        cells = (row[place] for row in rows for place in places if place < len(row))
        is_wanted = bool(chosen) or not all(map(_NO_VALUE.fullmatch, cells))
        return len(chosen) * (layout in BOXES), "range" in chosen, is_wanted

    return max((layout for layout in layouts if columns.keys() >= set(layout)), key=merit)
