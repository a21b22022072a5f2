"""One scan as every source delivers it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.track import Track

S = TypeVar("S", bound="Scan")


@dataclass(eq=False)
class Scan:
    """Detections in the sensor's frame, one a row: the arguments of one ``Tracker.update``."""

    time: float
    positions: Array
    covariances: Array | None = None
    sensor: str = ""
    sensor_pose: Array | None = None
    range_rates: Array | None = None
    sizes: Array | None = None
    yaws: Array | None = None
    scores: Array | None = None
    classes: Array | None = None
    intensities: Array | None = None

    def __len__(self) -> int:
        return len(self.positions)

    def take(self: S, rows: Array) -> S:
        """The same scan with these detections alone, by their indices or by a mask."""
        fields = vars(self).copy()
        for name, value in fields.items():
            if isinstance(value, np.ndarray) and name != "sensor_pose":
                fields[name] = value[rows]
        return type(self)(**fields)

    def feed(self, estimator: Any) -> list[Track]:
        """To a ``Tracker``, or to a rival whose ``update`` takes the same keywords."""
        return estimator.update(**{name: getattr(self, name) for name in Scan.__annotations__})
