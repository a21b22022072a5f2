"""Remember how wide the objects in a camera's boxes are, for when their feet are out of sight."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array

KEPT = 300
"""Boxes."""
SAME_BOX = 0.2
"""From scan to scan, a box moves and grows by about this share of its width."""
STRANGER = 1e-5
"""The weight of any box of the class, where that of the very same is 1."""
SWAY = 0.1
"""An object's width varies by this share, as it turns or swings its arms."""


class Widths:
    def __init__(self) -> None:
        self._rows, self._classes = np.empty((0, 3)), np.empty(0, object)
        """Of each box: its middle and its width in pixels, and its object's width in m."""

    def note(self, boxes: Array, classes: Array, widths: Array) -> None:
        """``boxes`` are (n, 4): centre, width and height."""
        rows = np.column_stack([boxes[:, 0], boxes[:, 2], widths])
        is_sound = np.isfinite(rows).all(axis=1) & (rows[:, 1:] > 0).all(axis=1)
        self._rows = np.vstack([self._rows, rows[is_sound]])[-KEPT:]
        self._classes = np.append(self._classes, classes[is_sound])[-KEPT:]

    def expected(self, boxes: Array, classes: Array) -> tuple[Array, Array]:
        """The width in m of each box's object, and its relative deviation; NaN for a new class.

        It is the geometric mean over the remembered boxes of its class. Those of its own place and
        size, which are the same object's, outweigh all others.
        """
        middles, sides, widths = self._rows.T
        middle, side = boxes[:, :1], boxes[:, 2:3]
        apart = ((middles - middle) / side) ** 2 + np.log(sides / side) ** 2
        weights = np.exp(-apart / (2 * SAME_BOX**2)) + STRANGER
        weights *= classes[:, None] == self._classes
        total, logs = weights.sum(axis=1), np.log(widths)
        mean = weights @ logs / total
        return np.exp(mean), np.sqrt(weights @ logs**2 / total - mean**2 + SWAY**2)
