"""The adaptive method on real recordings: given the noise, given nothing, and with hindsight.

Takes their folder.
"""

from __future__ import annotations

import functools
import sys
from pathlib import Path

import numpy as np

from tfot_ros.core import Smoother, Tracker, TrackerConfig
from tfot_ros.core.scan import Scan
from tfot_ros.evaluation.metrics import Scoring, score
from tfot_ros.evaluation.monte_carlo import follow
from tfot_ros.formats.tables.csv_files import read_frames
from tfot_ros.formats.tables.detections import DetectionTable
from tfot_ros.formats.tables.options import TableOptions

# Noise, near, and the GOSPA and held of Norfair 2.3 at the best of 16 settings for each recording.
RECORDINGS = {
    "joyride": (15, 100, 52.8, 0.97),
    "autoferry_s2": (6, 30, 19.3, 0.93),
    "autoferry_s3": (6, 30, 35.2, 0.87),
    "autoferry_s6": (6, 30, 20.5, 0.73),
    "autoferry_s13": (3, 15, 12.6, 0.82),
    "autoferry_s16": (3, 15, 13.2, 0.87),
    "tud_campus": (7, 30, 34.5, 0.79),
    "kitti_0006": (0.15, 2, 1.08, 0.92),
}
ONE_PERSON = ("mmwave_walker_a", "mmwave_walker_b", "mmwave_on_the_spot")
# What config/mmwave_radar.yaml tells the tracker.
MMWAVE = TrackerConfig(
    range_std=0.1, bearing_std=0.05, elevation_std=0.15, cluster_radius=0.5, range_rate_std=0.2
)
LEAP = 10.0
"""In given noise deviations, from a track's own last forecast."""


@functools.cache
def scans_of(file: Path) -> list[Scan]:
    return DetectionTable(file, TableOptions()).scans


def scored(file: Path, tracker: Tracker) -> dict[str, float]:
    truth = read_frames(file.with_name("truth.csv"), TableOptions())
    near = RECORDINGS[file.parent.name][1]
    return score(follow(tracker, scans_of(file))[0], truth, Scoring(near=near)).means()


def leaps(file: Path, noise: float) -> int:
    tracker, last, count = Tracker(TrackerConfig(position_std=noise)), {}, 0
    for track in (track for scan in scans_of(file) for track in scan.feed(tracker)):
        forecast = last.get(track.id, track).trajectory.position(track.time)
        count += np.linalg.norm(track.position - forecast) > LEAP * noise
        last[track.id] = track
    return int(count)


def one_person(file: Path, config: TrackerConfig) -> tuple[float, int]:
    """The share of scans with exactly one track, and the identities."""
    frames, _ = follow(Tracker(config), scans_of(file))
    ids = {identity for frame in frames for identity in frame.ids.tolist()}
    return float(np.mean([len(frame.ids) == 1 for frame in frames])), len(ids)


def describe(means: dict[str, float]) -> str:
    return ", ".join(f"{key} {means[key]:.3g}" for key in ("gospa", "held", "rmse", "switches"))


def main(folder: Path) -> None:
    ratios, held = [], []
    for name, (noise, _, their_gospa, their_held) in RECORDINGS.items():
        file, told = folder / name / "detections.csv", TrackerConfig(position_std=noise)
        given, blind, looking_back = (
            scored(file, t) for t in (Tracker(told), Tracker(), Smoother(told))
        )
        print(f"{name}: {describe(given)}, leaps {leaps(file, noise)}")
        print(f"  with no setting: {describe(blind)}\n  with hindsight: {describe(looking_back)}")
        for fused in file.parent.glob("fused_detections.csv"):
            print(f"  with the lidar: {describe(scored(fused, Tracker(told)))}")
        ratios.append([each["gospa"] / their_gospa for each in (given, blind, looking_back)])
        held.append([given["held"], blind["held"], looking_back["held"], their_held])
    print("Given the noise, given nothing, with hindsight:")
    print("  GOSPA over Norfair's, geometric mean", np.exp(np.log(ratios).mean(axis=0)).round(3))
    print("  least", np.min(ratios, axis=0).round(2), "greatest", np.max(ratios, axis=0).round(2))
    print("  held, and Norfair's", np.mean(held, axis=0).round(3))
    for name in ONE_PERSON:
        for label, config in (("preset", MMWAVE), ("no setting", TrackerConfig())):
            share, ids = one_person(folder / name / "detections.csv", config)
            print(f"{name}, {label}: one track in {share:.1%} of the scans, {ids} identities")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
