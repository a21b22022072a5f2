"""tfot score: how well a tracks file follows a truth file."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tfot_ros.cli.options import add_settings, format_scores, given, note, result_stream
from tfot_ros.core.errors import InputError
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation import mot_challenge
from tfot_ros.evaluation.identity import identity_scores, repeated_id
from tfot_ros.evaluation.metrics import Score, Scoring, near_for, paired
from tfot_ros.formats.tables.csv_files import read_frames
from tfot_ros.formats.tables.options import TableOptions
from tfot_ros.formats.text import check_output, read_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tracks", type=Path, help="CSV with time,id,x,y, or MOTChallenge results")
    parser.add_argument("truth", type=Path, help="Another, or MOTChallenge's gt.txt")
    parser.add_argument("--json", action="store_true", help="Print JSON, not a table")
    parser.add_argument("-o", "--output", type=Path, help="A file (default: standard output)")
    add_settings(parser, "scoring", Scoring)
    add_settings(parser, "CSV files", TableOptions)


def run(options: argparse.Namespace) -> None:
    paths = options.tracks, options.truth
    if options.output:
        check_output(options.output, paths)
    table_options = given(options, TableOptions)
    texts = [read_text(path) for path in paths]
    is_mot = [mot_challenge.is_its_text(text) for text in texts]
    if is_mot[0] != is_mot[1] and texts[0].strip():
        raise InputError(
            f"{paths[is_mot.index(True)]} has MOTChallenge's rows, so the other file must too"
        )
    if is_mot[1]:
        tracks, truth = (
            mot_challenge.parse(text, str(path), table_options.frame_rate or 1.0)
            for path, text in zip(paths, texts, strict=True)
        )
        scoring = scoring_for(options, tracks, truth)
        pairs = [mot_challenge.counted(*pair, scoring.near) for pair in paired(tracks, truth)]
    else:
        tracks, truth = (read_frames(path, table_options, note) for path in paths)
        scoring, pairs = scoring_for(options, tracks, truth), paired(tracks, truth)
    for path, snapshots in zip(paths, (tracks, truth), strict=True):
        if fault := repeated_id(snapshots):
            note(f"{path}: {fault}, so there is no IDF1 or HOTA")
    means = Score(scoring, pairs).means() | identity_scores(pairs, scoring.near)
    with result_stream(options.output) as stream:
        print(format_scores(means, options.json), file=stream)


def scoring_for(
    options: argparse.Namespace, tracks: Sequence[Snapshot], truth: Sequence[Snapshot]
) -> Scoring:
    """As given. Where the default ``near`` would match anything, the cut-offs suit the scene."""
    scoring = given(options, Scoring)
    if "near" in options or (near := near_for(tracks, truth)) == scoring.near:
        return scoring
    cutoff = scoring.cutoff if "cutoff" in options else near * scoring.cutoff / scoring.near
    note(
        f"all the truth lies within {scoring.near:g} m, so a match is within {near:g} m, "
        f"and OSPA is cut off at {cutoff:g} m; --near and --cutoff set them"
    )
    return replace(scoring, near=near, cutoff=cutoff)
