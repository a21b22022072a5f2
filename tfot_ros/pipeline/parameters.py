"""The settings around the core, and the flat names that a node or a YAML file gives them."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tfot_ros.core import SensorConfig, TrackerConfig
from tfot_ros.core.arrays import Array
from tfot_ros.core.config import MAX_SENSORS
from tfot_ros.core.declaration import NO_POLYGON, SettingError, Settings, setting, unknown_name
from tfot_ros.core.errors import InputError
from tfot_ros.formats.messages.adapters import full_type_name

NODE_NAME = "tfot_tracker"
QOS_OVERRIDES = "qos_overrides"
ROS_OWN = ("use_sim_time", "start_type_description_service", QOS_OVERRIDES)
"""Parameters that every node has."""
OVERRULED = "has no effect: each sensor has its own"

Areas = Sequence[tuple[str, Array]]
"""The name of each one's setting, and its corners."""


@dataclass(frozen=True, kw_only=True)
class InputConfig(Settings):
    """How one topic's messages become scans."""

    topic: str = setting("", "Empty: detections, or for a named sensor its name")
    input_type: str = setting("", "Such as sensor_msgs/msg/PointCloud2. Empty: ask the graph")
    min_score: float = setting(
        0.0, "Drop detections that score less; one with no score stays", limits=(0, 1e9)
    )
    classes: tuple[str, ...] = setting((), "Keep these classes alone. Empty: all")
    min_range: float = setting(0.0, "Drop detections nearer the sensor", "m", (0, 1e12))
    max_range: float = setting(0.0, "Above 0: drop detections farther away", "m", (0, 1e12))
    include_area: tuple[float, ...] = setting(
        NO_POLYGON, "Keep only what is in this polygon of the tracking frame: x1,y1,x2,y2,...", "m"
    )
    exclude_area: tuple[float, ...] = setting(
        NO_POLYGON, "Drop what is in this polygon. A lone 0 is none", "m"
    )
    background: str = setting(
        "auto",
        "remove: track only what moves or has moved. auto does so for lasers and dense clouds",
        choices=("auto", "remove", "keep"),
    )
    position_source: str = setting(
        "auto",
        "Where a Detection3D holds metres. auto: the pose, once one is filled",
        choices=("auto", "bbox", "pose"),
    )
    stamp_source: str = setting(
        "header", "arrival suits a sensor on a clock of its own", choices=("header", "arrival")
    )
    default_frame: str = setting("sensor", "Stands in for an empty frame_id")
    camera_info: str = setting("camera_info", "Topic of the CameraInfo, to put boxes on the ground")
    network_width: int = setting(
        0, "Above 0: boxes are in the pixels of a network's input this wide", "px", (0, 100_000)
    )
    network_height: int = setting(0, "That input's height. 0: it is square", "px", (0, 100_000))
    network_fit: str = setting(
        "letterbox",
        "How the picture was fitted to that input",
        choices=("letterbox", "corner", "crop", "stretch"),
    )
    pixel_std: float = setting(5.0, "Noise of a box that is put on the ground", "px", (1e-3, 1e6))
    ground_height: float = setting(0.0, "z of the ground in tracking_frame", "m", (-1e6, 1e6))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_range > (self.max_range or math.inf):
            raise SettingError(f"min_range {self.min_range:g} exceeds max_range {self.max_range:g}")
        try:
            object.__setattr__(
                self, "input_type", self.input_type and full_type_name(self.input_type)
            )
        except InputError as error:
            raise SettingError(f"input_type {error}") from None

    @property
    def network_size(self) -> tuple[int, int] | None:
        width, height = self.network_width, self.network_height
        return (width or height, height or width) if width or height else None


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
