"""The tracker's settings, and the limits that bound its time and memory."""

from __future__ import annotations

import math
from dataclasses import dataclass

from tfot_ros.core.declaration import SettingError, Settings, setting
from tfot_ros.core.paper.design import start_size_range

LONGEST_TEXT = 256
"""Characters of a class, and of an id in a picture."""
MAX_DETECTIONS = 5000
MAX_RETURNS = 20_000
"""Of a laser scan or a dense cloud, before its background is removed."""
MAX_TRACKS = 1000
MAX_TENTATIVE = 2000
MAX_SENSORS = 16
MAX_WINDOW = 50
MAX_ORDER = 5


@dataclass(frozen=True, kw_only=True)
class SensorConfig(Settings):
    """What one sensor's detections are like. Any unit of length may stand in for the metre."""

    position_std: float = setting(
        1.0, "Noise per axis of a detection that brings no covariance", "m", (1e-9, 1e9)
    )
    range_std: float = setting(
        0.0, "Above 0: polar noise about the sensor, in place of position_std", "m", (0, 1e9)
    )
    bearing_std: float = setting(0.0, "Bearing noise; goes with range_std", "rad", (0, 1))
    elevation_std: float = setting(0.0, "Elevation noise; 0 takes bearing_std", "rad", (0, 1))
    range_rate_std: float = setting(
        0.0, "Above 0: the adaptive method uses Doppler, with this noise", "m/s", (0, 1e9)
    )
    range_rate_sign: int = setting(
        1, "1 if the sensor reports a receding target as positive, else -1", limits=(-1, 1)
    )
    min_range_rate: float = setting(
        0.0,
        "Above 0: drop returns that stand still in the world, to within this range rate",
        "m/s",
        (0, 1e9),
    )
    cluster_radius: float = setting(
        0.0, "Above 0: returns of one scan this near each other are one detection", "m", (0, 1e9)
    )
    learn_noise: bool = setting(
        True, "adaptive only: the given noise is a first guess. false holds it near that value"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.range_rate_sign == 0:
            raise SettingError("range_rate_sign must be 1 or -1, not 0")

    @property
    def noise(self) -> tuple[float, ...]:
        """The settings to which a learned noise is relative."""
        return (
            self.position_std,
            self.range_std,
            self.bearing_std,
            self.elevation_std,
            self.learn_noise,
        )

    @property
    def is_noise_set(self) -> bool:
        return self.is_polar or self.position_std != SensorConfig.position_std

    @property
    def is_polar(self) -> bool:
        return self.range_std > 0 or self.bearing_std > 0 or self.elevation_std > 0


@dataclass(frozen=True, kw_only=True)
class TrackerConfig(SensorConfig):
    """All of the tracker's settings. The inherited ones serve each sensor with none of its own."""

    method: str = setting(
        "adaptive", "paper is the published algorithm, as printed", choices=("adaptive", "paper")
    )
    max_targets: int = setting(
        0, "Most tracks to report; 0 is any number. paper always tracks one", limits=(0, MAX_TRACKS)
    )
    dimensions: int = setting(2, "With 2, z is ignored", limits=(2, 3))
    order: int = setting(1, "Order of the polynomial, the paper's gamma", limits=(0, MAX_ORDER))
    window: int = setting(
        10, "The fit reaches this far back, the paper's T. adaptive fits all of the past, "
        "and can look back at least this far", "scans",
        (1, MAX_WINDOW),
    )  # fmt: skip
    start_size: int = setting(
        4, "paper only: detections that start a track, T_s", "scans", (1, MAX_WINDOW)
    )
    end_misses: int = setting(
        4,
        "Misses in a row that a track outlives, T_e. adaptive hides a track when the evidence "
        "says so, and keeps its identity at least three times this long",
        "scans",
        (0, 1000),
    )
    start_gate: float = setting(
        3.0, "paper only: farthest step within a starting cluster, tau_1", "sigma", (0.1, 1000)
    )
    update_gate: float = setting(
        5.0, "Farthest a detection may lie from its track's prediction, tau_2", "sigma", (0.1, 1000)
    )
    min_speed: float = setting(
        0.0, "adaptive only. Above 0: slower tracks are not reported", "m/s", (0, 1e12)
    )
    max_speed: float = setting(
        0.0,
        "adaptive only. Above 0: no identity moves faster, not across a gap either",
        "m/s",
        (0, 1e12),
    )
    max_delay: float = setting(
        0.5, "adaptive only: a scan this far behind the newest is still used", "s", (0, 1e9)
    )
    coast_time: float = setting(
        0.0, "adaptive only. Above 0: go on reporting a missed track for this long", "s", (0, 1e6)
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.window < self.order:
            raise SettingError(f"order {self.order} needs a window of at least {self.order} scans")
        if self.min_speed > (self.max_speed or math.inf):
            raise SettingError(f"min_speed {self.min_speed:g} exceeds max_speed {self.max_speed:g}")
        least, most = start_size_range(self.order, self.window, detection_probability=1.0)
        if self.method == "paper" and not least <= self.start_size <= most:
            raise SettingError(
                f"start_size must be from order + 1 = {least} to window = {most}, "
                f"not {self.start_size}"
            )


def longest_silence(config: TrackerConfig) -> float:
    """In scan intervals: as long as ``end_misses`` + 1 misses, and half a scan for jitter."""
    return config.end_misses + 1.5
