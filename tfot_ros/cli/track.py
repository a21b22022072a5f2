"""tfot track: a CSV file or a bag in, tracks out."""

from __future__ import annotations

import argparse
import contextlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from tfot_ros.cli.options import (
    add_settings,
    check_picture,
    format_scores,
    given,
    note,
    result_stream,
    save_picture,
)
from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.metrics import Scoring, score
from tfot_ros.formats.bags import is_bag
from tfot_ros.formats.messages.stamps import from_seconds, seconds
from tfot_ros.formats.tables.csv_files import TrackWriter, read_frames, read_scans
from tfot_ros.formats.tables.table import TableOptions
from tfot_ros.formats.text import check_output
from tfot_ros.pipeline import parameters as groups
from tfot_ros.pipeline.journal import Journal
from tfot_ros.pipeline.parameters import InputConfig, NodeConfig, Parameters
from tfot_ros.pipeline.pipeline import Output
from tfot_ros.pipeline.scan_reader import OUT_OF_RANGE, within_range
from tfot_ros.plots import still

LIVE_ONLY = ("max_backlog", "output_rate", "path_length", "broadcast_tf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, help="A CSV file, a ROS 2 bag (folder, .mcap, .db3) or a ROS 1 .bag")
    add("-o", "--output", type=Path, help="A CSV or .mcap file (default: CSV on standard output)")
    add("--params", type=Path, metavar="FILE", help="The node's YAML; options override it")
    add("--plot", type=Path, metavar="FILE", help="Draw the run, as .png, .svg or .pdf")
    add("--truth", type=Path, metavar="FILE", help="Score the tracks against this CSV file")
    add_settings(parser, "tracker", TrackerConfig)
    add_settings(parser, "bags", InputConfig)
    add_settings(parser, "frames and markers", NodeConfig, without=LIVE_ONLY)
    add_settings(parser, "CSV files", TableOptions)
    add_settings(parser, "scoring", Scoring)


def run(options: argparse.Namespace) -> None:
    _check_outputs(options)
    values = groups.read_parameter_file(options.params) if options.params else {}
    for group in groups.SHARED_GROUPS:
        values |= group.picked(vars(options))
    parameters, scoring = Parameters.from_values(values), given(options, Scoring)
    truth = read_frames(options.truth, given(options, TableOptions)) if options.truth else []
    journal = Journal(note, note)
    source = _from_bag if is_bag(options.input) else _from_csv
    tracker, outputs = source(options, parameters, journal)

    frames, detections, scans, ids = [], [], 0, set()
    with _writer(options.output, parameters) as write:
        for output in _last_of_each_time(outputs):
            write(output)
            scans += 1
            ids |= {track.id for track in output.tracks}
            if options.plot or options.truth:
                time = output.tracks[0].time if output.tracks else seconds(output.stamp)
                frames.append(Snapshot.of(time, output.tracks, parameters.tracker.dimensions))
                detections.append(output.detections)
        _summarise(tracker, journal, scans, len(ids))
    if options.truth:
        note(f"against {options.truth}:\n{format_scores(score(frames, truth, scoring).means())}")
    if options.plot:
        save_picture(
            options.plot, still.scene(options.input.name, detections, {"track": frames}, truth)
        )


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


def _from_csv(
    options: argparse.Namespace, parameters: Parameters, journal: Journal
) -> tuple[Tracker, Iterator[Output]]:
    scans, notes = read_scans(options.input, given(options, TableOptions))
    for text in notes:
        note(text)
    if scans and scans[0].positions.shape[1] < parameters.tracker.dimensions:
        raise ValueError(f"{options.input} has no column z, which --dimensions 3 needs")
    tracker = Tracker(parameters.tracker, parameters.sensors)
    frame = parameters.node.tracking_frame or "map"

    def track(scan: Scan) -> Output:
        kept = within_range(
            scan.positions, parameters.inputs.get(scan.sensor, parameters.shared_input)
        )
        journal.count(OUT_OF_RANGE, int((~kept).sum()))
        try:
            tracks = scan.where(kept).feed(tracker)
        except ValueError as error:
            raise ValueError(f"{options.input}, at time {scan.time}: {error}") from None
        return Output.of(tracker, from_seconds(scan.time), frame, tracks)

    return tracker, map(track, tqdm(scans, unit="scan", disable=None, leave=False))


def _from_bag(
    options: argparse.Namespace, parameters: Parameters, journal: Journal
) -> tuple[Tracker, Iterator[Output]]:
    from tfot_ros.formats.bags.reader import Bag
    from tfot_ros.pipeline.replay import Replay

    replay = Replay(Bag(options.input, note), parameters, journal)

    def outputs() -> Iterator[Output]:
        with tqdm(total=replay.scan_count, unit="scan", disable=None, leave=False) as progress:
            yield from replay.outputs(progress.update)

    return replay.pipeline.tracker, outputs()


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
