"""What tfot compare does not show: honest covariances, smoothing, Doppler's gain, and fusion."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from tfot_ros.core import Smoother, Track, TrackerConfig
from tfot_ros.core.adaptive.filter.smoother import SmoothPath
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.methods import make_estimator
from tfot_ros.evaluation.metrics import Scoring, score
from tfot_ros.evaluation.monte_carlo import follow
from tfot_ros.evaluation.scenarios import named
from tfot_ros.evaluation.simulation import simulate


def held(name: str, run: int) -> Iterator[tuple[Track, list[Snapshot]]]:
    """Each track that is near the target, with the truth up to its time."""
    scene, tracker = simulate(named(name), 0, run), make_estimator("adaptive", named(name), {}, 0)
    for index, scan in enumerate(scene.scans):
        for track, true in zip(scan.feed(tracker), scene.truth[index].positions, strict=False):
            if np.linalg.norm(track.position - true) < Scoring().near:
                yield track, scene.truth[: index + 1]


def linear_errors(run: int) -> list[list[float]]:
    rows, filtered = [], {}
    for track, truth in held("linear", run):
        error = filtered[track.time] = track.position - truth[-1].positions[0]
        if (then := filtered.get(track.time - 3)) is not None:
            smoothed = track.trajectory.position(track.time - 3) - truth[-4].positions[0]
            rows.append(
                [error @ np.linalg.solve(track.covariance, error), then @ then, smoothed @ smoothed]
            )
    return rows


def radial_errors(name: str, run: int) -> list[list[float]]:
    pairs = [
        (t.velocity - truth[-1].velocities[0], truth[-1].positions[0])
        for t, truth in held(name, run)
    ]
    return [[(error @ place) ** 2 / (place @ place)] for error, place in pairs]


def fusion_errors(run: int) -> list[list[float]]:
    scene, row = simulate(named("fusion"), 0, run), []
    in_order = sorted(scene.scans, key=lambda scan: scan.time)
    alone = [[scan for scan in in_order if scan.sensor == name] for name in ("wide", "west")]
    for scans in (scene.scans, in_order, *alone):
        frames, _ = follow(make_estimator("adaptive", named("fusion"), {}, 0), scans)
        means = score(frames, scene.truth, Scoring()).means()
        row += [means["rmse"], means["switches"]]
    return [row]


def hindsight_errors(run: int) -> list[list[float]]:
    """Squared errors of whole tracks and of a smoother that is told the agility and which
    detections are the target's; and ours over its covariance."""
    scene, smoother = simulate(named("linear"), 0, run), Smoother(TrackerConfig(position_std=10))
    own, truth = {}, {frame.time: frame.positions[0] for frame in scene.truth if len(frame.ids)}
    for scan in scene.scans:
        scan.feed(smoother)
        if scan.time in truth and len(scan.positions):
            distances = np.linalg.norm(scan.positions - truth[scan.time], axis=1)
            own |= {scan.time: scan.positions[distances.argmin()]} if distances.min() < 40 else {}
    points, count = np.array(list(own.values())), len(own)
    first = np.append(points[0], [0, 0]), np.diag([100, 100, 1e6, 1e6])
    noise = np.tile(100 * np.eye(2), (count, 1, 1))
    informed = SmoothPath(np.array(list(own)), points, noise, np.ones(count - 1), first)
    history = max(smoother.histories(), key=lambda each: each.span[1] - each.span[0])
    times = np.array([time for time in truth if history.span[0] <= time <= history.span[1]])
    true = np.array([truth[time] for time in times])
    errors = zip(
        history.position(times) - true,
        informed.at(times)[0][:, :2] - true,
        history.covariance(times),
        strict=True,
    )
    return [
        [ours @ ours, theirs @ theirs, ours @ np.linalg.solve(spread, ours)]
        for ours, theirs, spread in errors
    ]


def mean_of(rows: Callable[..., list[list[float]]], runs: int, *arguments: Any) -> Any:
    batches = Parallel(n_jobs=-1)(delayed(rows)(*arguments, run) for run in range(runs))
    return np.mean([row for batch in batches for row in batch], axis=0)


def main() -> None:
    normalised, *squared = mean_of(linear_errors, 100)
    print(f"linear: mean normalised position error squared {normalised:.2f}")
    print(
        "linear: RMSE {:.2f} m when made, {:.2f} m smoothed 3 scans later".format(*np.sqrt(squared))
    )
    *squared, normalised = mean_of(hindsight_errors, 60)
    print("linear, whole tracks: RMSE {:.2f} m, informed {:.2f} m".format(*np.sqrt(squared)))
    print(f"linear, whole tracks: mean normalised position error squared {normalised:.2f}")
    for name in ("nonlinear", "doppler"):
        print(
            f"{name}: radial velocity RMSE {np.sqrt(mean_of(radial_errors, 40, name)[0]):.2f} m/s"
        )
    figures = mean_of(fusion_errors, 8).reshape(-1, 2)
    for name, (rmse, switches) in zip(
        ("as they arrive", "in order", "wide", "west"), figures, strict=True
    ):
        print(f"fusion, {name}: RMSE {rmse:.2f} m, {switches:.2f} switches a run")


if __name__ == "__main__":
    main()
