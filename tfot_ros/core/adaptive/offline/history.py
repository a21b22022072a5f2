"""A whole track, from its first detection to its last, as one continuous function of time."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import Hit, column, in_order, path
from tfot_ros.core.adaptive.offline.box_history import BoxHistory, steadied
from tfot_ros.core.adaptive.past import smooth_path
from tfot_ros.core.arrays import Array
from tfot_ros.core.track import Attributes


class History:
    """Each method takes a time, or an array of times that adds its shape in front of the result's.

    Outside ``span`` it is the polynomial of the nearer end.
    """

    def __init__(self, imm: Imm, identity: int, hits: Sequence[Hit], trust: Array | float) -> None:
        """``trust`` is the share of an image box's offset from the smooth one that is kept."""
        hits = in_order(hits)
        times, places = path(hits)
        self._axes, self._path = places.shape[1], smooth_path(imm, hits)
        self._boxes = BoxHistory(hits, trust * hits[-1].scan.detections.is_image)
        shifts = column(hits, "position") - [hit.scan.offset for hit in hits] - places
        if hits[-1].scan.detections.is_image:
            offsets = [steadied(times, axis) for axis in (places - self._term(times, 0)[0]).T]
            shifts += trust * np.column_stack(offsets)
        self._shifts = times, shifts
        """What the camera's motion, and a trusted image box, add to the smooth path at each hit."""
        scores = column(hits, "score")
        scores = scores[np.isfinite(scores)]
        classes = Counter(filter(None, column(hits, "class_id").tolist()))
        told = [hit for hit in hits if hit.scan.detections.attributes is not None]
        known = accumulate(column(told, "attributes").tolist(), operator.or_)
        self._attributes = [hit.scan.time for hit in told], [None, *known]
        self.id = identity
        self.span = hits[0].scan.time, hits[-1].scan.time
        """The times of its first and last detection."""
        self.score = float(scores.mean()) if len(scores) else None
        self.class_id: str | None = max(classes, key=classes.__getitem__, default=None)
        rows = {hit.scan.detections.update: int(hit.scan.detections.row[hit.row]) for hit in hits}
        self.detections = {update: row for update, row in rows.items() if row >= 0}
        """Its row in each update that detected it, by the update's number from 0."""

    def position(self, time: ArrayLike) -> Array:
        (times, shifts), at = self._shifts, np.asarray(time, dtype=float)
        return self._term(at, 0)[0] + np.stack([np.interp(at, times, x) for x in shifts.T], axis=-1)

    def velocity(self, time: ArrayLike) -> Array:
        return self._term(time, 1)[0]

    def covariance(self, time: ArrayLike) -> Array:
        """Of the position, (d, d), in m^2."""
        return self._term(time, 0)[1]

    def size(self, time: ArrayLike) -> Array | None:
        """The sides of its box; None if no detection gave any."""
        return self._boxes.size(time)

    def yaw(self, time: ArrayLike) -> Array | None:
        """In rad; None if no detection gave one."""
        return self._boxes.yaw(time)

    def _term(self, time: ArrayLike, power: int) -> tuple[Array, Array]:
        times, axes = np.asarray(time, dtype=float), self._axes
        mean, covariance = self._path.at(times.ravel())
        if mean.shape[1] <= power * axes:
            return np.zeros((*times.shape, axes)), np.zeros((*times.shape, axes, axes))
        rows = slice(power * axes, (power + 1) * axes)
        shape = (*times.shape, axes)
        return mean[:, rows].reshape(shape), covariance[:, rows, rows].reshape(*shape, axes)


def attributes_at(history: History, times: Array) -> list[Attributes | None]:
    """As its detections up to each of these times gave them."""
    told_at, known = history._attributes
    return [known[count] for count in np.searchsorted(told_at, times, "right").tolist()]
