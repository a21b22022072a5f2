"""What each mechanism of the adaptive method is worth: the figures with it switched off.

python benchmarks/mechanisms.py RECORDINGS
python benchmarks/mechanisms.py --boxes DATA/mot17    # needs the `boxes` extra
"""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import recordings

from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.core.adaptive.filter.modes import transition_matrix
from tfot_ros.evaluation.monte_carlo import Trial, run_some
from tfot_ros.evaluation.scenarios import named

NEVER = 1e-12
POINTS: dict[str, dict[str, Any]] = {
    "Nothing": {},
    "Sudden moves": {"filter.modes.SUDDEN": NEVER},
    "The scene as a prior": {
        "learning.scene.LEARNING_RATE": 0,
        "learning.visibility.LEARNING_RATE": 0,
    },
    "Hiding": {"learning.visibility.HIDING": NEVER},
    "Ghosts": {"lifecycle.report.realness": lambda targets, _: np.ones(len(targets))},
    "Learned noise": {"learning.calibration.Calibration.learn": lambda *_, **__: 1.0},
    "Counts of returns": {"cues.quality.Returns.credibility": lambda *_: 1.0},
}
BOXES: dict[str, dict[str, Any]] = {
    "Nothing": {},
    "Size": {"cues.size.Size.likeness": lambda *_: 1.0},
    "Score": {"cues.quality.Score.learn": lambda *_: None},
    "Overlap": {"cues.overlap.STEEPNESS": 0, "cues.overlap.HABIT": 0},
    "Camera motion": {"learning.camera_motion.LEAST_TRACKS": 1 / NEVER},
}


@contextlib.contextmanager
def switched(values: dict[str, Any]) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for name, value in values.items():
            stack.enter_context(mock.patch(f"tfot_ros.core.adaptive.{name}", value))
        transition_matrix.cache_clear()
        yield


def simulated(name: str, runs: int, metric: str) -> float:
    scenario = named(name)
    outcomes = run_some(Trial(scenario, "adaptive", runs, scoring=scenario.scoring), range(runs))
    return float(np.mean([means[metric] for means, _ in outcomes]))


def on_points(folder: Path) -> str:
    ratios = [
        recordings.scored(
            folder / name / "detections.csv", Tracker(TrackerConfig(position_std=noise))
        )["gospa"]
        / theirs
        for name, (noise, _, theirs, _) in recordings.RECORDINGS.items()
    ]
    share, ids = recordings.one_person(folder / "mmwave_walker_b/detections.csv", recordings.MMWAVE)
    cells = (
        f"{simulated('weave', 100, 'gospa'):.1f}",
        f"{simulated('crowd', 30, 'gospa'):.1f}",
        f"{simulated('hall', 30, 'switches'):.1f}",
        f"{np.exp(np.log(ratios).mean()):.2f}",
        f"{share:.0%}, {ids}",
    )
    return " | ".join(cells)


def on_boxes(folder: Path) -> str:
    import boxes

    sequences = [boxes.camera_sequence(path) for path in sorted(folder.iterdir()) if path.is_dir()]
    figures = boxes.evaluated(sequences, list(map(boxes.online, sequences)), "")
    return f"{100 * np.mean(figures['HOTA']):.1f} | {figures['IDSW']}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--boxes", action="store_true")
    options = parser.parse_args()
    for mechanism, values in (BOXES if options.boxes else POINTS).items():
        with switched(values):
            figures = (on_boxes if options.boxes else on_points)(options.folder)
        print(f"| {mechanism} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
