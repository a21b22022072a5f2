"""One scan as every source delivers it, and the interface of everything that consumes scans."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Protocol

from numpy.typing import ArrayLike

from tfot_ros.core.arrays import Array
from tfot_ros.core.track import Track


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


@dataclass(frozen=True, eq=False)
class Scan:
    """The arguments of one ``Tracker.update``."""

    time: float
    positions: Array
    covariances: Array | None = None
    sensor: str = ""
    sensor_pose: Array | None = None
    range_rates: Array | None = None

    def where(self, wanted: Array) -> Scan:
        """The same scan with these detections alone."""
        covariances, rates = self.covariances, self.range_rates
        return replace(
            self,
            positions=self.positions[wanted],
            covariances=None if covariances is None else covariances[wanted],
            range_rates=None if rates is None else rates[wanted],
        )

    def feed(self, estimator: Estimator) -> list[Track]:
        return estimator.update(
            self.time,
            self.positions,
            self.covariances,
            sensor=self.sensor,
            sensor_pose=self.sensor_pose,
            range_rates=self.range_rates,
        )
