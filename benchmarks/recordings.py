"""The adaptive method on real recordings, given only the noise. Takes their folder."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.evaluation.metrics import Scoring, score
from tfot_ros.evaluation.monte_carlo import follow
from tfot_ros.formats.tables.csv_files import read_frames, read_scans
from tfot_ros.formats.tables.options import TableOptions

# Noise, near, and the GOSPA and held of Norfair 2.3 at the best of 16 settings for each recording.
RECORDINGS = {
    "joyride": (15, 100, 52.8, 0.97),
    "autoferry_s2": (6, 30, 19.3, 0.93),
    "autoferry_s3": (6, 30, 35.2, 0.87),
    "autoferry_s13": (3, 15, 12.6, 0.82),
    "autoferry_s16": (3, 15, 13.2, 0.87),
    "tud_campus": (7, 30, 34.5, 0.79),
    "kitti_0006": (0.15, 2, 1.08, 0.92),
}


def scored(file: Path, noise: float, near: float) -> dict[str, float]:
    scans, _ = read_scans(file, TableOptions())
    frames, _ = follow(Tracker(TrackerConfig(position_std=noise)), scans)
    truth = read_frames(file.with_name("truth.csv"), TableOptions())
    means = score(frames, truth, Scoring(near=near)).means()
    figures = ", ".join(f"{key} {means[key]:.3g}" for key in ("gospa", "held", "rmse", "switches"))
    print(f"{file.parent.name}/{file.name}: {figures}")
    return means


def main(folder: Path) -> None:
    ratios, held = [], []
    for name, (noise, near, their_gospa, their_held) in RECORDINGS.items():
        means = scored(folder / name / "detections.csv", noise, near)
        ratios.append(means["gospa"] / their_gospa)
        held.append([means["held"], their_held])
        for fused in (folder / name).glob("fused_detections.csv"):
            scored(fused, noise, near)
    print(f"GOSPA over Norfair's, geometric mean: {np.exp(np.log(ratios).mean()):.3f}")
    print("held {:.3f}, Norfair {:.3f}".format(*np.mean(held, axis=0)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
