"""Name tracks on a Matplotlib map, where a name hides neither another name nor the tracks."""

from __future__ import annotations

import itertools
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from tfot_ros.core.arrays import Array
from tfot_ros.plots.artists import literal
from tfot_ros.plots.theme import LONGEST_CLASS, colour
from tfot_ros.plots.timeline import Timeline

MOST_TRIED = 200
MOST_LABELS = 40
GAP = 4
"""Pixels between a label and its track."""
MOST_COVERED = 0.06
"""The share of a label's area that may lie on tracks."""


def track_pixels(figure: Any) -> Array:
    """Draw the figure, and say which pixels [x, y] are coloured: all else is grey."""
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3]
    return np.ptp(pixels, axis=2).T > 40


def draw_labels(
    axes: Any, tracks: Timeline, anchors: Iterable[Sequence[int]], avoid: Array | None = None
) -> None:
    """Name each track beside the first of its anchor rows that has room, or else not at all.

    The figure must have been laid out. ``avoid`` is from ``track_pixels``.
    """
    taken: list[Any] = []

    def has_room(box: Any) -> bool:
        is_inside = axes.bbox.contains(*box.p0) and axes.bbox.contains(*box.p1)
        if not is_inside or box.padded(2).count_overlaps(taken):
            return False
        left, bottom, right, top = box.extents.astype(int)
        return avoid is None or avoid[left : right + 1, bottom : top + 1].mean() <= MOST_COVERED

    for rows in itertools.islice(anchors, MOST_TRIED):
        label = _new_label(axes, tracks, rows[0])
        width, height = label.get_window_extent(axes.figure.canvas.get_renderer()).size
        places = (
            Bbox.from_bounds(x + right, y + up, width, height)
            for x, y in axes.transData.transform(tracks.positions[rows])
            for up in (GAP, -GAP - height)
            for right in (GAP, -GAP - width)
        )
        if place := next(filter(has_room, places), None):
            label.set_position(axes.transData.inverted().transform(place.p0))
            taken.append(place)
        else:
            label.remove()
        if len(taken) == MOST_LABELS:
            break


def _new_label(axes: Any, tracks: Timeline, row: int) -> Any:
    identity = str(tracks.ids[row])
    return axes.text(
        *tracks.positions[row],
        literal(f"{identity} {_shortened(tracks.classes[row])}".strip()),
        color=colour(identity),
        fontsize=8,
        verticalalignment="bottom",
        path_effects=[withStroke(linewidth=2, foreground="white")],
        in_layout=False,
        zorder=5,
    )


def _shortened(text: str) -> str:
    """The text, cut with an ellipsis if too long. A combining accent stays with its letter."""
    starts = [place for place, code in enumerate(text) if unicodedata.category(code)[0] != "M"]
    return text if len(starts) <= LONGEST_CLASS else f"{text[: starts[LONGEST_CLASS - 1]]}…"
