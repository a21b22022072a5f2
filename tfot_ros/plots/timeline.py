"""Snapshots laid end to end, so that a picture can take any span of them at once."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.config import LONGEST_TEXT
from tfot_ros.core.snapshot import Snapshot

SAME_TIME = 1e-3
"""In s. Two sources may round one scan's time differently."""
FARTHEST = 1e15
"""No plotting library copes with coordinates near the largest float."""


class Timeline:
    """A row for each object in each scan. Scan i has the rows from ``starts[i]`` to the next's."""

    def __init__(self, snapshots: Iterable[Snapshot], origin: float) -> None:
        """Times are counted from ``origin``."""
        scans = sorted(map(_drawable, snapshots), key=lambda scan: scan.time)
        counts = np.array([len(scan.ids) for scan in scans], int)
        self.scan_times = np.array([scan.time for scan in scans]) - origin
        self.starts = np.concatenate([[0], np.cumsum(counts)])
        self.scans = np.repeat(np.arange(len(scans)), counts)
        self.times = self.scan_times[self.scans]

        filled = [scan for scan in scans if len(scan.ids)]
        self.ids, self.classes = _texts(filled, "ids"), _texts(filled, "classes")
        self.positions, self.sizes = _numbers(filled, "positions", 2), _numbers(filled, "sizes", 3)
        velocities = _numbers(filled, "velocities", 3)
        self.speeds = np.hypot(np.hypot(*velocities.T[:2]), np.nan_to_num(velocities[:, 2]))
        self.yaws, self.scores = (_numbers(filled, name, 1)[:, 0] for name in ("yaws", "scores"))
        self.coasting = _numbers(filled, "coasting", 1)[:, 0] > 0

    def __len__(self) -> int:
        return len(self.times)

    def rows(self, first_scan: int, last_scan: int) -> Array:
        return np.arange(self.starts[max(first_scan, 0)], self.starts[last_scan + 1])

    def latest(self, times: Array) -> Array:
        """The last scan at or before each time, or -1."""
        return np.searchsorted(self.scan_times, times + SAME_TIME) - 1

    def current(self, times: Array) -> Array:
        """The same, but -1 if the next scan is overdue: a file may leave out its empty scans."""
        latest = self.latest(times)
        if not len(self.scan_times):
            return latest
        steps = np.diff(np.unique(self.scan_times))
        usual_step = np.median(steps) if len(steps) else 0.0
        is_fresh = times - self.scan_times[latest] < max(usual_step - SAME_TIME, SAME_TIME)
        return np.where(is_fresh, latest, -1)

    def paths(self, rows: Array | None = None) -> dict[str, Array]:
        """These rows, or all, by identity."""
        rows = np.arange(len(self)) if rows is None else rows
        rows = rows[np.argsort(self.ids[rows], kind="stable")]
        ids, firsts = np.unique(self.ids[rows], return_index=True)
        return dict(zip(ids.tolist(), np.split(rows, firsts)[1:], strict=True))

    def unbroken(self, path: Array) -> list[Array]:
        """One identity's rows, split where scans went by without it."""
        return np.split(path, np.flatnonzero(np.diff(self.scans[path]) > 1) + 1)

    def outlines(self, rows: Array) -> Array:
        """As ``Snapshot.outlines``."""
        positions = self.positions[rows]
        return Snapshot(0, rows, positions, positions, self.sizes[rows], self.yaws[rows]).outlines()


def _drawable(snapshot: Snapshot) -> Snapshot:
    is_near = np.abs(snapshot.positions[:, :2]).max(axis=1) < FARTHEST
    return snapshot if is_near.all() else snapshot.where(is_near)


def _texts(scans: list[Snapshot], name: str) -> Array:
    texts: list[str] = []
    for scan in scans:
        column = getattr(scan, name)
        texts += [""] * len(scan.ids) if column is None else map(str, column.tolist())
    return np.array([text[:LONGEST_TEXT] for text in texts], object)


def _numbers(scans: list[Snapshot], name: str, width: int) -> Array:
    """(rows, width), with NaN for all that a scan does not give."""
    table, row = np.full((sum(len(scan.ids) for scan in scans), width), np.nan), 0
    for scan in scans:
        count, column = len(scan.ids), getattr(scan, name)
        if column is not None:
            column = column.reshape(count, -1)[:, :width]
            table[row : row + count, : column.shape[1]] = column
        row += count
    return table
