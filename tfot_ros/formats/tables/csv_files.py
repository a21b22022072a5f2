"""The project's CSV files: detections, truth and tracks."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.core.track import Track
from tfot_ros.formats.tables.detections import DetectionTable
from tfot_ros.formats.tables.options import TableOptions
from tfot_ros.formats.tables.table import Table


def read_scans(path: Path, options: TableOptions) -> tuple[list[Scan], list[str]]:
    """The scans in order of time, unfiltered, to feed any estimator; and notes on the reading."""
    table, scans = DetectionTable(path, options), []
    for scan in table.scans:
        raw = scan.detections
        scans.append(Scan(scan.time, raw.positions, None, scan.sensor, scan.pose, raw.range_rates))
    return scans, table.notes


def read_frames(path: Path, options: TableOptions) -> list[Snapshot]:
    """A truth or tracks file, in order of time. Velocities are not read."""
    table = Table(path, options, needs=[("id", "x", "y")], is_strict=False)
    filled, positions = table.positions()
    filled &= np.isfinite(positions).all(axis=1)
    ids, snapshots = np.array(table.texts("id")), []
    for (time, _), rows in sorted(table.groups().items()):
        kept = [row for row in rows if filled[row]]
        unknown = np.full_like(positions[kept], np.nan)
        snapshots.append(Snapshot(time, ids[kept], positions[kept], unknown))
    return snapshots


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
