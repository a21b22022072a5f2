"""What it costs to give no setting: GOSPA of scenes at any scale, over that with the true noise."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.evaluation.metrics import Scoring, score
from tfot_ros.evaluation.monte_carlo import follow
from tfot_ros.evaluation.scenarios import named
from tfot_ros.evaluation.simulation import simulate


def gospa(name: str, runs: int, scale: float, config: TrackerConfig) -> float:
    values = []
    for run in range(runs):
        scene = simulate(named(name), 0, run)
        scans = [replace(scan, positions=scale * scan.positions) for scan in scene.scans]
        frames = [
            replace(f, positions=f.positions / scale) for f in follow(Tracker(config), scans)[0]
        ]
        values.append(score(frames, scene.truth, Scoring()).means()["gospa"])
    return float(np.mean(values))


if __name__ == "__main__":
    for name, runs in (("linear", 50), ("crowd", 8)):
        told = gospa(name, runs, 1, TrackerConfig(position_std=10))
        for scale in (1 / 500, 1 / 10, 10):
            ratio = gospa(name, runs, scale, TrackerConfig()) / told
            print(f"{name} at scale {scale:g}, {runs} runs: {ratio:.2f}", flush=True)
