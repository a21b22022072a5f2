"""Accuracy in the crowd against Norfair and Stone Soup, tuned on runs that are not scored."""

from __future__ import annotations

import argparse
import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from peers import Norfair, StoneSoup

from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.evaluation.metrics import Scoring, score
from tfot_ros.evaluation.monte_carlo import follow
from tfot_ros.evaluation.scenarios import named
from tfot_ros.evaluation.simulation import simulate

TUNING_SEED, SCORING_SEED, NOISE = 1, 0, 10.0


def one_run(make: Callable[[], Any], seed: int, run: int) -> list[float]:
    scene = simulate(named("crowd"), seed, run)
    means = score(follow(make(), scene.scans)[0], scene.truth, Scoring()).means()
    return [means[name] for name in ("gospa", "held", "false", "switches")]


def many_runs(make: Callable[[], Any], seed: int, runs: int) -> Any:
    return np.array(Parallel(n_jobs=-1)(delayed(one_run)(make, seed, run) for run in range(runs)))


def describe(name: str, runs: Any) -> None:
    gospa, held, false, switches = runs.mean(axis=0)
    interval = 1.96 * runs[:, 0].std(ddof=1) / np.sqrt(len(runs))
    print(
        f"{name}: {len(runs)} runs, GOSPA {gospa:.1f} +- {interval:.1f}, held {held:.3f}, "
        f"false {false:.2f}, switches {switches:.1f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--stone-soup-runs", type=int, default=6, help="It is slow")
    options = parser.parse_args()
    ours = many_runs(lambda: Tracker(TrackerConfig(position_std=NOISE)), SCORING_SEED, options.runs)
    describe("adaptive", ours)
    for peer, tuning_runs, runs in (
        (Norfair, 6, options.runs),
        (StoneSoup, 1, options.stone_soup_runs),
    ):
        makers = [functools.partial(peer, NOISE, **settings) for settings in peer.SETTINGS]
        best = min(makers, key=lambda make: many_runs(make, TUNING_SEED, tuning_runs)[:, 0].mean())
        theirs = many_runs(best, SCORING_SEED, min(runs, options.runs))
        describe(f"{peer.__name__} {best.keywords}", theirs)
        ratio = ours[: len(theirs), 0].mean() / theirs[:, 0].mean()
        print(f"  adaptive over it, on the same runs: {ratio:.3f}")


if __name__ == "__main__":
    main()
