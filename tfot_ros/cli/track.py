"""tfot track: a CSV file or a bag in, tracks out."""

from __future__ import annotations

import argparse
import contextlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from tqdm import tqdm

from tfot_ros.cli.options import (
    add_settings,
    check_picture,
    flag,
    format_scores,
    given,
    note,
    result_stream,
    save_picture,
)
from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.metrics import Scoring, score
from tfot_ros.formats.bags import is_bag
from tfot_ros.formats.messages.stamps import seconds
from tfot_ros.formats.tables.csv_files import TrackWriter, read_frames
from tfot_ros.formats.tables.options import TableOptions
from tfot_ros.formats.text import check_output
from tfot_ros.pipeline.journal import Journal
from tfot_ros.pipeline.parameter_files import presets, read_parameter_file, read_preset
from tfot_ros.pipeline.parameters import (
    SHARED_GROUPS,
    InputConfig,
    NodeConfig,
    Parameters,
    overruled,
)
from tfot_ros.pipeline.pipeline import Output
from tfot_ros.pipeline.table_replay import TableReplay
from tfot_ros.plots import still

if TYPE_CHECKING:
    from tfot_ros.pipeline.bag_replay import BagReplay

LIVE_ONLY = ("max_backlog", "output_rate", "path_length", "broadcast_tf")
BAGS_ONLY = (
    "topic", "input_type", "position_source", "stamp_source", "default_frame", "camera_info",
    "pixel_std", "ground_height", "transform_timeout", "tf_topics",
)  # fmt: skip


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, help="A CSV file, a ROS 2 bag (folder, .mcap, .db3) or a ROS 1 .bag")
    add("-o", "--output", type=Path, help="A CSV or .mcap file (default: CSV on standard output)")
    add("--preset", metavar="NAME", help=f"Start from one of {', '.join(presets())}")
    add("--params", type=Path, metavar="FILE", help="The node's YAML; options override it")
    add("--plot", type=Path, metavar="FILE", help="Draw the run, as .png, .svg or .pdf")
    add("--truth", type=Path, metavar="FILE", help="Score the tracks against this CSV file")
    add(
        "--tf-topics",
        metavar="A,B",
        default=argparse.SUPPRESS,
        help="A bag's transforms, such as /robot1/tf; each brings its _static twin",
    )
    add_settings(parser, "tracker", TrackerConfig)
    add_settings(parser, "input", InputConfig)
    add_settings(parser, "frames and markers", NodeConfig, without=LIVE_ONLY)
    add_settings(parser, "CSV files", TableOptions)
    add_settings(parser, "scoring", Scoring)


def run(options: argparse.Namespace) -> None:
    _check_outputs(options)
    parameters, scoring = _parameters(options), given(options, Scoring)
    truth = read_frames(options.truth, given(options, TableOptions)) if options.truth else []
    journal = Journal(note, note)
    _note_idle_options(options, parameters)
    replay = _replay(options, parameters, journal)

    frames, detections, scans, ids = [], [], 0, set()
    with _writer(options.output, parameters) as write:
        with tqdm(total=replay.scan_count, unit="scan", disable=None, leave=False) as progress:
            for output in _last_of_each_time(replay.outputs(progress.update)):
                write(output)
                scans += 1
                ids |= {track.id for track in output.tracks}
                if options.plot or options.truth:
                    time = output.tracks[0].time if output.tracks else seconds(output.stamp)
                    frames.append(Snapshot.of(time, output.tracks, parameters.tracker.dimensions))
                    detections.append(output.detections)
        _summarise(replay.pipeline.tracker, journal, scans, len(ids))
    if options.truth:
        note(f"against {options.truth}:\n{format_scores(score(frames, truth, scoring).means())}")
    if options.plot:
        save_picture(
            options.plot, still.scene(options.input.name, detections, {"track": frames}, truth)
        )


def _parameters(options: argparse.Namespace) -> Parameters:
    values = read_preset(options.preset) if options.preset else {}
    if options.params:
        values |= (from_file := read_parameter_file(options.params))
        if not from_file:
            note(f"{options.params} has no effect: it holds none of the tracker's parameters")
    for group in SHARED_GROUPS:
        values |= group.picked(vars(options))
    parameters = Parameters.from_values(values)
    for name in overruled(vars(options), values):
        note(f"{flag(name)} has no effect: each sensor has its own")
    return parameters


def _note_idle_options(options: argparse.Namespace, parameters: Parameters) -> None:
    idle: dict[str, Iterable[str]] = {}
    if not is_bag(options.input):
        idle["on a table"] = BAGS_ONLY
        if frame := parameters.node.tracking_frame:
            note(f"a table has no transforms: its positions are taken to be in {frame!r}")
    elif not options.truth:
        idle["on a bag"] = vars(TableOptions())
    if not options.truth:
        idle["without --truth"] = vars(Scoring())
    if not (options.output and options.output.suffix == ".mcap"):
        idle["without an .mcap output"] = ("forecast", "marker_size")
    for where, names in idle.items():
        for name in filter(vars(options).__contains__, names):
            note(f"{flag(name)} has no effect {where}")


def _check_outputs(options: argparse.Namespace) -> None:
    inputs = [path for path in (options.input, options.params, options.truth) if path]
    if options.input.name == "metadata.yaml":
        inputs.append(options.input.parent)
    for path in filter(None, (options.output, options.plot)):
        check_output(path, inputs)
    if options.output and options.output.suffix in (".bag", ".db3"):
        raise ValueError(f"cannot write {options.output}: a bag is written as .mcap")
    if options.plot:
        check_picture(options.plot)
        if options.output and options.output.resolve() == options.plot.resolve():
            raise ValueError("--output and --plot name the same file")


def _replay(
    options: argparse.Namespace, parameters: Parameters, journal: Journal
) -> TableReplay | BagReplay:
    if not is_bag(options.input):
        return TableReplay(options.input, given(options, TableOptions), parameters, journal)
    # Only now, because a colcon install may lack rosbags.
    from tfot_ros.formats.bags.reader import Bag
    from tfot_ros.pipeline.bag_replay import BagReplay

    tf_topics = vars(options).get("tf_topics", "").replace(",", " ").split()
    return BagReplay(Bag(options.input, note), parameters, journal, tf_topics)


def _last_of_each_time(outputs: Iterable[Output]) -> Iterator[Output]:
    """A late scan, or another sensor's of the same time, improves the output before it."""
    held = None
    for output in outputs:
        if held and held.stamp == output.stamp:
            output = replace(output, detections=np.vstack([held.detections, output.detections]))
        elif held:
            yield held
        held = output
    if held:
        yield held


@contextlib.contextmanager
def _writer(path: Path | None, parameters: Parameters) -> Iterator[Callable[[Output], None]]:
    if path and path.suffix == ".mcap":
        from tfot_ros.pipeline.recorder import bag_writer

        with bag_writer(path, parameters) as write:
            yield write
    else:
        with result_stream(path) as stream:
            writer = TrackWriter(stream, parameters.tracker.dimensions)
            yield lambda output: writer.write(output.tracks)


def _summarise(tracker: Tracker, journal: Journal, scans: int, tracks: int) -> None:
    status = tracker.status()
    for cause, count in (journal.dropped + Counter(status.dropped)).items():
        note(f"dropped {count} {cause}")
    if not scans:
        raise ValueError("the input holds no scan that could be used")
    for warning in status.warnings:
        note(warning)
    note(f"{tracks} tracks in {scans} scans" + ("" if tracks else f": {status.why_no_tracks}"))
