"""A racing drone at 10, 30 and 100 Hz, against the Kalman filter that is best on its truth.

Takes the recordings' folder.
"""

from __future__ import annotations

import itertools
import sys
from pathlib import Path

import numpy as np

from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.core.adaptive.filter.motion import process_noise, transition
from tfot_ros.core.arrays import Array

NOISE, SETTLING = 0.1, 2.0
AGILITIES = np.logspace(-1, 4, 31)[:, None, None]


def kalman(points: Array, dt: float, order: int) -> Array:
    """Position and velocity, (scans, agilities, 2, d)."""
    move, added = transition(order, 1, dt), AGILITIES * process_noise(order, 1, dt)
    mean = np.zeros((len(AGILITIES), order + 1, points.shape[1]))
    mean[:, 0], covariance, states = points[0], 100 * np.eye(order + 1), []
    for point in points:
        mean, covariance = move @ mean, move @ covariance @ move.T + added
        gain = covariance[..., :1] / (covariance[:, :1, :1] + NOISE**2)
        mean, covariance = (
            mean + gain * (point - mean[:, :1]),
            covariance - gain @ covariance[:, :1],
        )
        states.append(mean[:, :2])
    return np.array(states)


def compare(file: Path, rate: int, order: int) -> str:
    stamps, _, *path = np.genfromtxt(file, delimiter=",", skip_header=1).T
    times = np.arange(0, stamps[-1], 1 / rate)
    columns = [*path, *np.gradient(path, stamps, axis=1)]
    truth = np.column_stack([np.interp(times, stamps, c) for c in columns]).reshape(-1, 2, 3)
    points = truth[:, 0] + np.random.default_rng(0).normal(0, NOISE, (len(times), 3))
    tracker = Tracker(TrackerConfig(position_std=NOISE, dimensions=3, order=order))
    outputs = [tracker.update(time, [point]) for time, point in zip(times, points, strict=True)]

    first = int(SETTLING * rate)
    tracks = [track for (track,) in outputs[first:]]
    ours = np.array([[track.position, track.velocity] for track in tracks]) - truth[first:]
    theirs = (kalman(points, 1 / rate, order) - truth[:, None])[first:]
    ratios = np.sqrt(
        (ours**2).sum(axis=2).mean(axis=0) / (theirs**2).sum(axis=3).mean(axis=0).min(axis=0)
    )
    squared = [
        e @ np.linalg.solve(t.covariance, e) for e, t in zip(ours[:, 0], tracks, strict=True)
    ]
    return (
        f"position and velocity {ratios.round(2)}, error squared an axis {np.mean(squared) / 3:.2f}"
    )


if __name__ == "__main__":
    for order, name, rate in itertools.product((1, 2), ("drone_a", "drone_b"), (10, 30, 100)):
        figures = compare(Path(sys.argv[1], name, "truth.csv"), rate, order)
        print(f"order {order}, {name}, {rate} Hz: {figures}", flush=True)
