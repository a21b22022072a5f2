"""The front end for plain detections, which those for the other kinds of sensor build on."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.measurements import Measurements, SensorKind
from tfot_ros.core.sensing.checks import check_count
from tfot_ros.core.sensing.conversion import Converter
from tfot_ros.core.track import Attributes, Track
from tfot_ros.formats.raw import RawDetections
from tfot_ros.frontends.filters import Filters
from tfot_ros.frontends.setup import Setup

Poses = Callable[[str, float], Array]
"""A frame and a delay after the scan, in s, to its 4 x 4 pose; or ``TransformError``."""


class FrontEnd:
    """Makes ``Measurements`` of one sensor's raw detections, which it may change in place."""

    KIND: ClassVar = SensorKind()

    def __init__(self, setup: Setup, tracking_frame: str, dimensions: int) -> None:
        self._setup, self._journal = setup, setup.journal
        self._tracking_frame, self._dimensions = tracking_frame, dimensions
        self._converter = Converter(self.KIND, setup.journal.dropped)
        self._has_scores = False
        self.filters = Filters(setup, self.KIND)
        self.traits: frozenset[str] = frozenset()
        """The names in ``objects.TRAITS`` that the last scan's detections had."""
        self.background: Array | None = None
        """The last scan's background returns; None if all of its points were detections."""

    def locate(self, raw: RawDetections, poses: Poses, may_wait: bool) -> None:
        """Give the scan its sensor's pose. After a ``TransformError`` the pipeline calls again, for
        as long as the scan ``may_wait``."""
        if raw.frame != self._tracking_frame:
            raw.sensor_pose = poses(raw.frame, 0.0)

    def measure(self, raw: RawDetections, predictions: Sequence[Track]) -> Measurements:
        """``predictions`` are all tracks after the last scan of any sensor, shown or not."""
        check_count(len(raw))
        self.filters.start(raw)
        attributes = self._prepare(raw)
        rows = self.filters.passing(raw)
        if raw.scores is not None and not self._has_scores:
            # Until a score is not 0, the driver is taken to leave it unfilled.
            self._has_scores = bool((np.abs(raw.scores) > 0).any())
            raw.scores = raw.scores if self._has_scores else None
        chosen = raw if len(rows) == len(raw) else raw.take(rows)
        self.traits = chosen.traits()
        measurements = self._converter.convert(chosen, self._setup.sensor, self._dimensions)
        measurements.row = rows.take(measurements.row)
        if attributes:
            measurements.attributes = by_row(attributes, measurements.row)
        is_inside = self.filters.in_areas(measurements.position, np.ones(len(measurements), bool))
        return measurements.where(is_inside)

    def _prepare(self, raw: RawDetections) -> dict[str, Array]:
        """Bring the positions, sizes and yaws into the form that ``Tracker.update`` takes, still
        in the sensor's frame. Returns the attributes, each (n, k) and NaN where it is unknown."""
        return {}


def by_row(columns: Mapping[str, Array], rows: Array) -> Array:
    """The ``Attributes`` of each of these rows."""
    attributes: list[Attributes] = [{} for _ in rows]
    for name, column in columns.items():
        for own, values in zip(attributes, column[rows].tolist(), strict=True):
            if math.isfinite(sum(values)):
                own[name] = values
    return np.array(attributes, object)
