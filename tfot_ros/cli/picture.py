"""Gather from a recording's outputs what ``tfot track --plot`` draws besides the tracks."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tfot_ros import plots
from tfot_ros.cli.options import note
from tfot_ros.core.hindsight import HindsightEngine
from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.formats.bags import is_bag
from tfot_ros.formats.frame_names import is_named_optical
from tfot_ros.pipeline.output import Output
from tfot_ros.pipeline.pipeline import Pipeline

BACKGROUND_EVERY = 3
"""The picture takes the background of one scan in this many."""
COMMON_NAMES = ("bag", "bag_0", "data", "det", "detections", "metadata", "rosbag", "rosbag2")
"""File and folder names, without the suffix, that are too common to identify a recording."""


class Picture:
    def __init__(self, recording: Path) -> None:
        self._title = _title(recording)
        self._has_headings = is_bag(recording)  # a table tells at most where its sensor is
        self._scans: list[Scan] = []
        self._background: list[Scan] = []
        self._sensors: list[Snapshot] = []

    def add(self, output: Output) -> None:
        if len(self._scans) % BACKGROUND_EVERY == 0:
            self._background += [Scan(output.time, points) for points in output.backgrounds]
        self._scans.append(Scan(output.time, output.detections))
        if poses := output.sensors.values():
            positions = np.array([pose.position for pose in poses])
            x, y, _ = np.transpose([pose.direction for pose in poses])
            yaws = np.where(self._has_headings & (np.hypot(x, y) > 0.1), np.arctan2(y, x), np.nan)
            names, velocities = np.array(list(output.sensors)), np.nan * positions
            self._sensors.append(Snapshot(output.time, names, positions, velocities, yaws=yaws))

    def run(
        self, pipeline: Pipeline, tracks: Sequence[Snapshot], truth: Sequence[Snapshot]
    ) -> plots.Run:
        if is_named_optical(pipeline.frame) and pipeline.engine.config.dimensions == 3:
            note("the picture shows x and y, not the depth: for a map, give --tracking-frame")
        return plots.Run(
            self._title + ", with hindsight" * isinstance(pipeline.engine, HindsightEngine),
            self._scans,
            tracks,
            truth,
            unit="px" if pipeline.contents.is_in_pixels else "m",
            points=_name_of_points(pipeline),
            background=self._background,
            areas=pipeline.parameters.areas,
            sensors=self._sensors,
        )


def _title(recording: Path) -> str:
    """The end of the recording's path, back to the first name that is not a common one."""
    names: list[str] = []
    for name in reversed(Path(os.path.normpath(recording.absolute())).parts[1:]):
        names.insert(0, name)
        if Path(name).stem.lower() not in COMMON_NAMES:
            break
    return "/".join(names)


def _name_of_points(pipeline: Pipeline) -> str:
    given = [pipeline.parameters.tracker, *pipeline.parameters.sensors.values()]
    learned = pipeline.tracking.status().sensors.values()
    is_merged = bool(pipeline.tracking.backgrounds) or any(each.cluster_radius for each in given)
    is_merged |= any("cluster_radius" in each.settings for each in learned)
    return "clusters" if is_merged else "detections"
