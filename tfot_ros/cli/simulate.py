"""tfot simulate: one run of a scenario as CSV files."""

from __future__ import annotations

import argparse
from pathlib import Path

from tfot_ros.cli.options import add_scenario, note, result_stream
from tfot_ros.evaluation.scenarios import Conditions, named
from tfot_ros.evaluation.simulation import simulate
from tfot_ros.formats.tables.csv_files import write_scans, write_truth


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("-o", "--output", type=Path, default=Path(), metavar="FOLDER")


def run(options: argparse.Namespace) -> None:
    scenario = named(options.scenario).under(Conditions.picked(vars(options)))
    scene = simulate(scenario, options.seed)
    options.output.mkdir(parents=True, exist_ok=True)
    detections, truth = options.output / "detections.csv", options.output / "truth.csv"
    with result_stream(detections) as first, result_stream(truth) as second:
        write_scans(first, scene.scans)
        write_truth(second, sorted(scene.truth, key=lambda frame: frame.time))
    settings = scenario.sensor_settings().items()
    noise = " ".join(f"--{name.replace('_', '-')} {value:g}" for name, value in settings if value)
    note(f"wrote {detections} and {truth}. Try: tfot track {detections} {noise} --truth {truth}")
