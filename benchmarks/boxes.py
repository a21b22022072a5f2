"""Trackers of boxes on real detections, scored by TrackEval. Needs the `boxes` extra.

    python benchmarks/boxes.py DATA/mot17 DATA/dancetrack DATA/kitti:Car DATA/kitti:Pedestrian

A camera set holds a folder a sequence in MOTChallenge's layout: seqinfo.ini, det/det.txt and
gt/gt.txt. A KITTI set, named with its class, holds a folder a sequence with label.txt, and either
AB3DMOT's lidar detections as CLASS.txt or a camera's as above. Every tracker has its default
settings, and none sees the images.
"""

from __future__ import annotations

import argparse
import configparser
import functools
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import supervision
import trackers
from scipy.special import expit
from trackeval import datasets, metrics
from trackeval.eval import eval_sequence

from tfot_ros import core

SHARES = ("HOTA", "DetA", "AssA", "IDF1", "MOTA")
KITTI_RATE = 10.0
EVEN_LOGIT = 2.0
"""The lidar detector's score that is taken for a probability of one half."""
RIVALS_LEAST_SCORE = 0.1
"""ByteTrack's authors drop weaker boxes before the tracker."""


@dataclass(frozen=True)
class Frame:
    time: float
    corners: np.ndarray
    """(n, 4) left, top, right and bottom in the image, where all trackers are scored."""
    positions: np.ndarray
    sizes: np.ndarray
    scores: np.ndarray
    yaws: np.ndarray | None = None

    def feed(self, tracker):
        details = {"sizes": self.sizes, "yaws": self.yaws, "scores": self.scores}
        return tracker.update(self.time, self.positions, **details)


@dataclass(frozen=True)
class Sequence:
    folder: Path
    rate: float
    frames: list[Frame]
    is_lidar: bool = False


Boxes = list[tuple[int, int, np.ndarray]]
"""A tracker's answer: the frame counted from 0, the identity and the corners of each box."""


def camera_sequence(folder: Path) -> Sequence:
    description = configparser.ConfigParser()
    description.read_string((folder / "seqinfo.ini").read_text())
    rate = description.getfloat("Sequence", "frameRate")
    table = np.loadtxt(folder / "det" / "det.txt", delimiter=",", ndmin=2)
    frames = []
    for number in range(description.getint("Sequence", "seqLength")):
        rows = table[table[:, 0] == number + 1]
        top_left, sizes, scores = rows[:, 2:4], rows[:, 4:6], rows[:, 6]
        corners = np.hstack([top_left, top_left + sizes])
        frames.append(Frame(number / rate, corners, top_left + sizes / 2, sizes, scores))
    return Sequence(folder, rate, frames)


def lidar_sequence(folder: Path, kind: str) -> Sequence:
    """KITTI's axes are a camera's: right, down, ahead. Ours are on the ground: ahead, left."""
    table = np.loadtxt(folder / f"{kind}.txt", delimiter=",", ndmin=2).reshape(-1, 15)
    frames = []
    for number in range(np.loadtxt(folder / "label.txt", int, usecols=0).max() + 1):
        rows = table[table[:, 0] == number]
        logit, _, width, length, right, _, ahead, rotation = rows[:, 6:14].T
        frames.append(
            Frame(
                number / KITTI_RATE,
                corners=rows[:, 2:6],
                positions=np.column_stack([ahead, -right]),
                sizes=np.column_stack([length, width]),
                scores=expit(logit - EVEN_LOGIT),
                yaws=-rotation - np.pi / 2,
            )
        )
    return Sequence(folder, KITTI_RATE, frames, is_lidar=True)


def corners_of(centres: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    return np.hstack([centres - sizes / 2, centres + sizes / 2])


def online(sequence: Sequence) -> Boxes:
    """A track on the ground is in the image only through its detection's box there."""
    tracker, boxes = core.Tracker(), []
    for number, frame in enumerate(sequence.frames):
        tracks = frame.feed(tracker)
        if sequence.is_lidar:
            tracks = [track for track in tracks if track.detection is not None]
            corners = frame.corners[[track.detection for track in tracks]]
        else:
            centres, sizes = ([getattr(t, name) for t in tracks] for name in ("position", "size"))
            corners = corners_of(np.array(centres), np.array(sizes))
        boxes += [(number, track.id, box) for track, box in zip(tracks, corners, strict=True)]
    return boxes


def with_hindsight(sequence: Sequence) -> Boxes:
    """Across a gap in a track on the ground, its box in the image moves in a straight line."""
    smoother, frames, boxes = core.Smoother(), sequence.frames, []
    for frame in frames:
        frame.feed(smoother)
    for history in smoother.histories():
        seen = sorted(history.detections)
        numbers = range(seen[0], seen[-1] + 1)
        if sequence.is_lidar:
            detected = np.array([frames[n].corners[history.detections[n]] for n in seen])
            corners = np.column_stack([np.interp(numbers, seen, side) for side in detected.T])
        else:
            times = np.array([frames[n].time for n in numbers])
            corners = corners_of(history.position(times), history.size(times))
        boxes += [(n, history.id, box) for n, box in zip(numbers, corners, strict=True)]
    return boxes


def rival(make: Callable, sequence: Sequence) -> Boxes:
    tracker, boxes = make(frame_rate=sequence.rate), []
    for number, frame in enumerate(sequence.frames):
        kept = frame.scores >= RIVALS_LEAST_SCORE
        detections = supervision.Detections(frame.corners[kept], confidence=frame.scores[kept])
        tracked = tracker.update(detections)
        for row in range(len(tracked)):
            if tracked.tracker_id[row] >= 0:  # else it is not confirmed yet
                boxes.append((number, int(tracked.tracker_id[row]), tracked.xyxy[row]))
    return boxes


METHODS = {
    "Tracker": online,
    "Smoother": with_hindsight,
    "ByteTrack": functools.partial(rival, trackers.ByteTrackTracker),
    "OC-SORT": functools.partial(rival, trackers.OCSORTTracker),
    "BoT-SORT": functools.partial(
        rival, functools.partial(trackers.BoTSORTTracker, enable_cmc=False)
    ),
    "C-BIoU": functools.partial(rival, trackers.CBIoUTracker),
}


def result_line(number: int, identity: int, corners: np.ndarray, kind: str) -> str:
    left, top, right, bottom = corners
    if kind:
        return f"{number} {identity} {kind} 0 0 0 {left} {top} {right} {bottom}{' 0' * 7} 1\n"
    return f"{number + 1},{identity},{left},{top},{right - left},{bottom - top},1,-1,-1,-1\n"


def dataset(sequences: list[Sequence], kind: str, scratch: Path):
    """TrackEval's reader of the truth, and of the results in ``scratch``/method."""
    lengths = {sequence.folder.name: len(sequence.frames) for sequence in sequences}
    results = {
        "TRACKERS_FOLDER": str(scratch),
        "TRACKERS_TO_EVAL": ["method"],
        "TRACKER_SUB_FOLDER": "",
        "PRINT_CONFIG": False,
    }
    if not kind:
        truth = {"GT_FOLDER": str(sequences[0].folder.parent), "SKIP_SPLIT_FOL": True}
        rules = "MOT20" if sequences[0].folder.name.startswith("MOT20") else "MOT17"
        return datasets.MotChallenge2DBox(
            results | truth | {"SEQ_INFO": lengths, "BENCHMARK": rules}
        )
    (scratch / "label_02").mkdir()
    for folder in (sequence.folder for sequence in sequences):
        shutil.copy(folder / "label.txt", scratch / "label_02" / f"{folder.name}.txt")
    listing = [f"{name} empty 0 {length}\n" for name, length in lengths.items()]
    (scratch / "evaluate_tracking.seqmap.training").write_text("".join(listing))
    truth = {"GT_FOLDER": str(scratch), "CLASSES_TO_EVAL": [kind.lower()]}
    return datasets.Kitti2DBox(results | truth)


def evaluated(sequences: list[Sequence], answers: list[Boxes], kind: str) -> dict:
    """TrackEval's figures, over all the sequences together."""
    quiet, label = {"PRINT_CONFIG": False}, kind.lower() or "pedestrian"
    measures = [metrics.HOTA(), metrics.CLEAR(quiet), metrics.Identity(quiet)]
    names = [measure.get_name() for measure in measures]
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "method").mkdir()
        for sequence, boxes in zip(sequences, answers, strict=True):
            lines = [result_line(*box, kind) for box in boxes]
            Path(scratch, "method", f"{sequence.folder.name}.txt").write_text("".join(lines))
        reader = dataset(sequences, kind, Path(scratch))
        each = {
            sequence: eval_sequence(sequence, reader, "method", [label], measures, names)[label]
            for sequence in reader.seq_list
        }
    figures = {}
    for name, measure in zip(names, measures, strict=True):
        figures |= measure.combine_sequences({key: found[name] for key, found in each.items()})
    return figures


def compare(source: str, methods: list[str]) -> None:
    """The methods take turns on each sequence, so that a busy spell slows them all alike."""
    root, _, kind = source.partition(":")
    folders = sorted(path for path in Path(root).iterdir() if path.is_dir())
    sequences = [
        camera_sequence(folder) if (folder / "det").is_dir() else lidar_sequence(folder, kind)
        for folder in folders
    ]
    answers, seconds = {method: [] for method in methods}, dict.fromkeys(methods, 0.0)
    for sequence in sequences:
        for method in methods:
            started = time.process_time()
            answers[method].append(METHODS[method](sequence))
            seconds[method] += time.process_time() - started
    frames = sum(len(sequence.frames) for sequence in sequences)
    for method in methods:
        figures = evaluated(sequences, answers[method], kind)
        shares = [f"{100 * np.mean(figures[key]):.1f}" for key in SHARES]
        cost = f"{1e3 * seconds[method] / frames:.2f}"
        print_row(Path(source).name, method, *shares, figures["IDSW"], cost)


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sets", nargs="+", metavar="FOLDER[:CLASS]")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    options = parser.parse_args()
    headings = ["Set", "Method", *SHARES, "Switches", "CPU ms a frame"]
    print_row(*headings)
    print_row(*["---"] * len(headings))
    for source in options.sets:
        compare(source, options.methods)


if __name__ == "__main__":
    main()
