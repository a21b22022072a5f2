"""Send a table's scans down the pipeline."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.config import MAX_SENSORS
from tfot_ros.core.engine import Engine
from tfot_ros.core.errors import InputError, TransformError
from tfot_ros.formats.messages.stamps import from_seconds
from tfot_ros.formats.tables.box_files import read_box_file
from tfot_ros.formats.tables.detections import DetectionTable
from tfot_ros.formats.tables.options import TableOptions
from tfot_ros.journal import Journal
from tfot_ros.pipeline.clock import Timing
from tfot_ros.pipeline.output import Contents, Output
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.pipeline import Pipeline

EMPTY_RING, EMPTY_SHARE = 50.0, 1 / 4
"""No detection within so many m of the origin, nor this share of the farthest range, is odd."""


class TableReplay:
    def __init__(
        self,
        path: Path,
        options: TableOptions,
        parameters: Parameters,
        journal: Journal,
        engine_type: type[Engine] = Engine,
    ) -> None:
        self.box_file = None if options.columns else read_box_file(path, options.frame_rate)
        """The input, if it is MOTChallenge's or KITTI's."""
        self._table, self._journal = self.box_file or DetectionTable(path, options), journal
        self.pipeline = Pipeline(parameters, _no_transform, journal, engine_type=engine_type)
        self.pipeline.contents = Contents(self._table.traits)
        self.scan_count = len(self._table.scans)
        for text in self._table.notes:
            journal.note(text)
        if self._table.dimensions < parameters.tracker.dimensions:
            raise InputError(f"{path} has no column z beside x and y, which --dimensions 3 needs")
        if not self.box_file:
            self._note_untracked(path, parameters)
        sensors = {scan.sensor for scan in self._table.scans}
        if len(sensors) > MAX_SENSORS:
            raise InputError(f"{path} has {len(sensors)} sensors, over the limit of {MAX_SENSORS}")
        if len(sensors) > 1:
            journal.note(f"{path} has the sensors {', '.join(map(repr, sorted(sensors)))}")
        for name in sorted(parameters.sensors.keys() - sensors):
            journal.note(f"the settings of {name!r} have no effect: no row has that sensor", True)
        for name in sorted(sensors):
            self._check_origin(name, parameters)

    def outputs(self, advance: Callable[[], object]) -> Iterator[Output]:
        """``advance`` is called for each scan read."""
        frame = self.pipeline.frame or "map"
        for scan in self._table.scans:
            scan.frame, stamp = frame, from_seconds(scan.time)
            self.pipeline.queue(scan.sensor, Timing(stamp, stamp), scan)
            advance()
            yield from self.pipeline.drain(None)

    def _note_untracked(self, path: Path, parameters: Parameters) -> None:
        """These are read, and may pass a filter, but reach the tracks only with a setting."""
        if self._table.dimensions > parameters.tracker.dimensions:
            self._journal.note(f"{path}: the tracks have no z unless you give --dimensions 3")
        scans = self._table.scans
        radars = {scan.sensor for scan in scans if scan.range_rates is not None}
        if radars and not any(parameters.sensor(name).range_rate_std for name in radars):
            self._journal.note(
                f"{path}: range_rate does not correct the tracks unless you give --range-rate-std"
            )

    def _check_origin(self, sensor: str, parameters: Parameters) -> None:
        """Polar noise and the range filters take a sensor with no place to be at the origin."""
        config = parameters.input(sensor)
        matters = parameters.sensor(sensor).is_polar or config.min_range or config.max_range
        if not matters or self._table.is_polar:
            return
        scans = [s for s in self._table.scans if s.sensor == sensor and s.sensor_pose is None]
        if scans and _is_far_from_origin(np.vstack([scan.positions for scan in scans])):
            self._journal.note(
                "ranges and bearings are taken from the origin, which is far from all detections"
                f"{f' of {sensor!r}' if sensor else ''}. If the positions are in a fixed frame, "
                "give the sensor's place in the columns sensor_x and sensor_y",
                is_warning=True,
            )


def _is_far_from_origin(positions: Array) -> bool:
    """Most sensors see things near them too, so a wide empty ring about the origin is a sign."""
    with np.errstate(all="ignore"):
        ranges = np.hypot.reduce(positions, axis=1)
    ranges = ranges[np.isfinite(ranges) & (ranges > 0)]
    nearest, farthest = np.quantile(ranges, [0.01, 0.99]) if len(ranges) else (0, 0)
    return bool(nearest > max(EMPTY_RING, EMPTY_SHARE * farthest))


def _no_transform(target: str, source: str, stamp: int) -> Array:
    raise TransformError("a table has no transforms")
