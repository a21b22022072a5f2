"""Learn where objects leave a picture: at its edges, through a door, behind a wall."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.hits import CalibratedScan, Hit
from tfot_ros.core.adaptive.learning.visibility import BRIEFLY, hidden
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array, dot

MISSES = 100
"""The newest, from which it is learned."""
PRIOR_WEIGHT = 1.0
"""In misses: what the scene is worth at one place, and the guess that none leaves in the scene."""


@dataclass
class _Miss:
    """The first of a run."""

    place: Array
    deadline: float
    """The track has left unless it is detected again by then."""


class Exits:
    def __init__(self) -> None:
        self._open: dict[int, _Miss] = {}
        """By the id of each track that may yet return."""
        self._settled: Array = np.empty((0, 3))
        """The x and y of each recent miss, and 1 if the track had left."""
        self._time = -math.inf

    def follow(self, targets: Targets, scan: CalibratedScan) -> None:
        """Hide each track that this scan is the first to miss, as far as it has likely left."""
        if scan.time <= self._time:
            return
        rows, before, self._time = targets.confirmed, self._time, scan.time
        ids, seen, realness = kernels.take((targets.id, targets.seen, targets.realness), rows)
        if self._open:
            self._settle(set(ids[seen >= scan.time].tolist()), scan.time)
        for row in rows[(seen == before) & (realness > 0.5)].tolist():
            last = targets.hits[row][-1]
            if last.scan.sensor == scan.sensor and last.scan.detections.is_image:
                belief = targets.belief[row, scan.sensor]
                belief += self._leaving(last) * (hidden(belief) - belief)
                deadline = scan.time + max(BRIEFLY, 2 * scan.interval)
                place = last.scan.detections.position[last.row]
                self._open[int(targets.id[row])] = _Miss(place, deadline)

    def _settle(self, detected: set[int], time: float) -> None:
        for identity, miss in list(self._open.items()):
            if identity in detected or time >= miss.deadline:
                row = *self._open.pop(identity).place.tolist(), identity not in detected
                self._settled = np.concatenate([self._settled[1 - MISSES :], [row]])

    def _leaving(self, last: Hit) -> float:
        """The share of the misses about a box's size from this one after which none returned."""
        if not len(self._settled):
            return 0.0
        boxes = last.scan.detections
        assert boxes.size is not None
        has_left, offsets = self._settled[:, -1], self._settled[:, :-1] - boxes.position[last.row]
        offsets /= boxes.size[last.row]
        weights = np.fmax(np.exp(-dot(offsets, offsets) / 2), 0)
        anywhere = has_left.sum() / (len(has_left) + PRIOR_WEIGHT)
        here = weights @ has_left + PRIOR_WEIGHT * anywhere
        return float(here / (weights.sum() + PRIOR_WEIGHT))
