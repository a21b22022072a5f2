"""tfot simulate: one run of a scenario as CSV files, or as a bag."""

from __future__ import annotations

import argparse
import contextlib
import hashlib
import io
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TextIO

from tfot_ros.cli import packages
from tfot_ros.cli.options import add_scenario, flag, laser_scene, note, result_stream
from tfot_ros.core.errors import InputError
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.laser.scene import LaserScene
from tfot_ros.evaluation.scenarios import ROOM, Conditions, named
from tfot_ros.evaluation.simulation import simulate
from tfot_ros.formats.messages.robot import ODOM
from tfot_ros.formats.tables.csv_files import write_scans, write_truth
from tfot_ros.formats.text import written_whole

RECEIPT = ".tfot-simulate"
"""Beside the files: their checksums, by which the next run knows that it may replace them."""
REMEMBERED = 100
"""Checksums. A table of one run may lie beside the bag of a later one."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("-o", "--output", type=Path, default=Path(), metavar="FOLDER")
    parser.add_argument(
        "--force", action="store_true", help="Also replace files that are not an earlier run's"
    )


def run(options: argparse.Namespace) -> None:
    folder, truth = options.output, options.output / "truth.csv"
    if scene := laser_scene(options):
        source, settings, scoring = folder / "bag", {"tracking_frame": ODOM}, ROOM
        files, frames = _bag(scene, options.seed, source)
    else:
        scenario = named(options.scenario).under(Conditions.picked(vars(options)))
        source, scoring = folder / "detections.csv", scenario.scoring
        settings = {name: f"{each:g}" for name, each in scenario.sensor_settings().items() if each}
        drawn = simulate(scenario, options.seed)
        files, frames = {source: _table(write_scans, drawn.scans)}, drawn.truth
    files[truth] = _table(write_truth, sorted(frames, key=lambda frame: frame.time))
    earlier = _checksums(folder / RECEIPT)
    if not options.force:
        _spare_the_users_files(files, earlier)
    source.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        for path, content in files.items():
            path.parent.mkdir(exist_ok=True)
            stack.enter_context(written_whole(path)).write_bytes(content)
    checksums = [*map(_checksum, files.values()), *earlier][:REMEMBERED]
    with result_stream(folder / RECEIPT) as receipt:
        receipt.writelines(f"{checksum}\n" for checksum in dict.fromkeys(checksums))
    flags = " ".join(f"{flag(name)} {value}" for name, value in settings.items())
    flags += f" --truth {truth} --near {scoring.near:g} --cutoff {scoring.cutoff:g}"
    note(f"wrote {source} and {truth}. Try: tfot track {source} {flags}")


def _table(write: Callable[[TextIO, Any], None], rows: Any) -> bytes:
    write(text := io.StringIO(), rows)
    return text.getvalue().encode()


def _bag(scene: LaserScene, seed: int, folder: Path) -> tuple[dict[Path, bytes], list[Snapshot]]:
    packages.require(has_bag=True)
    from tfot_ros.cli import laser_bag  # only now, because a colcon install may lack rosbags

    with tempfile.TemporaryDirectory() as scratch:
        bag = Path(scratch, folder.name)
        truth = laser_bag.write(bag, scene.laser, scene.sweeps(seed))
        return {folder / file.name: file.read_bytes() for file in sorted(bag.iterdir())}, truth


def _spare_the_users_files(files: Mapping[Path, bytes], earlier: list[str]) -> None:
    """A file may be replaced if it is empty, as an earlier run left it, or would stay the same."""
    for path, content in files.items():
        found = path.read_bytes() if path.is_file() else b""
        if found not in (b"", content) and _checksum(found) not in earlier:
            raise InputError(
                f"{path} exists, and is not known as a simulation's: "
                "choose another folder with -o, or replace it with --force"
            )


def _checksums(receipt: Path) -> list[str]:
    return receipt.read_text(errors="replace").split() if receipt.is_file() else []


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
