"""What the front ends of one input are told: its settings, and its camera's calibration."""

from __future__ import annotations

import math
from dataclasses import dataclass

from tfot_ros.core.config import SensorConfig
from tfot_ros.core.declaration import NO_POLYGON, SettingError, Settings, setting
from tfot_ros.core.errors import InputError
from tfot_ros.formats.messages.adapters import full_type_name
from tfot_ros.formats.messages.camera import Camera
from tfot_ros.journal import Journal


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


@dataclass
class Setup:
    """One input's settings, which the pipeline keeps up to date. They outlast a reset."""

    config: InputConfig
    sensor: SensorConfig
    journal: Journal
    camera: Camera | None = None
    """The calibration; None until a CameraInfo has come."""
