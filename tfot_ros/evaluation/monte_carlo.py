"""Run a method over many draws of a scenario, on this machine's cores or on a Dask cluster."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tfot_ros.core import Smoother
from tfot_ros.core.adaptive.offline.history import History
from tfot_ros.core.arrays import Array
from tfot_ros.core.errors import InputError
from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.methods import HINDSIGHT, TRACKERS, Estimator, make_estimator
from tfot_ros.evaluation.metrics import Scoring, score
from tfot_ros.evaluation.scenarios import Scenario
from tfot_ros.evaluation.simulation import simulate

RUNS_A_TASK = 10

Outcome = tuple[dict[str, float], Array]
"""One run's metrics, and two rows: the scans' times and the OSPA at each."""


@dataclass(frozen=True)
class Trial:
    """One method on one scenario. Run i's scans depend on ``seed`` and i alone."""

    scenario: Scenario
    method: str
    runs: int
    seed: int = 0
    scoring: Scoring = field(default_factory=Scoring)
    settings: dict[str, Any] = field(default_factory=dict)
    """Of the tracker, over those that the scenario implies."""

    @property
    def label(self) -> str:
        return f"{self.method} (offline)" if self.method == HINDSIGHT else self.method

    def describe(self) -> dict[str, Any]:
        """All that decides the result, as JSON."""
        return {
            "scenario": self.scenario.name,
            "conditions": vars(self.scenario.conditions),
            "method": self.method,
            "settings": self.settings if self.method in TRACKERS else {},
            "runs": self.runs,
            "seed": self.seed,
            **vars(self.scoring),
        }


Workers = Callable[[Trial, list[range]], Iterator[list[Outcome]]]


def follow(estimator: Estimator, scans: Sequence[Scan]) -> tuple[list[Snapshot], float]:
    """The estimates after each scan, and the processor time that a scan took, in s.

    A ``Smoother``'s are those of hindsight.
    """
    newest = np.maximum.accumulate([scan.time for scan in scans])
    started = time.thread_time()
    outputs = [scan.feed(estimator) for scan in scans]
    if isinstance(estimator, Smoother):
        snapshots = _looking_back(estimator.histories(), newest)
        return snapshots, (time.thread_time() - started) / len(scans)
    seconds = (time.thread_time() - started) / len(scans)
    return [Snapshot.of(*output) for output in zip(newest.tolist(), outputs, strict=True)], seconds


def _looking_back(histories: Sequence[History], times: Array) -> list[Snapshot]:
    rows: list[list[Array]] = [[] for _ in times]
    for history in histories:
        (scans,) = np.nonzero((history.span[0] <= times) & (times <= history.span[1]))
        ids, within = np.full(len(scans), history.id), times[scans]
        states = np.column_stack([ids, history.position(within), history.velocity(within)])
        for scan, state in zip(scans, states, strict=True):
            rows[scan].append(state)
    tables = (np.reshape(states, (-1, 5)) for states in rows)
    return [
        Snapshot(moment, table[:, 0].astype(int), table[:, 1:3], table[:, 3:])
        for moment, table in zip(times.tolist(), tables, strict=True)
    ]


def run_some(trial: Trial, runs: range) -> list[Outcome]:
    outcomes = []
    for run in runs:
        scene = simulate(trial.scenario, trial.seed, run)
        estimator = make_estimator(trial.method, trial.scenario, trial.settings, run)
        frames, seconds = follow(estimator, scene.scans)
        # A late scan's own time has no output, so it is not scored.
        output_times = {frame.time for frame in frames}
        truth = [frame for frame in scene.truth if frame.time in output_times]
        result = score(frames, truth, trial.scoring)
        times = np.array(sorted(output_times))
        first, last = trial.scenario.steady
        steady = np.array(result.ospa)[(first <= times) & (times <= last)]
        extras = {"ospa_steady": float(steady.mean()), "ms_per_scan": 1e3 * seconds}
        outcomes.append((result.means() | extras, np.array([times, result.ospa])))
    return outcomes


def run_trial(
    trial: Trial, workers: Workers, advance: Callable[[int], object] = lambda runs: None
) -> dict[str, Any]:
    """Each metric's mean over the runs with the half-width of its 95% interval, and mean OSPA."""
    runs = range(trial.runs)
    tasks = [runs[first : first + RUNS_A_TASK] for first in runs[::RUNS_A_TASK]]
    outcomes: list[Outcome] = []
    for finished in workers(trial, tasks):
        outcomes += finished
        advance(len(finished))
    metrics, curves = zip(*outcomes, strict=True)
    times, ospa = np.mean(curves, axis=0).round(3).tolist()
    return {
        "trial": trial.describe(),
        "offline": trial.method == HINDSIGHT,
        "metrics": {name: _interval([run[name] for run in metrics]) for name in metrics[0]},
        "times": times,
        "ospa": ospa,
    }


def _interval(values: list[float]) -> dict[str, float | None]:
    known = [value for value in values if math.isfinite(value)]
    mean = float(np.mean(known)) if known else None
    spread = float(np.std(known, ddof=1)) if len(known) > 1 else None
    return {"mean": mean, "ci95": spread and 1.96 * spread / math.sqrt(len(known))}


@contextlib.contextmanager
def local_workers(jobs: int) -> Iterator[Workers]:
    from joblib import Parallel, delayed, effective_n_jobs

    def work(trial: Trial, tasks: list[range]) -> Iterator[list[Outcome]]:
        batch = 5 * effective_n_jobs(jobs)  # so that progress shows
        for first in range(0, len(tasks), batch):
            yield from pool(delayed(run_some)(trial, runs) for runs in tasks[first : first + batch])

    with Parallel(n_jobs=jobs) as pool:
        yield work


@contextlib.contextmanager
def cluster_workers(scheduler: str) -> Iterator[Workers]:
    from distributed import Client

    def work(trial: Trial, tasks: list[range]) -> Iterator[list[Outcome]]:
        for future in [client.submit(run_some, trial, runs, pure=False) for runs in tasks]:
            yield future.result()

    try:
        client = Client(scheduler, timeout=10)
    except ValueError as error:
        raise InputError(f"{scheduler!r} is no scheduler's address: {error}") from None
    with client:
        yield work
