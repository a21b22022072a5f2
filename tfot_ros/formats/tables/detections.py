"""Read a table of detections as scans."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from tfot_ros.core.arrays import Array, padded
from tfot_ros.core.errors import InputError
from tfot_ros.formats.raw import DataKind, RawDetections
from tfot_ros.formats.tables.classes import read_classes
from tfot_ros.formats.tables.columns import INTENSITY_UNITS, LENGTH_UNITS, SCORE_UNITS, SPEED_UNITS
from tfot_ros.formats.tables.image_boxes import are_normalised, box_detections, read_boxes
from tfot_ros.formats.tables.layouts import BOXES, POINTS, POLAR
from tfot_ros.formats.tables.options import TableOptions
from tfot_ros.formats.tables.table import Table
from tfot_ros.formats.tables.unused import unused_note

MOST_SKIPPED_FRAMES = 1_000_000
LONGEST_EMPTY_START = 10_000
"""In frames. A table that starts later is taken for a part of a longer recording."""


class DetectionTable:
    """The scans in order of time, and notes on how the file was read."""

    def __init__(self, path: Path, options: TableOptions) -> None:
        self._table = table = Table(path, options, (POINTS, POLAR, *BOXES))
        self.notes = table.notes
        self.is_polar = table.layout == POLAR
        filled, detections = self._boxes() if table.layout in BOXES else self._points()
        groups = table.groups(by="sensor")
        is_chosen = "class" in options.headings()
        detections.classes = read_classes(table, groups.values(), is_chosen)
        if table.layout not in BOXES:
            detections.kind = _kind_of(detections)
        self._detections = detections
        self.dimensions: int = detections.positions.shape[1]
        self.traits = self._detections.traits()
        if self._detections.scores is not None:
            self.traits |= {"score"}
        self._places = table.extra("sensor_x", self._sensor_places)
        if options.frame_rate:
            groups = self._skipped_frames(groups, options.frame_rate) | groups
        self.scans = [
            self._scan(time, sensor, np.array(rows, int), filled)
            for (time, sensor), rows in sorted(groups.items())
            # PlotJuggler gives the messages of other topics rows too, which are no empty scans.
            if table.heading("time") != "__time" or filled[rows].any()
        ]
        self._fill_in_poses()
        if unused := unused_note(table):
            self.notes.append(unused)

    def _points(self) -> tuple[Array, RawDetections]:
        """Which rows hold one, and all the rows."""
        table = self._table
        filled, positions = self._polar_positions() if self.is_polar else table.positions()
        return filled, RawDetections(
            positions,
            range_rates=table.numbers("range_rate", SPEED_UNITS) if "range_rate" in table else None,
            scores=self._scores(),
            sizes=table.sizes(),
            yaws=table.yaws(),
            intensities=table.extra(
                "intensity", lambda: table.numbers("intensity", INTENSITY_UNITS)
            ),
        )

    def _boxes(self) -> tuple[Array, RawDetections]:
        """Likewise."""
        filled, centres, sizes = read_boxes(self._table)
        unit = "in pixels"
        if are_normalised(centres, sizes):
            unit = (
                "normalised to 0..1. The tracks, and any length that you give, are in fractions of "
                "the image too, even where a picture says px"
            )
        self.notes.append(f"{self._table.path}: read as image boxes, {unit}")
        return filled, box_detections(centres, sizes, self._scores())

    def _scores(self) -> Array | None:
        return self._table.extra("score", lambda: self._table.numbers("score", SCORE_UNITS))

    def _polar_positions(self) -> tuple[Array, Array]:
        table = self._table
        distance, bearing = table.numbers("range", LENGTH_UNITS), table.angles("bearing", "bearing")
        with np.errstate(invalid="ignore"):
            axes = [np.cos(bearing), np.sin(bearing)]
            if "elevation" in table:
                elevation = table.angles("elevation", like="bearing")
                axes = [*(np.cos(elevation) * axis for axis in axes), np.sin(elevation)]
            return table.filled(("range", "bearing")), distance[:, None] * np.column_stack(axes)

    def _sensor_places(self) -> Array:
        table = self._table
        if "sensor_y" not in table:
            raise InputError(f"{table.path} has no column sensor_y")
        names = [f"sensor_{axis}" for axis in "xyz"[: self.dimensions] if f"sensor_{axis}" in table]
        return padded(np.column_stack([table.numbers(name, LENGTH_UNITS) for name in names]), (3,))

    def _skipped_frames(
        self, groups: dict[tuple[float, str], list[int]], rate: float
    ) -> dict[tuple[float, str], list[int]]:
        """An empty scan for each number from a sensor's first to its last.

        Image boxes come from a video, which ran from frame 1 even if nothing was seen at first.
        """
        frames: dict[str, list[int]] = {}
        for time, sensor in groups:
            frames.setdefault(sensor, []).append(round(time * rate))
        skipped = sum(max(numbers) + 1 - min(numbers) - len(numbers) for numbers in frames.values())
        if skipped > MOST_SKIPPED_FRAMES:
            raise InputError(
                f"{self._table.path}: {skipped} frame numbers are skipped. "
                "Is that column a time? Then leave out --frame-rate"
            )
        for numbers in frames.values():
            if self._table.layout in BOXES and 1 < min(numbers) <= LONGEST_EMPTY_START:
                numbers.append(1)
        return {
            (number / rate, sensor): []
            for sensor, numbers in frames.items()
            for number in range(min(numbers), max(numbers))
        }

    def _scan(self, time: float, sensor: str, rows: Array, filled: Array) -> RawDetections:
        scan = self._detections.take(rows[filled[rows]])
        scan.time, scan.sensor = time, sensor
        if self._places is not None:
            places = self._places[rows]
            for place in places[np.isfinite(places).all(axis=1)][:1]:
                self._put_sensor_at(place, scan)
        return scan

    def _fill_in_poses(self) -> None:
        """Where a scan does not say, its sensor is between the places that other scans give."""
        for sensor in {scan.sensor for scan in self.scans if scan.sensor_pose is not None}:
            scans = [scan for scan in self.scans if scan.sensor == sensor]
            known = [[s.time, *s.sensor_pose[:3, 3]] for s in scans if s.sensor_pose is not None]
            times, *axes = np.array(known).T.copy()
            for scan in scans:
                if scan.sensor_pose is None:
                    place = np.array([np.interp(scan.time, times, axis) for axis in axes])
                    self._put_sensor_at(place, scan)

    def _put_sensor_at(self, place: Array, scan: RawDetections) -> None:
        scan.sensor_pose = np.eye(4)
        scan.sensor_pose[:3, 3] = place
        if not self.is_polar:  # a range is from the sensor already
            scan.positions = scan.positions - place[: self.dimensions]


def _kind_of(rows: RawDetections) -> DataKind:
    """A table that has no image boxes tells its kind only by its columns."""
    if rows.sizes is None:
        is_bare = rows.scores is None and rows.classes is None
        return DataKind.RETURNS if is_bare else DataKind.POINTS
    is_flat = rows.positions.shape[1] == rows.sizes.shape[1] == 2
    could_be_image = is_flat and rows.yaws is None and rows.range_rates is None
    return DataKind.FLAT_BOXES if could_be_image else DataKind.BOXES
