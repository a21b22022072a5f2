"""Matplotlib figures of a run, and of OSPA against time. It is loaded only to draw one."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.snapshot import Snapshot

_COLOURS = {"adaptive": "C3", "paper": "C0", "paper-gate6": "C9", "linear": "C2", "extended": "C2",
            "unscented": "C8", "particle": "C4", "unscented-all-births": "C5"}  # fmt: skip


def scene(
    title: str,
    detections: Sequence[Array],
    estimates: Mapping[str, Sequence[Snapshot]],
    truth: Sequence[Snapshot] = (),
) -> Any:
    """From above. One method's tracks get a colour and a number each; several get a colour each."""
    figure = _figure(7.5, 7)
    axes = figure.subplots()
    points = np.concatenate([np.empty((0, 2)), *(scan[:, :2] for scan in detections)])
    axes.plot(*points.T, ".", color="0.7", markersize=3, label="detections", rasterized=True)
    for path_of_target in _paths(sorted(truth, key=lambda frame: frame.time)).values():
        axes.plot(*path_of_target.T, color="black", linewidth=4, alpha=0.25, label="truth")
    for method, frames in estimates.items():
        for index, (track, line) in enumerate(_paths(frames).items()):
            colour = _COLOURS.get(method, f"C{(index + 3) % 7}")
            axes.plot(
                *line.T,
                "-o",
                color=colour,
                linewidth=1.3,
                markersize=4,
                markevery=[0],
                label=method,
            )
            if len(estimates) == 1:
                axes.annotate(str(track), line[0], (4, 4), textcoords="offset points", color=colour)
    handles, labels = axes.get_legend_handles_labels()
    first = {label: handles[labels.index(label)] for label in labels}
    axes.legend(first.values(), first.keys(), loc="upper left")
    axes.set(title=title.replace("$", r"\$"), xlabel="x", ylabel="y")
    axes.set_aspect("equal", adjustable="datalim")
    return figure


def ospa_curves(cells: Mapping[str, Mapping[str, tuple[list[float], list[float]]]]) -> Any:
    """A panel for each cell, and in it each method's times and mean OSPA."""
    columns = min(len(cells), 4)
    rows = math.ceil(len(cells) / columns)
    figure = _figure(max(3.8 * columns, 7), max(3 * rows, 4.5))
    has_legend: set[tuple[str, ...]] = set()
    for index, (title, curves) in enumerate(cells.items(), 1):
        axes = figure.add_subplot(rows, columns, index)
        for method, (times, ospa) in curves.items():
            axes.plot(times, ospa, color=_COLOURS[method], linewidth=1.2, label=method)
        axes.set_yscale("symlog", linthresh=10)
        axes.set(xlabel="time (s)", ylabel="mean OSPA (m)", ylim=(0, None))
        axes.set_title(title, fontsize=10)
        if tuple(curves) not in has_legend:
            has_legend.add(tuple(curves))
            axes.legend(fontsize=8, ncol=2, loc="lower center")
    return figure


def _paths(frames: Sequence[Snapshot]) -> dict[Any, Array]:
    paths: dict[Any, list[Array]] = {}
    for frame in frames:
        for identity, position in zip(frame.ids.tolist(), frame.positions, strict=True):
            paths.setdefault(identity, []).append(position[:2])
    return {identity: np.array(points) for identity, points in paths.items()}


def _figure(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), constrained_layout=True)
