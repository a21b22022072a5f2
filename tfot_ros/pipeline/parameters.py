"""The settings around the core, and the flat names that a node or a YAML file gives them."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tfot_ros.core import SensorConfig, TrackerConfig
from tfot_ros.core.arrays import Array
from tfot_ros.core.config import MAX_SENSORS
from tfot_ros.core.declaration import NO_POLYGON, SettingError, Settings, setting, unknown_name
from tfot_ros.core.status import Learned
from tfot_ros.frontends.setup import InputConfig

NODE_NAME = "tfot_tracker"
QOS_OVERRIDES = "qos_overrides"
ROS_OWN = ("use_sim_time", "start_type_description_service", QOS_OVERRIDES)
"""Parameters that every node has."""
OVERRULED = "has no effect: each sensor has its own"

Areas = Sequence[tuple[str, Array]]
"""The name of each one's setting, and its corners."""


@dataclass(frozen=True, kw_only=True)
class NodeConfig(Settings):
    """What holds for all topics, and what is published."""

    sensors: tuple[str, ...] = setting((), "Names of several sensors; fixed at start-up")
    tracking_frame: str = setting("", "Frame to track in, such as odom. Empty: the scan's own")
    transform_timeout: float = setting(0.2, "How long a scan waits for its transform", "s", (0, 10))
    max_backlog: float = setting(
        0.5, "Overloaded, the node drops scans that have waited this long", "s", (1e-3, 60)
    )
    output_rate: float = setting(
        0.0, "Above 0: publish at this rate for the present time, not per scan", "Hz", (0, 1000)
    )
    forecast: float = setting(5.0, "How far the predicted paths reach", "scans", (0, 1000))
    forecast_time: float = setting(
        0.0, "Above 0: how far forecasts reach, in place of forecast", "s", (0, 1e6)
    )
    path_length: int = setting(200, "Poses in the primary track's history", limits=(1, 10_000))
    marker_size: float = setting(
        0.0,
        "Width of a marker, and of an outline of unknown size. 0: by the data, and 0.6",
        "m",
        (0, 1e9),
    )
    broadcast_tf: bool = setting(False, "Broadcast a frame track_<id> for each track")

    def horizon(self, scan_interval: float) -> float:
        """How far forecasts reach, in s."""
        return self.forecast_time or self.forecast * scan_interval


SHARED_GROUPS: tuple[type[Settings], ...] = (TrackerConfig, InputConfig, NodeConfig)
SENSOR_GROUPS: tuple[type[Settings], ...] = (SensorConfig, InputConfig)


@dataclass(frozen=True)
class Parameters:
    tracker: TrackerConfig = field(default_factory=TrackerConfig)
    node: NodeConfig = field(default_factory=NodeConfig)
    shared_input: InputConfig = field(default_factory=InputConfig)
    inputs: dict[str, InputConfig] = field(default_factory=lambda: {"": InputConfig()})
    """By sensor name. With no ``sensors``, the shared one, under the empty name."""
    sensors: dict[str, SensorConfig] = field(default_factory=dict)

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Parameters:
        """A sensor's ``<name>.<setting>`` defaults to the plain setting, but for its topic."""
        node = NodeConfig(**NodeConfig.picked(values))
        if len(set(node.sensors)) != len(node.sensors) or len(node.sensors) > MAX_SENSORS:
            raise SettingError(f"sensors must be at most {MAX_SENSORS} different names")
        if strangers := unknown_names(values):
            raise SettingError("; ".join(strangers.values()))
        tracker = TrackerConfig(**TrackerConfig.picked(values))
        shared, inputs, sensors = InputConfig(**InputConfig.picked(values)), {}, {}
        for name in node.sensors:
            own = {key.removeprefix(f"{name}."): values[key] for key in values if "." in key}
            merged = {**values, "topic": "", **own}
            try:
                inputs[name] = InputConfig(**InputConfig.picked(merged))
                sensors[name] = SensorConfig(**SensorConfig.picked(merged))
            except SettingError as error:
                raise SettingError(f"{name}.{error}") from None
        return cls(tracker, node, shared, inputs or {"": shared}, sensors)

    def input(self, sensor: str) -> InputConfig:
        """A table may name sensors that have no settings of their own."""
        return self.inputs.get(sensor, self.shared_input)

    def sensor(self, sensor: str) -> SensorConfig:
        return self.sensors.get(sensor, self.tracker)

    @functools.cached_property
    def areas(self) -> Areas:
        inputs, names = self.inputs.values(), ("include_area", "exclude_area")
        found = dict.fromkeys((name, getattr(each, name)) for each in inputs for name in names)
        return [(name, np.reshape(area, (-1, 2))) for name, area in found if area != NO_POLYGON]

    def topic(self, sensor: str) -> str:
        return self.inputs[sensor].topic or sensor or "detections"

    def learned_values(self, sensor: str, learned: Learned) -> dict[str, object]:
        """By their spoken names. The settings come ready to paste, as launch arguments and YAML."""
        values = {name.replace("_", " "): value for name, value in vars(learned).items()}
        if learned.settings:
            prefix = f"{sensor}." if sensor in self.sensors else ""
            entries = [prefix + entry for entry in learned.settings.split(", ")]
            values["settings"] = " ".join(entry.replace(": ", ":=") for entry in entries)
            values["settings as YAML"] = f"{{{', '.join(entries)}}}"
        return values


def unknown_names(values: Mapping[str, Any]) -> dict[str, str]:
    """For each name that is no parameter, a sentence with the nearest one that is."""
    known = [declared.name for group in SHARED_GROUPS for declared in group.declared()]
    for sensor in NodeConfig(**NodeConfig.picked(values)).sensors:
        known += [f"{sensor}.{own.name}" for group in SENSOR_GROUPS for own in group.declared()]
    return {name: unknown_name(name, known, "parameter") for name in values if name not in known}


def overruled(names: Iterable[str], values: Mapping[str, Any]) -> list[str]:
    """Those of these plain settings that no sensor takes, because each has its own."""
    sensors = NodeConfig(**NodeConfig.picked(values)).sensors
    return [
        name
        for name in names
        if sensors and (name == "topic" or all(f"{sensor}.{name}" in values for sensor in sensors))
    ]
