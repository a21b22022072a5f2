"""tfot compare: Monte Carlo runs of several methods on the same scans."""

from __future__ import annotations

import argparse
import contextlib
import json
from pathlib import Path
from typing import Any

from tqdm import tqdm

from tfot_ros.cli.options import add_scenario, add_settings, natural, note, result_stream
from tfot_ros.core import TrackerConfig
from tfot_ros.core.declaration import unknown_name
from tfot_ros.core.errors import InputError
from tfot_ros.evaluation import monte_carlo
from tfot_ros.evaluation.methods import HINDSIGHT, METHODS, make_estimator, rivals
from tfot_ros.evaluation.metrics import Scoring
from tfot_ros.evaluation.monte_carlo import Trial
from tfot_ros.evaluation.scenarios import Conditions, Scenario, named, paper_grid
from tfot_ros.evaluation.simulation import simulate
from tfot_ros.formats.text import written_whole
from tfot_ros.pipeline.parameter_files import read_parameter_file
from tfot_ros.plots import Run, at_origin

FORMAT = 1
COLUMNS = {
    "ospa": "OSPA", "ospa_steady": "OSPA {:g}-{:g} s", "gospa": "GOSPA", "rmse": "RMSE",
    "held": "held", "false": "false", "switches": "switches", "start_latency": "start",
    "end_latency": "end", "ms_per_scan": "ms/scan",
}  # fmt: skip
NOT_OPTIONS = ("method", "dimensions", *vars(Conditions()))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser, more="; or grid, the paper's 12 cells")
    add = parser.add_argument
    add("--runs", type=natural, help="For each cell (default: 100, and 1000 for grid)")
    add("--methods", metavar="A,B", help=f"Of {', '.join(METHODS)} (default: all that apply)")
    add("-o", "--output", type=Path, metavar="FOLDER", help="For figures and results.json, from "
        "which an interrupted comparison resumes")  # fmt: skip
    add("--json", action="store_true", help="Print JSON, not a table")
    add("--jobs", type=natural, default=0, help="Processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster")
    add("--params", type=Path, metavar="FILE", help="The node's YAML, for the trackers")
    add_settings(parser, "scoring, in place of the scenario's own", Scoring, show_defaults=False)
    add_settings(parser, "trackers", TrackerConfig, without=NOT_OPTIONS)


def run(options: argparse.Namespace) -> None:
    is_grid = options.scenario == "grid"
    conditions = Conditions.picked(vars(options))
    cells = [
        cell.under(conditions) for cell in (paper_grid() if is_grid else [named(options.scenario)])
    ]
    trials = [trial for cell in cells for trial in _trials(cell, options, is_grid)]
    folder = options.output or (Path("tfot-grid") if is_grid else None)
    stored = _load(folder / "results.json") if folder else []

    def result_of(trial: Trial) -> dict[str, Any] | None:
        return next((result for result in stored if result["trial"] == trial.describe()), None)

    missing = [trial for trial in trials if result_of(trial) is None]
    if len(missing) < len(trials):
        note(f"resuming: {len(trials) - len(missing)} of {len(trials)} results are in {folder}")
    if options.scheduler:
        pool = monte_carlo.cluster_workers(options.scheduler)
    else:
        pool = monte_carlo.local_workers(options.jobs or -1)
    with pool as workers, tqdm(total=sum(t.runs for t in missing), unit="run", disable=None) as bar:
        for trial in missing:
            stored.append(monte_carlo.run_trial(trial, workers, bar.update))
            if folder:
                with result_stream(folder / "results.json") as stream:
                    json.dump({"format": FORMAT, "results": stored}, stream)

    results = [(trial, result) for trial in trials if (result := result_of(trial))]
    whole = {"format": FORMAT, "results": [result for _, result in results]}
    print(json.dumps(whole) if options.json else _table(results))
    if folder:
        _draw(folder, results)
        note(f"results.json and the figures are in {folder}")


def _trials(cell: Scenario, options: argparse.Namespace, is_grid: bool) -> list[Trial]:
    methods = ["adaptive", "paper", "paper-gate6", *rivals(cell), HINDSIGHT]
    if options.methods:
        chosen = list(dict.fromkeys(options.methods.split(",")))
        for method in set(chosen).difference(METHODS):
            raise InputError(
                f"{unknown_name(method, METHODS, 'method')} (there are {', '.join(METHODS)})"
            )
        # The grid's linear and nonlinear cells take different filters.
        methods = [method for method in chosen if method in methods or not is_grid]
    if options.runs == 0:
        raise InputError("--runs must be at least 1")
    settings = TrackerConfig.picked(read_parameter_file(options.params) if options.params else {})
    settings |= TrackerConfig.picked(
        {k: v for k, v in vars(options).items() if k not in NOT_OPTIONS}
    )
    for method in methods:  # so that a bad choice fails now, not hours from now
        make_estimator(method, cell, settings, 0)
    runs = options.runs or (1000 if is_grid else 100)
    scoring = cell.scoring.changed(Scoring.picked(vars(options)))
    return [Trial(cell, method, runs, options.seed, scoring, settings) for method in methods]


def _load(path: Path) -> list[dict[str, Any]]:
    path.parent.mkdir(parents=True, exist_ok=True)
    if not path.exists():
        return []
    with contextlib.suppress(ValueError, LookupError, TypeError):
        if (stored := json.loads(path.read_text()))["format"] == FORMAT:
            return stored["results"]
    raise InputError(
        f"{path} is not a result of this version of tfot compare: choose another folder"
    )


def _table(results: list[tuple[Trial, dict[str, Any]]]) -> str:
    """Markdown, with each mean and the half-width of its 95% confidence interval."""
    steady = results[0][0].scenario.steady
    rows = [["cell", "method", *(heading.format(*steady) for heading in COLUMNS.values())]]
    for trial, result in results:
        figures = [_figure(**result["metrics"][name]) for name in COLUMNS]
        rows.append([trial.scenario.title, trial.label, *figures])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)


def _figure(mean: float | None, ci95: float | None) -> str:
    if mean is None:
        return "-"
    digits = 1 if mean >= 10 else 2 if mean >= 1 else 3 if mean >= 0.1 else 4
    return f"{mean:.{digits}f}" + (f" ± {ci95:.{digits}f}" if ci95 else "")


def _draw(folder: Path, results: list[tuple[Trial, dict[str, Any]]]) -> None:
    from tfot_ros.plots import figures

    curves: dict[str, dict[str, Any]] = {}
    scenes: dict[str, Scenario] = {}
    for trial, result in results:
        curves.setdefault(trial.scenario.title, {})[trial.label] = result["times"], result["ospa"]
        scenes.setdefault(trial.scenario.name, trial.scenario)
    pictures = {"ospa.png": figures.ospa_curves(curves, results[0][0].scoring.cutoff)}
    for name, scenario in scenes.items():
        runs = [_first_run(trial) for trial, _ in results if trial.scenario == scenario]
        pictures[f"scene-{name}.png"] = figures.comparison(scenario.title, runs)
    for name, figure in pictures.items():
        with written_whole(folder / name) as scratch:
            figure.savefig(scratch, dpi="figure")


def _first_run(trial: Trial) -> Run:
    scene = simulate(trial.scenario, trial.seed)
    estimator = make_estimator(trial.method, trial.scenario, trial.settings, 0)
    tracks, _ = monte_carlo.follow(estimator, scene.scans)
    pillars, sensors = trial.scenario.pillars, at_origin(scene.scans)
    return Run(trial.label, scene.scans, tracks, scene.truth, pillars=pillars, sensors=sensors)
