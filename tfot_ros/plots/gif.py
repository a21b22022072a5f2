"""A run as a moving picture."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from tfot_ros.plots import artists, labels
from tfot_ros.plots.run import Stretch

MOST_PICTURES = 150
PICTURE_MS = (40, 100)
"""A picture stays for as long as it did in the run, within these limits."""
LAST_PICTURE_MS = 1500
AFTERGLOW_SCANS = 5
"""Earlier scans' detections stay on, faintly."""
MAXIMUM_COVERAGE = 1
"""Of Pillow's ways to choose a palette, the one that keeps the colours of thin lines."""


def write(path: Path, stretch: Stretch) -> None:
    count = min(len(stretch.times), MOST_PICTURES)
    scans = np.linspace(0, len(stretch.times) - 1, count).round().astype(int)
    step = int(np.clip(1e3 * np.ptp(stretch.times) / max(count - 1, 1), *PICTURE_MS).round(-1))
    first, *others = _pictures(stretch, scans.tolist())
    durations = [step] * len(others) + [LAST_PICTURE_MS]
    first.save(path, "GIF", save_all=True, append_images=others, duration=durations, loop=0)


def _pictures(stretch: Stretch, scans: list[int]) -> Iterator[Image.Image]:
    """The axes are drawn once, and each scan on a copy of them."""
    limits = stretch.limits()
    shape = artists.map_shape(limits)
    height = min(5, 8 / shape)
    figure = artists.new_figure(round(shape * height + 0.8, 1), round(height + 0.9, 1))
    axes, canvas = figure.subplots(), figure.canvas
    artists.prepare_map(axes, stretch, limits)
    axes.set_title(artists.literal(stretch.title), loc="left", fontsize=10)
    canvas.draw()
    background, fixed = canvas.copy_from_bbox(figure.bbox), set(axes.get_children())
    for scan in scans:
        canvas.restore_region(background)
        _draw_scan(axes, stretch, scan)
        moving = [artist for artist in axes.get_children() if artist not in fixed]
        for artist in sorted(moving, key=lambda artist: artist.zorder):
            axes.draw_artist(artist)
            artist.remove()
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3])
        yield picture.quantize(method=MAXIMUM_COVERAGE)


def _draw_scan(axes: Any, stretch: Stretch, scan: int) -> None:
    tracks, truth, detections = stretch.tracks, stretch.truth, stretch.detections
    now = stretch.times[scan]
    for scans_back, opacity in ((AFTERGLOW_SCANS, 0.25), (1, 1.0)):
        since = stretch.times[scan - scans_back] if scan >= scans_back else -np.inf
        before, last = detections.latest(np.array([since, now]))
        points = detections.positions[detections.rows(before + 1, last)]
        axes.scatter(
            *points.T, s=9, c=artists.DETECTION_GREY, alpha=opacity, linewidths=0, zorder=2
        )

    first, last = truth.latest(stretch.times[[max(scan - stretch.trail_scans, 0), scan]])
    current = truth.current(stretch.times[[scan]])[0]
    targets, trails = truth.rows(current, current), truth.rows(first, last)
    trails = trails[np.isin(truth.ids[trails], truth.ids[targets])]
    artists.draw_truth(axes, truth, truth.positions, trails)
    artists.draw_boxes(axes, truth.outlines(targets), edgecolors=artists.TRUTH_GREY, zorder=1)

    sensors = stretch.sensors
    artists.draw_sensors(axes, sensors, sensors.rows(0, sensors.latest(stretch.times[[scan]])[0]))

    heads, trails = tracks.rows(scan, scan), tracks.rows(scan - stretch.trail_scans, scan)
    trails = trails[np.isin(tracks.ids[trails], tracks.ids[heads])]
    artists.draw_tracks(axes, tracks, tracks.positions, trails)
    artists.draw_heads(axes, tracks, heads, size=26)
    labels.draw_labels(axes, tracks, heads[:, None])
    axes.text(1, 1.015, f"{now:.1f} s", transform=axes.transAxes, ha="right", fontsize=10)
