"""The share of the truth that a forecast's 95% ellipse holds.

    python benchmarks/forecasts.py [FOLDER ...]

On each simulated scenario, and on each folder whose truth.csv has real paths: those are then the
detections too.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from scipy.stats import chi2

from tfot_ros.core import Tracker
from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.methods import make_estimator
from tfot_ros.evaluation.scenarios import SCENARIOS, named
from tfot_ros.evaluation.simulation import simulate
from tfot_ros.formats.tables.csv_files import read_frames
from tfot_ros.formats.tables.options import TableOptions

ELLIPSE = chi2.ppf(0.95, 2)
SEED = 2
"""Not one that was in view when the method's constants were chosen."""
RUNS = 60
FEWER_RUNS = {"crowd": 6, "passing": 20, "fusion": 6, "pillars": 10, "hall": 8, "drone": 10}
NEAR_A_PERSON = 0.5


def checks(
    tracker: Tracker,
    scans: Sequence[Scan],
    truth: Sequence[Snapshot],
    near: float,
    steps: Sequence[float],
) -> Iterator[tuple[float, bool]]:
    """For each track near a target, and each of these s ahead at which that target still lives."""
    by_time = {round(frame.time, 3): frame for frame in truth}
    for scan in scans:
        tracks = scan.feed(tracker)
        if not tracks or not (now := by_time.get(round(tracks[0].time, 3))):
            continue
        apart = np.minimum(cdist([track.position for track in tracks], now.positions), near)
        for own, true in zip(*linear_sum_assignment(apart), strict=True):
            for step in steps if apart[own, true] < near else ():
                then, path = by_time.get(round(now.time + step, 3)), tracks[own].trajectory
                for place in then.positions[then.ids == now.ids[true]] if then else ():
                    error = path.position(then.time) - place
                    yield step, error @ np.linalg.solve(path.covariance(then.time), error) < ELLIPSE


def shares(found: list[tuple[float, bool]]) -> str:
    steps, inside = np.array(found).T
    return " | ".join(f"{inside[steps == step].mean():.1%}" for step in np.unique(steps))


def simulated(name: str) -> str:
    scenario, found = named(name), []
    steps = scenario.sensors[0].period * np.array([1, 5])
    for run in range(FEWER_RUNS.get(name, RUNS)):
        scene, tracker = simulate(scenario, SEED, run), make_estimator("adaptive", scenario, {}, 0)
        found += checks(tracker, scene.scans, scene.truth, scenario.scoring.near, steps)
    return f"{name}, 1 and 5 scans ahead: {shares(found)}"


def real(folder: Path) -> str:
    truth = read_frames(folder / "truth.csv", TableOptions())
    scans = [Scan(frame.time, frame.positions) for frame in truth]
    found = list(checks(Tracker(), scans, truth, NEAR_A_PERSON, (1.2, 4.8)))
    return f"{folder.name}, 1.2 and 4.8 s ahead: {shares(found)}"


def main() -> None:
    jobs = [delayed(real)(Path(folder)) for folder in sys.argv[1:]]
    jobs += [delayed(simulated)(name) for name in SCENARIOS if name != "empty"]
    print(*Parallel(n_jobs=-1)(jobs), sep="\n")


if __name__ == "__main__":
    main()
