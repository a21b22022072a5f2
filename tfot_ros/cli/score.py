"""tfot score: how well a tracks file follows a truth file."""

from __future__ import annotations

import argparse
from pathlib import Path

from tfot_ros.cli.options import add_settings, format_scores, given, result_stream
from tfot_ros.evaluation.metrics import Scoring, score
from tfot_ros.formats.tables.csv_files import read_frames
from tfot_ros.formats.tables.table import TableOptions
from tfot_ros.formats.text import check_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tracks", type=Path, help="A CSV file with time,id,x,y")
    parser.add_argument("truth", type=Path, help="Another")
    parser.add_argument("--json", action="store_true", help="Print JSON, not a table")
    parser.add_argument("-o", "--output", type=Path, help="A file (default: standard output)")
    add_settings(parser, "scoring", Scoring)
    add_settings(parser, "CSV files", TableOptions)


def run(options: argparse.Namespace) -> None:
    paths = options.tracks, options.truth
    if options.output:
        check_output(options.output, paths)
    tracks, truth = (read_frames(path, given(options, TableOptions)) for path in paths)
    means = score(tracks, truth, given(options, Scoring)).means()
    with result_stream(options.output) as stream:
        print(format_scores(means, options.json), file=stream)
