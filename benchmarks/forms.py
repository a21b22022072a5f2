"""Do the compiled kernels and their NumPy twins give the same tracks? Takes the recordings' folder.

Each scenario and recording runs with every order, in 2-D and 3-D: whole with order 1, and its
opening with the others. Flat detections get a noisy z.
"""

from __future__ import annotations

import itertools
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
from recordings import MMWAVE, ONE_PERSON, RECORDINGS, scans_of

from tfot_ros.core import Track, Tracker, TrackerConfig, kernels
from tfot_ros.core.config import MAX_ORDER
from tfot_ros.core.scan import Scan
from tfot_ros.evaluation.methods import tracker_config
from tfot_ros.evaluation.scenarios import SCENARIOS, named
from tfot_ros.evaluation.simulation import simulate

OPENING = 200
"""In scans."""


def inputs(folder: Path) -> Iterator[tuple[str, TrackerConfig, list[Scan]]]:
    for name in SCENARIOS:
        config = tracker_config("adaptive", named(name), {"max_targets": 0})
        yield name, config, simulate(named(name), 0, 0).scans
    for name, (noise, *_) in RECORDINGS.items():
        yield name, TrackerConfig(position_std=noise), scans_of(folder / name / "detections.csv")
    for name in ONE_PERSON:
        yield name, MMWAVE, scans_of(folder / name / "detections.csv")


def with_z(scans: list[Scan], noise: float) -> list[Scan]:
    rng = np.random.default_rng(0)
    heights = (rng.normal(0, noise, len(scan.positions)) for scan in scans)
    return [
        replace(scan, positions=np.column_stack([scan.positions, z])[:, :3], covariances=None)
        for scan, z in zip(scans, heights, strict=True)
    ]


def tracked(config: TrackerConfig, scans: list[Scan]) -> list[Track]:
    tracker = Tracker(config)
    return [track for scan in scans for track in scan.feed(tracker)]


def difference(config: TrackerConfig, scans: list[Scan]) -> float:
    """The greatest of a position, in its own deviations; infinite if the tracks are others, and
    NaN if there are none."""
    compiled = tracked(config, scans)
    with mock.patch.multiple(kernels, **kernels.TWINS):
        twins = tracked(config, scans)
    if [(t.time, t.id) for t in compiled] != [(t.time, t.id) for t in twins]:
        return np.inf
    pairs = zip(compiled, twins, strict=True)
    apart = [abs(a.position - b.position) / np.sqrt(a.covariance.diagonal()) for a, b in pairs]
    return float(np.max(apart)) if apart else np.nan


def main() -> None:
    if not kernels.COMPILED or len(sys.argv) != 2:
        sys.exit(f"{__doc__}\nkernels: {kernels.IN_USE}")
    for name, config, scans in inputs(Path(sys.argv[1])):
        cells = []
        for axes, order in itertools.product((2, 3), range(MAX_ORDER + 1)):
            some = scans if order == 1 else scans[:OPENING]
            some = with_z(some, config.position_std) if axes == 3 else some
            cells.append(difference(replace(config, dimensions=axes, order=order), some))
        print(f"{name:20}", *(f"{cell:7.0e}" for cell in cells), flush=True)


if __name__ == "__main__":
    main()
