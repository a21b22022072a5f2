"""One scan as every source delivers it, and the interface of everything that consumes scans."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tfot_ros.core.arrays import Array
from tfot_ros.core.track import Track

S = TypeVar("S", bound="Scan")

_TRAITS = ("sizes", "yaws", "scores", "classes", "intensities")


class Estimator(Protocol):
    """``Tracker``, or a rival to compare it with. See ``Tracker.update``."""

    def update(
        self,
        time: float,
        positions: ArrayLike,
        covariances: ArrayLike | None = None,
        *,
        sensor: str = "",
        sensor_pose: ArrayLike | None = None,
        range_rates: ArrayLike | None = None,
    ) -> list[Track]: ...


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

    def feed(self, estimator: Estimator) -> list[Track]:
        traits = {name: column for name in _TRAITS if (column := getattr(self, name)) is not None}
        return estimator.update(
            self.time,
            self.positions,
            self.covariances,
            sensor=self.sensor,
            sensor_pose=self.sensor_pose,
            range_rates=self.range_rates,
            **traits,
        )
