"""Choose which of an input's raw detections are tracked, and at which positions."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array, padded
from tfot_ros.core.declaration import NO_POLYGON
from tfot_ros.formats.raw import RawDetections
from tfot_ros.pipeline.ground import Ground
from tfot_ros.pipeline.journal import Journal
from tfot_ros.pipeline.parameters import InputConfig

UNFILLED = "unfilled detections"
MOST_NAMED = 10
"""Of the classes that are dropped, in the log."""


class Selector:
    def __init__(self, config: InputConfig, journal: Journal) -> None:
        self.config, self._journal = config, journal
        self.ground = Ground(journal)
        self.emptied_by = ""
        """The cause under which the last detection of a scan was dropped, until one is kept."""
        self._has_result_positions = self._has_orientations = self._has_scores = False
        self._named: set[str] = set()

    @np.errstate(all="ignore")  # non-finite detections are the tracker's to drop
    def select(self, raw: RawDetections, pose: Array | None) -> tuple[RawDetections, Array]:
        """The detections to track, and their rows in ``raw``.

        With a ``pose``, image boxes are put on the ground.
        """
        raw = self._without_idle_orientations(self._with_chosen_positions(raw))
        if raw.covariances is not None and not raw.covariances.any():
            raw = replace(raw, covariances=None)
        tests = {} if raw.delays is not None else {UNFILLED: _is_filled(raw)}
        if tests and not tests[UNFILLED].all():
            self._journal.note("a detection at exactly 0 on every axis counts as unfilled")
        if raw.is_predicted is not None:
            tests["objects that the driver only predicts"] = ~raw.is_predicted
        is_grounded = raw.is_in_image and pose is not None and self.ground.camera is not None
        self._note_idle_network(is_grounded or not len(raw))
        if pose is not None and is_grounded:
            raw = self.ground.place(raw, pose, self.config)
            tests["boxes above the horizon"] = np.isfinite(raw.positions[:, 0])
        wanted, last_cause = np.ones(len(raw), bool), self.emptied_by
        for cause, passes in (tests | self._filters(raw) | self._areas(raw, pose)).items():
            if count := int(np.count_nonzero(wanted & ~passes)):
                self._journal.count(last_cause := cause, count)
                wanted &= passes
        rows = np.flatnonzero(wanted)
        self.emptied_by = "" if len(rows) else last_cause
        raw = self._without_idle_scores(raw)
        return (raw if len(rows) == len(raw) else raw.take(rows)), rows

    def _note_idle_network(self, may_be_grounded: bool) -> None:
        config = self.config
        if config.network_size and not may_be_grounded:
            self._journal.note(
                "network_width and network_height have no effect but on image boxes that "
                "tracking_frame puts on the ground",
                is_warning=True,
            )
        elif not config.network_size and config.network_fit != InputConfig.network_fit:
            self._journal.note("network_fit has no effect without network_width", is_warning=True)

    def _with_chosen_positions(self, raw: RawDetections) -> RawDetections:
        """Some drivers fill a Detection3D's box with pixels, so a pose, once seen, is trusted."""
        if raw.result_positions is None or not len(raw):
            return raw
        self._has_result_positions |= bool(raw.result_positions.any())
        source = self.config.position_source
        if source == "pose" or (source == "auto" and self._has_result_positions):
            self._journal.note("positions come from results[0].pose; position_source sets this")
            return replace(raw, positions=raw.result_positions, sizes=_metric_sizes(raw))
        self._journal.note("positions come from bbox.center; position_source sets this")
        return raw

    def _without_idle_orientations(self, raw: RawDetections) -> RawDetections:
        """Until a box is turned, the driver is taken to leave the orientation unfilled."""
        if raw.orientations is None or self._has_orientations:
            return raw
        self._has_orientations = bool((raw.orientations != np.eye(3)).any())
        return raw if self._has_orientations else replace(raw, orientations=None)

    def _without_idle_scores(self, raw: RawDetections) -> RawDetections:
        """Until a score is not 0, the driver is taken to leave it unfilled."""
        if raw.scores is None or self._has_scores:
            return raw
        self._has_scores = bool((np.abs(raw.scores) > 0).any())
        return raw if self._has_scores else replace(raw, scores=np.full(len(raw), np.nan))

    def _filters(self, raw: RawDetections) -> dict[str, Array]:
        """Which rows pass each filter that is set, by the cause under which the others count.

        Comparisons are so put that NaN passes: no score is not a low score.
        """
        config, tests = self.config, {}
        if not len(raw):
            return {}
        if config.min_range or config.max_range:
            distance = np.hypot.reduce(raw.positions, axis=1)
            is_outside = (distance < config.min_range) | (distance > (config.max_range or np.inf))
            tests["detections outside min_range and max_range"] = ~is_outside
        if config.classes:
            if raw.classes is None:
                self._journal.note("classes has no effect on an input that has none", True)
            else:
                numbers = raw.classes if raw.class_numbers is None else raw.class_numbers
                pairs = zip(raw.classes, numbers, strict=True)
                is_listed = np.array([not set(pair).isdisjoint(config.classes) for pair in pairs])
                tests["detections outside classes"] = is_listed
                self._name_dropped(set(raw.classes[~is_listed]))
        if config.min_score:
            if raw.scores is None or np.isnan(raw.scores).any():
                self._journal.note("min_score has no effect on detections that have no score")
            if raw.scores is not None:
                tests["detections under min_score"] = ~(raw.scores < config.min_score)
        return tests

    def _areas(self, raw: RawDetections, pose: Array | None) -> dict[str, Array]:
        """Likewise."""
        included, excluded, tests = self.config.include_area, self.config.exclude_area, {}
        if included == excluded == NO_POLYGON:
            return {}
        points = padded(raw.positions, (3,))
        points = points[:, :2] if pose is None else points @ pose[:2, :3].T + pose[:2, 3]
        if included != NO_POLYGON:
            is_unknown = ~np.isfinite(points).all(axis=1)
            tests["detections outside include_area"] = _is_inside(points, included) | is_unknown
        if excluded != NO_POLYGON:
            tests["detections in exclude_area"] = ~_is_inside(points, excluded)
        return tests

    def _name_dropped(self, classes: set[str]) -> None:
        """So that a class that is only spelt otherwise does not vanish unseen."""
        for name in sorted(classes - self._named)[: MOST_NAMED - len(self._named)]:
            self._named.add(name)
            kept = ", ".join(map(repr, self.config.classes))
            self._journal.note(f"dropping the class {name[:60]!r}: classes keeps {kept}")


def _is_inside(points: Array, polygon: tuple[float, ...]) -> Array:
    """Whether a ray from each point along x crosses an odd number of the edges."""
    corners, (x, y) = np.reshape(polygon, (-1, 2)).tolist(), points.T
    is_inside = np.zeros(len(points), bool)
    for (x1, y1), (x2, y2) in pairwise([*corners, corners[0]]):
        is_inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) / (y2 - y1) * (x2 - x1))
    return is_inside


def _metric_sizes(raw: RawDetections) -> Array | None:
    """A box at z = 0 that is not where its pose is, is one in the image."""
    if raw.sizes is None or raw.result_positions is None:
        return raw.sizes
    apart = np.hypot.reduce((raw.positions - raw.result_positions)[:, :2], axis=1)
    is_flat = raw.positions.any(axis=1) & (raw.positions[:, 2] == 0)
    return np.where((is_flat & (apart > raw.sizes.max(axis=1) / 4))[:, None], np.nan, raw.sizes)


def _is_filled(raw: RawDetections) -> Array:
    """Drivers pad their arrays with detections that are all zeros."""
    is_filled: Any = raw.positions.any(axis=1)
    return is_filled if raw.covariances is None else is_filled | raw.covariances.any(axis=(1, 2))
