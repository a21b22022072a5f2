"""tfot track: a CSV file or a bag in, tracks out."""

from __future__ import annotations

import argparse
import contextlib
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from tqdm import tqdm

from tfot_ros import plots
from tfot_ros.cli import packages
from tfot_ros.cli.options import add_settings, flag, format_scores, given, note, result_stream
from tfot_ros.cli.picture import Picture
from tfot_ros.cli.score import scoring_for
from tfot_ros.cli.tally import Tally
from tfot_ros.core import TrackerConfig
from tfot_ros.core.engine import Engine
from tfot_ros.core.errors import InputError
from tfot_ros.core.hindsight import HindsightEngine
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation import mot_challenge
from tfot_ros.evaluation.identity import identity_scores
from tfot_ros.evaluation.metrics import Score, Scoring, paired
from tfot_ros.formats.bags import is_bag
from tfot_ros.formats.tables.box_files import BoxFile, MotFile
from tfot_ros.formats.tables.csv_files import TrackWriter, read_frames
from tfot_ros.formats.tables.options import TableOptions
from tfot_ros.formats.text import check_output, read_text, written_whole
from tfot_ros.frontends.setup import InputConfig
from tfot_ros.journal import Journal
from tfot_ros.pipeline.hindsight import with_hindsight
from tfot_ros.pipeline.output import Output, Sink
from tfot_ros.pipeline.parameter_files import presets, read_parameter_file, read_preset
from tfot_ros.pipeline.parameters import OVERRULED, SHARED_GROUPS, NodeConfig, Parameters, overruled
from tfot_ros.pipeline.pipeline import Pipeline
from tfot_ros.pipeline.table_replay import TableReplay

if TYPE_CHECKING:
    from tfot_ros.pipeline.bag_replay import BagReplay

LIVE_ONLY = ("max_backlog", "output_rate", "path_length", "broadcast_tf")
BAGS_ONLY = (
    "topic", "input_type", "position_source", "stamp_source", "default_frame", "camera_info",
    "network_width", "network_height", "network_fit", "pixel_std", "ground_height",
    "transform_timeout", "tf_topics",
)  # fmt: skip


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, help="A CSV file, a ROS 2 bag (folder, .mcap, .db3), a ROS 1 .bag, "
        "or MOTChallenge's or KITTI's detections")  # fmt: skip
    add("-o", "--output", type=Path, help="A CSV or .mcap file, or .txt for MOTChallenge's or "
        "KITTI's results (default: CSV on standard output)")  # fmt: skip
    add("--smooth", action="store_true", help="Whole trajectories, with hindsight")
    add("--preset", metavar="NAME", help=f"Start from one of {', '.join(presets())}")
    add("--params", type=Path, metavar="FILE", help="The node's YAML; options override it")
    add("--plot", type=Path, metavar="FILE", help=f"Draw the run: {', '.join(plots.SUFFIXES)}")
    add("--truth", type=Path, metavar="FILE", help="Score the tracks against a CSV file or gt.txt")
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
    add_settings(parser, "picture", plots.View)


def run(options: argparse.Namespace) -> None:
    _check_outputs(options)
    writes_bag = bool(options.output) and options.output.suffix == ".mcap"
    packages.require(options.plot, has_bag=is_bag(options.input) or writes_bag)
    options.input.stat()  # else a mistyped bag folder would pass for a table
    parameters = _parameters(options)
    given(options, Scoring)  # so that a wrong value is refused before the run
    view, journal = given(options, plots.View), Journal(note, note)
    _note_idle_options(options, parameters)
    replay = _replay(options, parameters, journal)
    pipeline, box_file = replay.pipeline, getattr(replay, "box_file", None)
    truth = _truth(options, box_file) if options.truth else []

    frames: list[Snapshot] = []
    picture, tally = Picture(options.input), Tally(pipeline)

    def keep_frame(output: Output) -> None:
        frames.append(Snapshot.of(output.time, output.tracks, pipeline.engine.config.dimensions))

    with _writer(options.output, pipeline, box_file) as write:
        sinks: list[Sink] = [write, tally.add]
        sinks += [keep_frame] if options.plot or options.truth else []
        sinks += [picture.add] if options.plot else []
        with tqdm(total=replay.scan_count, unit="scan", disable=None, leave=False) as progress:
            outputs = tally.watching(replay.outputs(progress.update))
            if isinstance(pipeline.engine, HindsightEngine):
                outputs = with_hindsight(outputs, pipeline.engine)
            for output in _last_of_each_time(outputs):
                for sink in sinks:
                    sink(output)
        tally.summarise(journal)
    if options.truth:
        pairs, identities = paired(frames, truth), {}
        scoring = scoring_for(options, frames, truth)
        if any(snapshot.scores is not None for snapshot in truth):  # only gt.txt has them
            pairs = [mot_challenge.counted(*pair, scoring.near) for pair in pairs]
            truth, identities = [true for _, true in pairs], identity_scores(pairs, scoring.near)
        note(
            f"against {options.truth}:\n{format_scores(Score(scoring, pairs).means() | identities)}"
        )
    if options.plot:
        shown = picture.run(pipeline, frames, truth)
        with written_whole(options.plot) as scratch:
            plots.draw(scratch, shown, view)


def _truth(options: argparse.Namespace, box_file: BoxFile | None) -> list[Snapshot]:
    if isinstance(box_file, MotFile) and mot_challenge.is_its_text(
        text := read_text(options.truth)
    ):
        return mot_challenge.parse(text, str(options.truth), box_file.rate)
    return read_frames(options.truth, given(options, TableOptions), note)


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
        note(f"{flag(name)} {OVERRULED}")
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
    if not options.plot:
        idle["without --plot"] = vars(plots.View())
    if not (options.output and options.output.suffix == ".mcap"):
        idle["without an .mcap output"] = ("forecast", "forecast_time", "marker_size")
    elif parameters.node.forecast_time:
        idle["with forecast_time"] = ("forecast",)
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
        raise InputError(f"cannot write {options.output}: a bag is written as .mcap")
    if options.plot:
        plots.check(options.plot)
        if options.output and options.output.resolve() == options.plot.resolve():
            raise InputError("--output and --plot name the same file")


def _replay(
    options: argparse.Namespace, parameters: Parameters, journal: Journal
) -> TableReplay | BagReplay:
    kind = HindsightEngine if options.smooth else Engine
    if not is_bag(options.input):
        return TableReplay(options.input, given(options, TableOptions), parameters, journal, kind)
    # Only now, because a colcon install may lack rosbags.
    from tfot_ros.formats.bags.reader import Bag
    from tfot_ros.pipeline.bag_replay import BagReplay

    tf_topics = vars(options).get("tf_topics", "").replace(",", " ").split()
    return BagReplay(Bag(options.input, note), parameters, journal, tf_topics, kind)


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
def _writer(path: Path | None, pipeline: Pipeline, box_file: BoxFile | None) -> Iterator[Sink]:
    suffix = path.suffix if path else ""
    if path and suffix == ".mcap":
        from tfot_ros.pipeline.recorder import bag_writer

        with bag_writer(path, pipeline.parameters) as write:
            yield write
    elif box_file and suffix == ".txt":
        with result_stream(path) as stream:
            yield lambda output: stream.writelines(box_file.results(output.time, output.tracks))
    else:
        with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as scratch:
            writer = TrackWriter(scratch, pipeline.parameters.tracker.dimensions)
            yield lambda output: writer.write(output.tracks)
            contents = pipeline.contents
            with result_stream(path) as stream:
                writer.finish(stream, [*contents.traits, *["detection"] * contents.has_grounded])
