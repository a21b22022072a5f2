"""Still pictures: one run, several methods on one run, and OSPA against time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from tfot_ros.core.arrays import Array
from tfot_ros.plots import artists, labels, theme
from tfot_ros.plots.run import Run, Stretch, View

MOST_DOTS = 100_000
"""More detections than this are thinned evenly."""
LEGEND: dict[str, Any] = {"fontsize": 8, "ncol": 3, "frameon": False}
METHOD_COLOURS = {
    "adaptive": "C3", "paper": "C0", "paper-gate6": "C9", "linear": "C2", "extended": "C2",
    "unscented": "C8", "particle": "C4", "unscented-all-births": "C5",
}  # fmt: skip


def overview(stretch: Stretch) -> Any:
    """A map, and beside it x, y and the counts of tracks and detections against time."""
    limits = stretch.limits()
    map_width = min(6.3 * artists.map_shape(limits), 9.0) + 0.7
    figure = artists.new_figure(map_width + 6, 7.2)
    grid = figure.add_gridspec(3, 2, width_ratios=[map_width, 6], height_ratios=[3, 3, 1.4])
    map_axes, counts = figure.add_subplot(grid[:, 0]), figure.add_subplot(grid[2, 1])
    _draw_map(map_axes, stretch, limits)
    map_axes.set_title(artists.literal(stretch.heading), loc="left")
    _draw_legend(map_axes, stretch)
    for axis in (0, 1):
        axes = figure.add_subplot(grid[axis, 1], sharex=counts)
        _draw_against_time(axes, stretch, axis)
        axes.set(ylim=limits[axis], ylabel=f"{'xy'[axis]} ({stretch.unit})")
        axes.tick_params(labelbottom=False)
    _draw_counts(counts, stretch)
    _label(figure, [(map_axes, stretch)])
    return figure


def comparison(title: str, runs: Sequence[Run]) -> Any:
    """A map for each run, all to one scale."""
    stretches = [Stretch(run, View()) for run in runs]
    corners = np.concatenate([stretch.limits() for stretch in stretches], axis=1)
    limits = np.array([corners.min(axis=1), corners.max(axis=1)]).T
    rows = math.ceil(len(runs) / 4)
    columns = math.ceil(len(runs) / rows)
    figure = artists.new_figure(columns * (3.9 * artists.map_shape(limits) + 0.8), 4.7 * rows + 0.3)
    figure.suptitle(artists.literal(title))
    maps = [(figure.add_subplot(rows, columns, i), each) for i, each in enumerate(stretches, 1)]
    for axes, stretch in maps:
        _draw_map(axes, stretch, limits)
        axes.set_title(artists.literal(stretch.heading), fontsize=10)
    _draw_legend(*maps[0])
    _label(figure, maps)
    return figure


def ospa_curves(
    cells: Mapping[str, Mapping[str, tuple[list[float], list[float]]]], cutoff: float
) -> Any:
    """A panel for each cell, and in it each method's times and mean OSPA."""
    columns = min(len(cells), 4)
    rows = math.ceil(len(cells) / columns)
    figure = artists.new_figure(max(3.8 * columns, 7), max(3 * rows, 4.5))
    has_legend: set[tuple[str, ...]] = set()
    for index, (title, curves) in enumerate(cells.items(), 1):
        axes = figure.add_subplot(rows, columns, index)
        for method, (times, ospa) in curves.items():
            axes.plot(times, ospa, color=METHOD_COLOURS.get(method), linewidth=1.2, label=method)
        axes.set_yscale("symlog", linthresh=cutoff / 100)
        axes.set(xlabel="time (s)", ylabel="mean OSPA (m)", ylim=(0, None))
        axes.set_title(title, fontsize=10)
        artists.tidy(axes)
        if tuple(curves) not in has_legend:
            has_legend.add(tuple(curves))
            axes.legend(fontsize=8, ncol=2, loc="lower center")
    return figure


def _draw_map(axes: Any, stretch: Stretch, limits: Array) -> None:
    artists.prepare_map(axes, stretch, limits)
    _draw_detections(axes, stretch.detections.positions)
    artists.draw_sensors(axes, stretch.sensors)
    artists.draw_truth(axes, stretch.truth, stretch.truth.positions)
    artists.draw_tracks(axes, stretch.tracks, stretch.tracks.positions)
    ends = np.array([path[-1] for path in stretch.tracks.paths().values()], int)
    artists.draw_heads(
        axes, stretch.tracks, ends, size=14 if len(ends) < artists.THINNER_FROM else 7
    )


def _draw_against_time(axes: Any, stretch: Stretch, axis: int) -> None:
    detections, truth, tracks = (
        np.column_stack([objects.times, objects.positions[:, axis]])
        for objects in (stretch.detections, stretch.truth, stretch.tracks)
    )
    _draw_detections(axes, detections)
    artists.draw_truth(axes, stretch.truth, truth)
    artists.draw_tracks(axes, stretch.tracks, tracks)
    artists.tidy(axes)


def _draw_detections(axes: Any, points: Array) -> None:
    """The more there are, the fainter each, so that where they crowd still shows."""
    points = points[:: len(points) // MOST_DOTS + 1]
    opacity = np.clip(25 / math.sqrt(len(points) + 1), 0.08, 0.6)
    style = {"color": artists.DETECTION_GREY, "markersize": 4, "markeredgewidth": 0, "zorder": 2}
    axes.plot(*points.T, ".", alpha=opacity, rasterized=True, **style)


def _draw_counts(axes: Any, stretch: Stretch) -> None:
    for objects, name, colour in (
        (stretch.detections, stretch.points, "0.7"),
        (stretch.tracks, "tracks", theme.COLOURS[0]),
    ):
        counts = np.diff(objects.starts)
        axes.step(objects.scan_times, counts, where="post", color=colour, linewidth=1, label=name)
    axes.set(xlabel=stretch.time_label, ylabel="count", ylim=(0, None))
    axes.margins(x=0.01)
    axes.yaxis.get_major_locator().set_params(integer=True, nbins=4)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, **LEGEND)
    artists.tidy(axes)


def _draw_legend(axes: Any, stretch: Stretch) -> None:
    keys: dict[str, dict[str, Any]] = {
        stretch.points: {"color": artists.DETECTION_GREY, "marker": ".", "linestyle": ""},
        "a track, and its end": {"color": theme.COLOURS[0], "marker": "o", "markersize": 3.5},
    }
    if len(stretch.truth):
        keys["truth"] = {"color": artists.TRUTH_GREY, "linewidth": artists.TRUTH_WIDTH}
    if len(stretch.background):
        keys["background"] = {"color": theme.BACKGROUND_TINT, "marker": "s", "linestyle": ""}
    if len(stretch.sensors):
        keys["sensor"] = {"color": theme.SENSOR_COLOUR, "linewidth": 0.8, **artists.SENSOR_SYMBOL}
    for name, _ in stretch.areas:
        keys[name] = {"color": theme.AREA_COLOURS[name], "linestyle": "--", "linewidth": 1}
    handles = [Line2D([], [], label=name, **style) for name, style in keys.items()]
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.1), **LEGEND)


def _label(figure: Any, maps: Sequence[tuple[Any, Stretch]]) -> None:
    """Last of all, since where a label fits depends on the layout."""
    avoid = labels.track_pixels(figure)
    for axes, stretch in maps:
        longest_first = sorted(stretch.tracks.paths().values(), key=len, reverse=True)
        anchors = (path[np.linspace(len(path) - 1, 0, 6).astype(int)] for path in longest_first)
        labels.draw_labels(axes, stretch.tracks, anchors, avoid)
