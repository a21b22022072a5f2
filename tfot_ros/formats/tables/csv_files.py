"""The project's CSV files: detections, truth and tracks."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.core.track import Track
from tfot_ros.formats.tables.table import LENGTH_UNITS, SPEED_UNITS, Table, TableOptions


def read_scans(path: Path, options: TableOptions) -> tuple[list[Scan], list[str]]:
    """The scans in order of time, and notes on how the file was read."""
    table = Table(path, options, needs=[("time", "x", "y"), ("time", "range", "bearing")])
    filled, positions = _positions(table)
    rates = table.numbers("range_rate", SPEED_UNITS) if "range_rate" in table else None
    sensors = table.texts("sensor") if "sensor" in table else [""] * len(filled)
    scans = [
        Scan(
            time, positions[rows], sensor=sensor, range_rates=None if rates is None else rates[rows]
        )
        for (time, sensor), rows in _groups(table.times(), sensors, filled)
    ]
    return scans, table.notes


def read_frames(path: Path, options: TableOptions) -> list[Snapshot]:
    """A truth or tracks file, in order of time. Velocities are not read."""
    table = Table(path, options, needs=[("time", "id", "x", "y")])
    filled, positions = _positions(table)
    filled &= np.isfinite(positions).all(axis=1)
    ids = np.array(table.texts("id"))
    return [
        Snapshot(time, ids[rows], positions[rows], np.full_like(positions[rows], np.nan))
        for (time, _), rows in _groups(table.times(), [""] * len(filled), filled)
    ]


def _positions(table: Table) -> tuple[Array, Array]:
    """Which rows hold a position, and the positions."""
    if "x" in table and "y" in table:
        axes = [table.numbers(axis, LENGTH_UNITS) for axis in "xyz" if axis in table]
        return table.filled("xy"), np.column_stack(axes)
    distance, bearing = table.numbers("range", LENGTH_UNITS), table.angles("bearing", "bearing")
    with np.errstate(invalid="ignore"):
        axes = [np.cos(bearing), np.sin(bearing)]
        if "elevation" in table:
            elevation = table.angles("elevation", like="bearing")
            axes = [*(np.cos(elevation) * axis for axis in axes), np.sin(elevation)]
        return table.filled(("range", "bearing")), distance[:, None] * np.column_stack(axes)


def _groups(
    times: Array, sensors: Sequence[str], filled: Array
) -> list[tuple[tuple[float, str], list[int]]]:
    groups: dict[tuple[float, str], list[int]] = {}
    for row, key in enumerate(zip(times.tolist(), sensors, strict=True)):
        groups.setdefault(key, []).extend([row] if filled[row] else [])
    return sorted(groups.items())


def write_scans(stream: TextIO, scans: Sequence[Scan]) -> None:
    has_sensor = any(scan.sensor for scan in scans)
    has_rate = any(scan.range_rates is not None for scan in scans)
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(["time", "x", "y", *["range_rate"] * has_rate, *["sensor"] * has_sensor])
    for scan in scans:
        columns = [scan.positions, *([] if scan.range_rates is None else [scan.range_rates])]
        rows = [_cells(row) for row in np.column_stack(columns)] or [[""] * (2 + has_rate)]
        writer.writerows([scan.time, *row, *[scan.sensor] * has_sensor] for row in rows)


def write_truth(stream: TextIO, frames: Iterable[Snapshot]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(["time", "id", "x", "y", "vx", "vy"])
    for frame in frames:
        states = zip(
            frame.ids.tolist(), np.hstack([frame.positions, frame.velocities]), strict=True
        )
        rows = [[target, *_cells(state)] for target, state in states] or [[""] * 5]
        writer.writerows([frame.time, *row] for row in rows)


class TrackWriter:
    """Every cell is a number that the tracker made, so none can be a spreadsheet's formula."""

    def __init__(self, stream: TextIO, dimensions: int) -> None:
        axes = "xyz"[:dimensions]
        self._writer = csv.writer(stream, lineterminator="\n")
        velocities, deviations = (f"v{axis}" for axis in axes), (f"{axis}_std" for axis in axes)
        self._writer.writerow(["time", "id", *axes, *velocities, *deviations, "coasting"])

    def write(self, tracks: Iterable[Track]) -> None:
        for track in tracks:
            state = [*track.position, *track.velocity, *np.sqrt(track.covariance.diagonal())]
            self._writer.writerow([track.time, track.id, *_cells(state), int(track.coasting)])


def _cells(values: Iterable[float]) -> list[str]:
    return [f"{value:.12g}" for value in values]
