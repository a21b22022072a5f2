"""The Matplotlib pieces that still and moving pictures share."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon

from tfot_ros.core.arrays import Array
from tfot_ros.plots import theme
from tfot_ros.plots.run import Stretch
from tfot_ros.plots.timeline import Timeline

DETECTION_GREY, TRUTH_GREY = "0.5", "0.75"
TRUTH_WIDTH, TRACK_WIDTH = 4.5, 1.3
SENSOR_SYMBOL: dict[str, Any] = {"marker": "D", "markersize": 6}
THINNER_FROM = 60
"""With more tracks than this, their lines get thinner."""


def new_figure(width: float, height: float) -> Any:
    """In inches, at 100 pixels each."""
    figure = Figure(figsize=(width, height), dpi=100, constrained_layout=True)
    FigureCanvasAgg(figure)
    return figure


def literal(text: str) -> str:
    """Matplotlib would read what stands between dollar signs as a formula."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def map_shape(limits: Array) -> float:
    """Width over height of a map of these limits, kept from being a strip."""
    width, height = np.ptp(limits, axis=1)
    return float(np.clip(width / height, 0.7, 2.0))


def prepare_map(axes: Any, stretch: Stretch, limits: Array) -> None:
    """Equal scales on both axes, with whichever range is too short for the map's shape widened."""
    shape, middles, spans = map_shape(limits), limits.mean(axis=1), np.diff(limits)[:, 0]
    height = max(abs(spans[0]) / shape, abs(spans[1]))
    halves = np.sign(spans) * [shape * height / 2, height / 2]
    x, y = np.array([middles - halves, middles + halves]).T
    axes.set(xlim=x, ylim=y, xlabel=f"x ({stretch.unit})", ylabel=f"y ({stretch.unit})")
    axes.set_aspect("equal")
    tidy(axes)
    for *centre, radius in stretch.pillars:
        axes.add_patch(Circle((centre[0], centre[1]), radius, color="0.2"))
    for name, corners in stretch.areas:
        axes.add_patch(
            Polygon(corners, fill=False, edgecolor=theme.AREA_COLOURS[name], linestyle="--")
        )
    if len(stretch.background):
        style = {
            "color": theme.BACKGROUND_TINT,
            "markersize": 3,
            "markeredgewidth": 0,
            "zorder": 0.8,
        }
        axes.plot(*stretch.background.T, ".", rasterized=True, scalex=False, scaley=False, **style)


def tidy(axes: Any) -> None:
    axes.grid(color="0.93", linewidth=0.8)
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=9, color="0.6")
    for spine in axes.spines.values():
        spine.set_color("0.6")


def draw_sensors(axes: Any, sensors: Timeline, rows: Array | None = None) -> None:
    """Draw each sensor's path over these rows, and its last pose as a diamond with a heading."""
    length = theme.HEADING_LENGTH * np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1).max()
    style = {"color": theme.SENSOR_COLOUR, "scalex": False, "scaley": False, "zorder": 2.5}
    for path in sensors.paths(rows).values():
        axes.plot(*sensors.positions[path].T, linewidth=0.8, **style)
        position, yaw = sensors.positions[path[-1]], sensors.yaws[path[-1]]
        heading = np.array([position, position + length * np.array([np.cos(yaw), np.sin(yaw)])])
        axes.plot(*heading.T, linewidth=2, markevery=[0], **SENSOR_SYMBOL, **style)


def draw_truth(axes: Any, truth: Timeline, points: Array, rows: Array | None = None) -> None:
    """``points`` has the place on these axes of each row."""
    lines = [points[piece] for path in truth.paths(rows).values() for piece in truth.unbroken(path)]
    style = {"color": TRUTH_GREY, "linewidth": TRUTH_WIDTH, "capstyle": "round", "alpha": 0.7}
    axes.add_collection(LineCollection(lines, zorder=1, **style), autolim=False)


def draw_tracks(axes: Any, tracks: Timeline, points: Array, rows: Array | None = None) -> None:
    """A line for each, dotted across the scans in which it was not reported."""
    paths, lines, bridges = tracks.paths(rows), [], []
    width = TRACK_WIDTH * np.clip(np.sqrt(THINNER_FROM / max(len(paths), 1)), 0.4, 1)
    for identity, path in paths.items():
        pieces = tracks.unbroken(path)
        lines += [(points[piece], theme.colour(identity)) for piece in pieces]
        for before, after in pairwise(pieces):
            bridges.append((points[[before[-1], after[0]]], theme.colour(identity)))
    for drawn, style in ((lines, "solid"), (bridges, "dotted")):
        if drawn:
            segments, colours = zip(*drawn, strict=True)
            collection = LineCollection(
                segments, colors=colours, linewidth=width, linestyle=style, zorder=3
            )
            axes.add_collection(collection, autolim=False)


def draw_heads(axes: Any, tracks: Timeline, rows: Array, size: float) -> None:
    """Draw the tracks of these rows as dots, hollow while coasting, with their boxes."""
    colours = [theme.colour(identity) for identity in tracks.ids[rows].tolist()]
    fills = np.where(tracks.coasting[rows], "white", colours).tolist()
    axes.scatter(*tracks.positions[rows].T, s=size, c=fills, edgecolors=colours, zorder=4)
    draw_boxes(axes, tracks.outlines(rows), edgecolors=colours, linewidth=1, zorder=3)


def draw_boxes(axes: Any, outlines: Array, **style: Any) -> None:
    if np.isfinite(outlines).any():
        axes.add_collection(
            PolyCollection(list(outlines), facecolors="none", **style), autolim=False
        )
