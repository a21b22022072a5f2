"""`tfot track` on real lasers and a dense radar, scored by TrackEval. Needs the `boxes` extra.

Takes a folder of recordings. Each has a `bag` or a `detections.csv`, and may have a `truth.csv`.
"""

from __future__ import annotations

import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.spatial import distance
from trackeval.metrics import CLEAR

from tfot_ros.cli.main import main as tfot
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.metrics import paired
from tfot_ros.formats.tables.csv_files import read_frames
from tfot_ros.formats.tables.options import TableOptions

NEAR = 0.75
"""In m: a track and a true object may match within this."""
FRAMES = {"cars": "map", "corridor": "odom"}
COUNTS = ("CLR_TP", "CLR_FN", "CLR_FP", "IDSW")


def tracks_of(folder: Path, kind: str) -> list[Snapshot]:
    source = folder / "bag" if (folder / "bag").exists() else folder / "detections.csv"
    options = ["--tracking-frame", FRAMES[kind]] if kind in FRAMES else []
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "tracks.csv")
        tfot(["track", str(source), "-o", str(file), *options])
        return read_frames(file, TableOptions())


def clear_mot(tracks: list[Snapshot], truth: list[Snapshot]) -> Counter[str]:
    if not (pairs := paired(tracks, truth)):
        return Counter()
    similarities = [
        1 - distance.cdist(known.positions[:, :2], found.positions[:, :2]) / (2 * NEAR)
        for found, known in pairs
    ]
    data = {"num_timesteps": len(pairs), "similarity_scores": similarities}
    for side, frames in zip(("tracker", "gt"), zip(*pairs, strict=True), strict=True):
        ids = np.concatenate([frame.ids for frame in frames])
        names = np.unique(ids)
        data[f"{side}_ids"] = [names.searchsorted(frame.ids) for frame in frames]
        data[f"num_{side}_ids"], data[f"num_{side}_dets"] = len(names), len(ids)
    result = CLEAR({"PRINT_CONFIG": False}).eval_sequence(data)
    return Counter({key: int(result[key]) for key in COUNTS})


def describe(counts: Counter[str]) -> str:
    hits, misses, false, switches = (counts[key] for key in COUNTS)
    labels = max(hits + misses, 1)
    return (
        f"MOTA {(hits - false - switches) / labels:.2f}, held {hits / labels:.2f}, "
        f"{false} false of {hits + false}, {switches} switches"
    )


def main(root: Path) -> None:
    pooled: dict[str, Counter[str]] = {}
    for folder in sorted(each for each in root.iterdir() if each.is_dir()):
        kind = folder.name.partition("_")[0]
        tracks = tracks_of(folder, kind)
        ids = {identity for frame in tracks for identity in frame.ids.tolist()}
        at_once = np.bincount([len(frame.ids) for frame in tracks])[1:]
        print(f"{folder.name}: {len(ids)} ids; scans with 1, 2, 3... tracks: {at_once}")
        if (folder / "truth.csv").exists():
            counts = clear_mot(tracks, read_frames(folder / "truth.csv", TableOptions()))
            pooled.setdefault(kind, Counter()).update(counts)
            print(f"  {describe(counts)}")
    for kind, counts in pooled.items():
        print(f"All of {kind}: {describe(counts)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
