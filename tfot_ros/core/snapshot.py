"""All objects at one time, as arrays: what is scored and what is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.track import Track


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Where each identity was at one time, true or estimated. Each array has a row an object.

    What the source does not give at all is None. What it lacks for one object is NaN, or "".
    """

    time: float
    ids: Array
    positions: Array
    """(n, d); of a box, its centre."""
    velocities: Array
    sizes: Array | None = None
    """(n, d) sides of the boxes, the first along the yaw."""
    yaws: Array | None = None
    """(n,) in rad, from the x axis towards the y axis."""
    scores: Array | None = None
    classes: Array | None = None
    """(n,) strings."""
    coasting: Array | None = None
    """(n,): whether each object's position is only predicted, for want of a detection."""

    @classmethod
    def of(cls, time: float, tracks: Sequence[Track], dimensions: int = 2) -> Snapshot:
        return cls(
            time,
            np.array([track.id for track in tracks], int),
            np.array([track.position for track in tracks]).reshape(-1, dimensions),
            np.array([track.velocity for track in tracks]).reshape(-1, dimensions),
            _column([track.size for track in tracks], np.full(dimensions, np.nan)),
            _column([track.yaw for track in tracks], np.nan),
            _column([track.score for track in tracks], np.nan),
            _column([track.class_id for track in tracks], ""),
            np.array([track.coasting for track in tracks], bool),
        )

    def outlines(self) -> Array:
        """The boxes' corners in x and y, (n, 4, 2), counter-clockwise. NaN where there is none."""
        if self.sizes is None:
            return np.full((len(self.ids), 4, 2), np.nan)
        yaws = np.zeros(len(self.ids)) if self.yaws is None else np.nan_to_num(self.yaws)
        cos, sin = np.cos(yaws)[:, None], np.sin(yaws)[:, None]
        along = self.sizes[:, :1] * [0.5, -0.5, -0.5, 0.5]
        across = self.sizes[:, 1:2] * [0.5, 0.5, -0.5, -0.5]
        corners = np.stack([cos * along - sin * across, sin * along + cos * across], axis=2)
        return self.positions[:, None, :2] + corners

    def where(self, wanted: Array) -> Snapshot:
        """The same moment with these objects alone."""
        columns = {name: value for name, value in vars(self).items() if np.ndim(value)}
        return replace(self, **{name: column[wanted] for name, column in columns.items()})


def _column(values: list[Any], blank: Any) -> Array | None:
    if all(value is None for value in values):
        return None
    filled = [blank if value is None else value for value in values]
    return np.array(filled, object if isinstance(blank, str) else float)
