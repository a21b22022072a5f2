"""tfot simulate: one run of a scenario as CSV files."""

from __future__ import annotations

import argparse
import hashlib
import io
from collections.abc import Mapping
from pathlib import Path

from tfot_ros.cli.options import add_scenario, note, result_stream
from tfot_ros.evaluation.scenarios import Conditions, named
from tfot_ros.evaluation.simulation import simulate
from tfot_ros.formats.tables.csv_files import write_scans, write_truth

RECEIPT = ".tfot-simulate"
"""Beside the files: their checksums, by which the next run knows that it may replace them."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("-o", "--output", type=Path, default=Path(), metavar="FOLDER")
    parser.add_argument(
        "--force", action="store_true", help="Also replace files that are not an earlier run's"
    )


def run(options: argparse.Namespace) -> None:
    scenario = named(options.scenario).under(Conditions.picked(vars(options)))
    scene = simulate(scenario, options.seed)
    detections, truth = options.output / "detections.csv", options.output / "truth.csv"
    scans, frames = io.StringIO(), io.StringIO()
    write_scans(scans, scene.scans)
    write_truth(frames, sorted(scene.truth, key=lambda frame: frame.time))
    texts = {detections: scans.getvalue(), truth: frames.getvalue()}
    if not options.force:
        _spare_the_users_files(texts, options.output / RECEIPT)
    options.output.mkdir(parents=True, exist_ok=True)
    with result_stream(detections) as first, result_stream(truth) as second:
        first.write(texts[detections])
        second.write(texts[truth])
    with result_stream(options.output / RECEIPT) as receipt:
        receipt.writelines(f"{_checksum(text.encode())}\n" for text in texts.values())
    settings = scenario.sensor_settings().items()
    noise = " ".join(f"--{name.replace('_', '-')} {value:g}" for name, value in settings if value)
    scoring = (
        f"--truth {truth} --near {scenario.scoring.near:g} --cutoff {scenario.scoring.cutoff:g}"
    )
    note(f"wrote {detections} and {truth}. Try: tfot track {detections} {noise} {scoring}")


def _spare_the_users_files(texts: Mapping[Path, str], receipt: Path) -> None:
    """A file may be replaced if it is empty, as the last run left it, or would stay the same."""
    earlier = receipt.read_text(errors="replace").split() if receipt.is_file() else []
    for path, text in texts.items():
        found = path.read_bytes() if path.is_file() else b""
        if found not in (b"", text.encode()) and _checksum(found) not in earlier:
            raise ValueError(
                f"{path} exists, and is not known as a simulation's: "
                "choose another folder with -o, or replace it with --force"
            )


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
