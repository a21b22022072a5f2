"""MOTChallenge's and KITTI's files of detections, and the results that their evaluators take."""

from __future__ import annotations

import configparser
import math
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from scipy.special import expit

from tfot_ros.core.arrays import Array
from tfot_ros.core.errors import InputError
from tfot_ros.core.track import Track
from tfot_ros.formats.objects import centre, image_box, sides
from tfot_ros.formats.raw import DataKind, RawDetections
from tfot_ros.formats.tables.detections import MOST_SKIPPED_FRAMES
from tfot_ros.formats.tables.image_boxes import box_detections
from tfot_ros.formats.text import read_text

USUAL_RATE, KITTI_RATE = 30.0, 10.0
KITTI_CLASSES = {"1": "Pedestrian", "2": "Car", "3": "Cyclist"}
EVEN_LOGIT = 2.0
"""The logit that counts as a probability of one half. PointRCNN's are that much too confident."""
_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_WHOLE, _NO_ID = r"\d+(\.0*)?", r"-1(\.0*)?"
_MOT_ROW = re.compile(
    rf"{_WHOLE} ({_NO_ID}( {_NUMBER}){{4,8}}|{_WHOLE}( {_NUMBER}){{5}}( {_NO_ID}){{3}})"
)
_KITTI_ROW = re.compile(rf"\d+ ([123]( {_NUMBER}){{13}}|-?\d+ [A-Za-z_]+( {_NUMBER}){{14,15}})")


class BoxFile:
    """Has the members of a ``DetectionTable``. A frame's time is its number over ``rate``."""

    NAME: str
    is_polar, dimensions, first_frame = False, 2, 1

    def __init__(self, path: Path, lines: list[tuple[int, list[str]]], rate: float) -> None:
        self.path, self.rate, self._lines = path, rate, lines
        self.notes: list[str] = []
        for line, cells in lines:
            if len(cells) != len(lines[0][1]):
                raise InputError(f"{path}, line {line}: not a row of {self.NAME}'s, like the first")
        frames = self._numbers(0, 1)[:, 0]
        for row in np.flatnonzero(~np.isin(frames, np.arange(MOST_SKIPPED_FRAMES)))[:1]:
            raise InputError(f"{path}, line {lines[row][0]}: {frames[row]:g} is no frame number")
        with np.errstate(all="ignore"):  # non-finite detections are the tracker's to drop
            detections = self._read()
        self.traits = detections.traits()
        self.notes.append(f"{path}: read as {self.NAME}'s detections, at {self.rate:g} Hz")
        rows: dict[int, list[int]] = {}
        for row, frame in enumerate(frames.astype(int).tolist()):
            rows.setdefault(frame, []).append(row)
        self.scans: list[RawDetections] = []
        for frame in range(min(self.first_frame, *rows), max(rows) + 1):
            detections.time = frame / self.rate
            self.scans.append(detections.take(np.array(rows.get(frame, []), int)))

    def results(self, time: float, tracks: Iterable[Track]) -> list[str]:
        """The lines for one frame."""
        lines = (self._result(round(time * self.rate), track) for track in tracks)
        return [f"{line}\n" for line in lines if line]

    def _read(self) -> RawDetections:
        raise NotImplementedError

    def _result(self, frame: int, track: Track) -> str:
        raise NotImplementedError

    def _numbers(self, first: int, end: int) -> Array:
        values = []
        for line, cells in self._lines:
            try:
                values.append([float(cell) for cell in cells[first:end]])
            except ValueError as error:
                raise InputError(f"{self.path}, line {line}: {error}") from None
        return np.array(values)


class MotFile(BoxFile):
    """A row is frame, -1, left, top, width, height, score, and up to three that are not read."""

    NAME = "MOTChallenge"

    def _read(self) -> RawDetections:
        self.rate = self.rate or self._sequence_rate()
        table = self._numbers(2, 7)
        corners, sizes = table[:, :2], table[:, 2:4]
        scores = table[:, 4] if table.shape[1] > 4 else None
        return box_detections(corners + sizes / 2, sizes, scores)

    def _result(self, frame: int, track: Track) -> str:
        (x, y, _), (width, height, _) = centre(track), sides(track)
        values = x - width / 2, y - height / 2, width, height, _score(track)
        return f"{frame},{track.id},{_joined(values, ',')},-1,-1,-1"

    def _sequence_rate(self) -> float:
        for folder in self.path.absolute().parents[:2]:
            if (path := folder / "seqinfo.ini").is_file():
                info = configparser.ConfigParser()
                try:
                    info.read_string(read_text(path))
                    rate = info.getfloat("Sequence", "frameRate")
                except (configparser.Error, ValueError):
                    rate = math.nan
                if not 1e-6 < rate < 1e9:
                    raise InputError(f"{path} has no usable frameRate: give --frame-rate HZ")
                return rate
        self.notes.append(f"{self.path} has no seqinfo.ini: give its rate with --frame-rate HZ")
        return USUAL_RATE


class KittiFile(BoxFile):
    """KITTI's tracking rows, or AB3DMOT's rows of detections.

    Their axes are a camera's: right, down and ahead, with a box's place at the middle of its floor.
    Ours are ahead, left and up, with the place at its centre.
    """

    NAME = "KITTI"
    dimensions, first_frame = 3, 0

    def _read(self) -> RawDetections:
        self.rate, count = self.rate or KITTI_RATE, len(self._lines[0][1])
        if count == 15:
            names = [KITTI_CLASSES.get(cells[1], cells[1]) for _, cells in self._lines]
            corners, scores, boxes = np.hsplit(self._numbers(2, 14), [4, 5])
        else:
            names = [cells[2] for _, cells in self._lines]
            corners, boxes, scores = np.hsplit(self._numbers(6, 18), [4, 11])
        if ((scores < 0) | (scores > 1)).any():
            self.notes.append(f"{self.path}: the scores are logits, of which {EVEN_LOGIT:g} is 0.5")
            scores = expit(scores - EVEN_LOGIT)
        height, width, length, right, down, ahead, turn = boxes.T
        classes = np.array(names, object)
        positions = np.column_stack([ahead, -right, height / 2 - down])
        positions[classes == "DontCare"] = 0  # a region of the image, and no object: so, unfilled
        low, high = corners[:, :2], corners[:, 2:]
        return RawDetections(
            positions,
            kind=DataKind.BOXES,
            scores=scores[:, 0] if scores.size else None,
            classes=classes,
            sizes=np.column_stack([length, width, height]),
            yaws=-turn - math.pi / 2,
            image_boxes=np.hstack([(low + high) / 2, high - low]),
        )

    def _result(self, frame: int, track: Track) -> str:
        """The evaluator compares image boxes, which only a track's detection can give."""
        if (pixels := image_box(track)) is None:
            return ""
        (ahead, left, up), (length, width, height) = centre(track), sides(track)
        u, v, across, tall = pixels
        turn = math.remainder(-(track.yaw or 0.0) - math.pi / 2, math.tau)
        alpha = math.remainder(turn - math.atan2(-left, ahead), math.tau)
        corners = u - across / 2, v - tall / 2, u + across / 2, v + tall / 2
        box = height, width, length, -left, height / 2 - up, ahead, turn
        values = _joined((alpha, *corners, *box, _score(track)), " ")
        return f"{frame} {track.id} {track.class_id} 0 0 {values}"


def read_box_file(path: Path, frame_rate: float) -> BoxFile | None:
    """None unless its first line is a row of either format. A rate of 0 is the file's own."""
    if not path.is_file():  # a pipe can be read only once
        return None
    text = read_text(path)
    first = " ".join(_cells(text.lstrip().partition("\n")[0][:1000]))
    for pattern, kind in ((_MOT_ROW, MotFile), (_KITTI_ROW, KittiFile)):
        if pattern.fullmatch(first):
            lines = enumerate(map(_cells, text.splitlines()), 1)
            return kind(path, [(line, cells) for line, cells in lines if cells], frame_rate)
    return None


def _cells(line: str) -> list[str]:
    return line.replace(",", " ").split()


def _score(track: Track) -> float:
    return 1.0 if track.score is None else track.score


def _joined(values: Iterable[float], separator: str) -> str:
    return separator.join(f"{value:.4f}" for value in values)
