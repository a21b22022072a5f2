"""The input filters: which of a sensor's detections are tracked at all."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.declaration import NO_POLYGON
from tfot_ros.core.measurements import SensorKind
from tfot_ros.formats.raw import DataKind, RawDetections
from tfot_ros.frontends.setup import InputConfig, Setup

MOST_NAMED = 10
"""The log names at most this many of the classes that are dropped."""


class Filters:
    """Each detection that is dropped counts under the first test that it fails.

    Each comparison lets NaN pass: no score is not a low score.
    """

    def __init__(self, setup: Setup, kind: SensorKind) -> None:
        self._setup, self._journal, self._kind = setup, setup.journal, kind
        self._is_kept = np.zeros(0, bool)
        self._named: set[str] = set()
        self.emptied_by = ""
        """The cause under which the last detection of a scan was dropped, until one is kept."""

    def start(self, raw: RawDetections) -> None:
        """Begin with a scan, less the rows that are no detections."""
        self._is_kept = np.ones(len(raw), bool)
        if not len(raw):
            return
        self.emptied_by = ""
        self._note_idle_network()
        if raw.kind is not DataKind.BEAMS:  # drivers pad their arrays with zeros
            is_filled: Any = raw.positions.any(axis=1)
            if raw.covariances is not None:
                is_filled |= raw.covariances.any(axis=(1, 2))
            if not is_filled.all():
                self._journal.note("a detection at exactly 0 on every axis counts as unfilled")
                self.require("unfilled detections", is_filled)
        if raw.is_predicted is not None:
            self.require("objects that the driver only predicts", ~raw.is_predicted)

    def require(self, cause: str, passes: Array) -> None:
        if count := int(np.count_nonzero(self._is_kept & ~passes)):
            self._journal.count(cause, count)
            self._is_kept = self._is_kept & passes
            self.emptied_by = "" if self._is_kept.any() else cause

    def passing(self, raw: RawDetections) -> Array:
        """The rows that also pass the settings on range, class and score."""
        config = self._setup.config
        if config.min_range or config.max_range:
            distance = np.hypot.reduce(raw.positions, axis=1)
            is_outside = (distance < config.min_range) | (distance > (config.max_range or np.inf))
            self.require("detections outside min_range and max_range", ~is_outside)
        if config.classes and len(raw):
            if raw.classes is None:
                self._journal.note("classes has no effect on an input that has none", True)
            else:
                numbers = raw.classes if raw.class_numbers is None else raw.class_numbers
                pairs = zip(raw.classes, numbers, strict=True)
                is_listed = np.array([not set(pair).isdisjoint(config.classes) for pair in pairs])
                self.require("detections outside classes", is_listed)
                self._name_dropped(set(raw.classes[~is_listed]))
        if config.min_score and len(raw):
            if raw.scores is None or np.isnan(raw.scores).any():
                self._journal.note("min_score has no effect on detections that have no score")
            if raw.scores is not None:
                self.require("detections under min_score", ~(raw.scores < config.min_score))
        return np.flatnonzero(self._is_kept)

    def in_areas(self, points: Array, is_kept: Array) -> Array:
        """Which of these points in the tracking frame are kept so far, and pass the areas too."""
        config, self._is_kept = self._setup.config, is_kept
        if config.include_area != NO_POLYGON:
            self.require("detections outside include_area", _is_inside(points, config.include_area))
        if config.exclude_area != NO_POLYGON:
            self.require("detections in exclude_area", ~_is_inside(points, config.exclude_area))
        return self._is_kept

    def _note_idle_network(self) -> None:
        config = self._setup.config
        if config.network_size and not self._kind.is_projected:
            self._journal.note(
                "network_width and network_height have no effect but on image boxes that "
                "tracking_frame puts on the ground",
                is_warning=True,
            )
        elif not config.network_size and config.network_fit != InputConfig.network_fit:
            self._journal.note("network_fit has no effect without network_width", is_warning=True)

    def _name_dropped(self, classes: set[str]) -> None:
        """So that a class that is only spelt otherwise does not vanish unseen."""
        for name in sorted(classes - self._named)[: MOST_NAMED - len(self._named)]:
            self._named.add(name)
            kept = ", ".join(map(repr, self._setup.config.classes))
            self._journal.note(f"dropping the class {name[:60]!r}: classes keeps {kept}")


def _is_inside(points: Array, polygon: tuple[float, ...]) -> Array:
    """Whether a ray from each point along x crosses an odd number of the edges."""
    corners, (x, y) = np.reshape(polygon, (-1, 2)).tolist(), points.T[:2]
    is_inside = np.zeros(len(points), bool)
    for (x1, y1), (x2, y2) in pairwise([*corners, corners[0]]):
        is_inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) / (y2 - y1) * (x2 - x1))
    return is_inside
