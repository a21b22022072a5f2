"""One scan as every source delivers it, and the interface of everything that consumes scans."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Protocol

from numpy.typing import ArrayLike

from tfot_ros.core.arrays import Array
from tfot_ros.core.track import Track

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


@dataclass(eq=False, slots=True)
class Scan:
    """The arguments of one ``Tracker.update``."""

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

    def where(self, wanted: Array) -> Scan:
        """The same scan with these detections alone."""
        columns = self._given("positions", "covariances", "range_rates", *_TRAITS)
        return replace(self, **{name: column[wanted] for name, column in columns.items()})

    def feed(self, estimator: Estimator) -> list[Track]:
        return estimator.update(
            self.time,
            self.positions,
            self.covariances,
            sensor=self.sensor,
            sensor_pose=self.sensor_pose,
            range_rates=self.range_rates,
            **self._given(*_TRAITS),
        )

    def _given(self, *names: str) -> dict[str, Any]:
        return {name: column for name in names if (column := getattr(self, name)) is not None}
