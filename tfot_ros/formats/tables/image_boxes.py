"""Read a table's image boxes, and give them to the tracker as a camera's detector would."""

from __future__ import annotations

import math
import re

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.formats.raw import DataKind, RawDetections
from tfot_ros.formats.tables.columns import PIXEL_UNITS
from tfot_ros.formats.tables.layouts import CENTRE_AND_SIZE, CORNERS_IN_ONE_CELL
from tfot_ros.formats.tables.table import Table

LARGEST_FRACTION = 2.0
"""Of the image's side: a normalised box may overhang it, but none in pixels ends so soon."""
_NAMED_NUMBER = re.compile(r"""(\w+)['"]?\s*:\s*([-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?)\s*(?=[,}])""")
_CORNER_KEYS = ("x1", "y1", "x2", "y2")


def box_detections(centres: Array, sizes: Array, scores: Array | None) -> RawDetections:
    """Scores that are all -1 are MOTChallenge's way to give none."""
    if scores is not None and (scores == -1).all():
        scores = None
    return RawDetections(centres, scores=scores, sizes=sizes, kind=DataKind.IMAGE_BOXES)


@np.errstate(all="ignore")  # non-finite detections are the tracker's to drop
def read_boxes(table: Table) -> tuple[Array, Array, Array]:
    """Which rows hold a box; the centres; and the widths and heights."""
    layout = table.layout
    filled = table.filled(layout)
    if layout == CORNERS_IN_ONE_CELL:
        values = _unpacked_corners(table, filled)
    else:
        values = np.column_stack([table.numbers(name, PIXEL_UNITS) for name in layout])
    places, sizes = values[:, :2], values[:, 2:]
    if "width" not in layout:
        sizes = sizes - places
    if (sizes < 0).any():
        row, axis = map(int, np.argwhere(sizes < 0)[0])
        raise table.error(row, _inside_out(table, row, axis))
    return filled, places if layout == CENTRE_AND_SIZE else places + sizes / 2, sizes


@np.errstate(all="ignore")
def are_normalised(centres: Array, sizes: Array) -> bool:
    ends = centres + sizes / 2
    ends = ends[np.isfinite(ends)]
    return bool(len(ends) and 0 < ends.max() < LARGEST_FRACTION)


def _unpacked_corners(table: Table, filled: Array) -> Array:
    """Ultralytics writes a box as one cell, in which each number has its name."""
    cells = table.texts("box")
    corners = np.full((len(cells), 4), math.nan)
    for row in np.flatnonzero(filled).tolist():
        named = dict(_NAMED_NUMBER.findall(cells[row]))
        if named.keys() != set(_CORNER_KEYS):
            raise table.error(
                row,
                f"the box {cells[row][:80]!r} is not like {{'x1': 10, 'y1': 20, 'x2': 50, "
                "'y2': 90}. Give each of its numbers a column, such as left,top,right,bottom",
            )
        corners[row] = [float(named[key]) for key in _CORNER_KEYS]
    return corners


def _inside_out(table: Table, row: int, axis: int) -> str:
    def shown(name: str) -> str:
        return f"{table.heading(name)} is {table.texts(name)[row][:80]}"

    if table.layout == CORNERS_IN_ONE_CELL:
        return f"{shown('box')}, which ends before it starts"
    start, end = table.layout[axis::2]
    if "width" in table.layout:
        return f"{shown(end)}, but a box's {end} cannot be negative"
    right, bottom = table.heading("right"), table.heading("bottom")
    return (
        f"the box ends before it starts: {shown(start)} and {shown(end)}. An image's x runs to "
        f"the right and its y downwards. If the file has sizes in place of the second corner, "
        f"give --columns width={right},height={bottom}"
    )
