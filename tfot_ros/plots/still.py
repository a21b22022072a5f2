"""A still picture, for a caller that has the detections but not their scans."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from tfot_ros.core.arrays import Array
from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.plots.run import Run, Stretch, View


def scene(
    title: str,
    detections: Sequence[Array],
    estimates: Mapping[str, Sequence[Snapshot]],
    truth: Sequence[Snapshot] = (),
) -> Any:
    """One method's run. The detections go scan for scan with its estimates, or else the truth."""
    from tfot_ros.plots import figures

    (tracks,) = estimates.values()
    timed = tracks if len(tracks) == len(detections) else truth
    scans = [Scan(each.time, points) for each, points in zip(timed, detections, strict=True)]
    return figures.overview(Stretch(Run(title, scans, tracks, truth), View()))
