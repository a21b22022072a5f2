"""What tfot compare does not show: honest covariances, smoothing, Doppler's gain, and fusion."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from tfot_ros.core import Track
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


def mean_of(rows: Callable[..., list[list[float]]], runs: int, *arguments: Any) -> Any:
    batches = Parallel(n_jobs=-1)(delayed(rows)(*arguments, run) for run in range(runs))
    return np.mean([row for batch in batches for row in batch], axis=0)


def main() -> None:
    normalised, *squared = mean_of(linear_errors, 100)
    print(f"linear: mean normalised position error squared {normalised:.2f}")
    print(
        "linear: RMSE {:.2f} m when made, {:.2f} m smoothed 3 scans later".format(*np.sqrt(squared))
    )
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
