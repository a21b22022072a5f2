"""MOTChallenge's results and gt.txt, and its rules for which boxes count.

A row is frame, id, left, top, width, height and confidence. The truth may add class and visibility.
"""

from __future__ import annotations

import re

import numpy as np
from scipy.optimize import linear_sum_assignment

from tfot_ros.core.errors import InputError
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.identity import IDF1_THRESHOLD
from tfot_ros.evaluation.metrics import Pair
from tfot_ros.evaluation.similarity import similarity

PEDESTRIAN = "1"
DISTRACTORS = ("2", "7", "8", "12")
"""A person on a vehicle, a static person, a likeness of one, and a reflection."""
WIDTHS_WITH_CLASS = (8, 9)
"""A row of ten ends in world coordinates."""
LAST_FRAME = 1_000_000
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")


def is_its_text(text: str) -> bool:
    """Whether it opens with a row of numbers, and no header follows."""
    first = text.lstrip().partition("\n")[0]
    return _row(first) is not None and not re.search(r"id\b", text, re.IGNORECASE)


def parse(text: str, name: str, frame_rate: float) -> list[Snapshot]:
    """A snapshot for each frame from the first to the last, at the time frame / frame_rate."""
    frames: dict[int, list[list[float]]] = {}
    width = 0
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        row = _row(line)
        if row is None or len(row) != (width := width or len(row)):
            raise InputError(f"{name}, line {number}: not a row of MOTChallenge's, like the first")
        if not (row[0].is_integer() and 0 <= row[0] <= LAST_FRAME):
            raise InputError(f"{name}, line {number}: {row[0]:g} is not a frame number")
        if row[1] < 0:
            raise InputError(f"{name}, line {number}: no identity. Are these detections?")
        frames.setdefault(int(row[0]), []).append(row)
    return [
        _snapshot(frame / frame_rate, frames.get(frame, []), width)
        for frame in range(min(frames, default=1), max(frames, default=0) + 1)
    ]


def counted(estimates: Snapshot, truth: Snapshot, near: float) -> Pair:
    """Without the true boxes that are marked 0 or no pedestrians, and the tracks on distractors."""
    counts = np.ones(len(truth.ids), bool) if truth.scores is None else truth.scores != 0
    if truth.classes is None:
        return estimates, truth.where(counts)
    alike = similarity(truth, estimates, near)
    alike[alike < IDF1_THRESHOLD] = 0
    targets, tracks = linear_sum_assignment(alike, maximize=True)
    is_excused = (alike[targets, tracks] > 0) & np.isin(truth.classes[targets], DISTRACTORS)
    others = np.delete(np.arange(len(estimates.ids)), tracks[is_excused])
    return estimates.where(others), truth.where(counts & (truth.classes == PEDESTRIAN))


def _row(line: str) -> list[float] | None:
    try:
        row = [float(cell) for cell in _SEPARATOR.split(line.strip().rstrip(",;"))]
    except ValueError:
        return None
    return row if 6 <= len(row) <= 10 and np.isfinite(row[:6]).all() else None


def _snapshot(time: float, rows: list[list[float]], width: int) -> Snapshot:
    table = np.reshape(rows, (-1, width))
    ids, sizes = np.array([f"{each:.17g}" for each in table[:, 1]], str), table[:, 4:6]
    has_classes = width in WIDTHS_WITH_CLASS and (table[:, 7] > 0).all()
    return Snapshot(
        time,
        ids,
        table[:, 2:4] + sizes / 2,
        np.full_like(sizes, np.nan),
        sizes,
        scores=table[:, 6] if width > 6 else None,
        classes=np.array([f"{each:g}" for each in table[:, 7]], str) if has_classes else None,
    )
