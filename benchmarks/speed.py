"""Time per scan, as ratios. The rivals take turns on the same scans, and best laps count."""

from __future__ import annotations

import functools
import logging
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from peers import Norfair

from tfot_ros.core import kernels
from tfot_ros.evaluation.methods import make_estimator
from tfot_ros.evaluation.monte_carlo import follow
from tfot_ros.evaluation.scenarios import Scenario, named
from tfot_ros.evaluation.simulation import simulate

Entry = tuple[Scenario, Callable[[], Any]]


def ours(method: str, scenario: Scenario) -> Entry:
    return scenario, functools.partial(make_estimator, method, scenario, {"max_targets": 0}, 0)


class OnNumPy:
    """The same tracker, as it runs where the kernels were not compiled."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._tracker = make()

    def update(self, *scan: Any, **details: Any) -> Any:
        vars(kernels).update(kernels.TWINS)
        try:
            return self._tracker.update(*scan, **details)
        finally:
            vars(kernels).update(kernels.COMPILED)


def norfair(scenario: Scenario, distance: str) -> Entry:
    return scenario, functools.partial(Norfair, 10.0, 5.5, (4, 3), 0.01, distance)


def race(title: str, entries: dict[str, Entry], scenes: int) -> None:
    best = np.full((len(entries), scenes), math.inf)
    for _, run in np.ndindex(3, scenes):
        for index, (scenario, make) in enumerate(entries.values()):
            best[index, run] = min(
                best[index, run], follow(make(), simulate(scenario, 0, run).scans)[1]
            )
    times = 1e3 * best.mean(axis=1)
    for name, time in zip(entries, times, strict=True):
        print(
            f"{title:8} {name:28} {time:7.3f} ms a scan, {time / times[0]:5.2f} times the first",
            flush=True,
        )


def main() -> None:
    logging.disable(logging.WARNING)  # Norfair advises against its scalar distance
    print(f"kernels: {kernels.IN_USE}")
    linear, crowd = named("linear"), named("crowd")
    for scenario, scenes in ((linear, 10), (crowd, 3)):
        entries = {
            "Norfair, euclidean": norfair(scenario, "euclidean"),
            "Norfair, mean_euclidean": norfair(scenario, "mean_euclidean"),
            "adaptive": (adaptive := ours("adaptive", scenario)),
            "adaptive on NumPy": (scenario, functools.partial(OnNumPy, adaptive[1])),
        }
        race(scenario.name, entries, scenes)
    race("linear", {name: ours(name, linear) for name in ("paper", "paper-gate6", "linear")}, 20)
    nonlinear = named("nonlinear")
    race(
        "nonlinear",
        {n: ours(n, nonlinear) for n in ("paper", "extended", "unscented", "particle")},
        5,
    )
    tenfold = replace(
        crowd.under({"clutter_rate": 200}), crowd=200, reach=crowd.reach * math.sqrt(10)
    )
    race("scale", {"crowd": ours("adaptive", crowd), "ten times": ours("adaptive", tenfold)}, 2)


if __name__ == "__main__":
    main()
