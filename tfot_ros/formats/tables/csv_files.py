"""The project's CSV files: detections, truth and tracks."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import IO, TextIO

import numpy as np

from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.core.track import Track
from tfot_ros.formats.objects import TRAITS, sides
from tfot_ros.formats.tables.image_boxes import read_boxes
from tfot_ros.formats.tables.layouts import BOXES, POINTS
from tfot_ros.formats.tables.options import TableOptions
from tfot_ros.formats.tables.table import Table
from tfot_ros.formats.tables.unused import other_layout

LONGEST_TEXT = 10_000
_FORMULA = re.compile(r"""(^|[;\t])(?=[\s"]*[-+=@])""")
"""Where a spreadsheet may start a cell, which semicolons and tabs do in some, and see a formula."""


def read_frames(
    path: Path, options: TableOptions, note: Callable[[str], object] = len
) -> list[Snapshot]:
    """A truth or tracks file, in order of time. Velocities, scores and classes are not read.

    ``note`` is told if its points may be meant as boxes.
    """
    table = Table(path, options, (POINTS, *BOXES), needs=["id"], is_strict=False)
    sizes, yaws = table.sizes(), table.yaws()
    if table.layout in BOXES:
        filled, positions, sizes = read_boxes(table)
        sizes = np.where(sizes > 0, sizes, np.nan)
    else:
        filled, positions = table.positions()
    for advice in other_layout(table):
        note(f"{path}: {advice}")
    filled &= np.isfinite(positions).all(axis=1)
    ids, snapshots = np.array(table.texts("id"), object), []
    for (time, _), rows in sorted(table.groups().items()):
        kept = [row for row in rows if filled[row]]
        unknown = np.full_like(positions[kept], np.nan)
        boxes = (None if column is None else column[kept] for column in (sizes, yaws))
        snapshots.append(Snapshot(time, ids[kept], positions[kept], unknown, *boxes))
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
        states = zip(frame.ids, np.hstack([frame.positions, frame.velocities]), strict=True)
        rows = [[target, *_cells(state)] for target, state in states] or [[""] * 5]
        writer.writerows([frame.time, *row] for row in rows)


class TrackWriter:
    """Which columns an input fills is known only at its end, so the rows wait in ``scratch``."""

    def __init__(self, scratch: IO[str], dimensions: int) -> None:
        """There is a z also if any track turns out to have one."""
        self._dimensions = dimensions
        self._scratch, self._writer = scratch, csv.writer(scratch, lineterminator="\n")

    def write(self, tracks: Iterable[Track]) -> None:
        for track in tracks:
            self._dimensions = max(self._dimensions, len(track.position))
            vectors = track.position, track.velocity, np.sqrt(track.covariance.diagonal())
            state = [value for vector in vectors for value in [*vector, None][:3]]
            score, *box = _cells([track.score, *(side or None for side in sides(track)), track.yaw])
            more = [score, as_text(track.class_id or ""), *box, track.detection]
            self._writer.writerow(
                [track.time, track.id, *_cells(state), int(track.coasting), *more]
            )

    def finish(self, stream: TextIO, wanted: Collection[str]) -> None:
        """Write the table, with those of ``TRAITS`` and ``detection`` that are ``wanted``."""
        header = [*_state_columns("xyz"), *TRAITS, "detection"]
        wanted = [*_state_columns("xyz"[: self._dimensions]), *wanted]
        kept = [place for place, name in enumerate(header) if name in wanted]
        self._scratch.seek(0)
        rows = itertools.chain([header], csv.reader(self._scratch))
        csv.writer(stream, lineterminator="\n").writerows([row[p] for p in kept] for row in rows)


def as_text(name: str) -> str:
    """One line that no spreadsheet runs: an apostrophe goes before what could be a formula."""
    name = re.sub(r"[\0\r\n]", " ", name[:LONGEST_TEXT])
    return name if re.fullmatch(r"-\d+", name) else _FORMULA.sub(r"\1'", name)


def _state_columns(axes: str) -> list[str]:
    velocities, deviations = (f"v{axis}" for axis in axes), (f"{axis}_std" for axis in axes)
    return ["time", "id", *axes, *velocities, *deviations, "coasting"]


def _cells(values: Iterable[float | None]) -> list[str]:
    return ["" if value is None else f"{value:.12g}" for value in values]
