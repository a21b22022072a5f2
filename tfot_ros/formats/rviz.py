"""What a viewer should show, and the rviz2 configuration that shows it."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array

SCREEN_AXES = {
    "ground": np.eye(3),
    "image": np.diag([1.0, -1, -1]),
    "optical": np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]]),
}
"""By the kind of frame, the directions that point right, up and out of the screen. An image has y
downwards. An optical frame is seen from above, so that its depth, z, goes up the screen."""
ASPECT = 1.05
"""Width over height of what the window leaves for the scene beside its panels."""
FIELD_OF_VIEW = math.pi / 4
"""In rad, from the bottom of the screen to the top; rviz2 has no setting for it."""
WIDEST_SPAN = 70e3
"""In m: rviz2 draws nothing that is over 100 km from its camera."""
MARKERS_PER_SPAN = 70
"""So many markers fit the screen's height, which makes a label about 25 pixels high."""
GRID_CELLS = 400
"""Cells along each side of the grid, which cannot follow a robot and so must reach far."""
SCAN_DISPLAYS = {
    "sensor_msgs/msg/LaserScan": "LaserScan",
    "sensor_msgs/msg/PointCloud2": "PointCloud2",
}
SCAN_COLOUR = (1.0, 0.25, 0.25)


@dataclass(frozen=True)
class View:
    """Lengths are in m, or in pixels for an image, and along the axes of ``frame``."""

    frame: str
    centre: list[float]
    sides: list[float]
    """The side lengths of the box about the centre that is to be on the screen."""
    kind: str = "ground"
    """A key of ``SCREEN_AXES``."""
    followed_frame: str = ""
    """The frame that the view moves with, if any."""
    followed_position: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])
    """That frame's origin at the time of ``centre``."""
    marker_topics: Mapping[str, str] = field(default_factory=dict)
    """Each MarkerArray topic, by the name of its display."""
    scan_topics: Mapping[str, str] = field(default_factory=dict)
    """The message type of each sensor's own topic."""
    robot_description: str = ""
    """The topic of the robot's URDF, if it has one."""
    is_final: bool = False
    """Whether more data would leave the view as it is."""

    @classmethod
    def from_json(cls, text: str) -> View:
        return cls(**json.loads(text))

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @property
    def span(self) -> float:
        """The length that the screen's height shows."""
        width, height, _ = np.abs(SCREEN_AXES[self.kind] @ self.sides).tolist()
        return min(max(width / ASPECT, height), WIDEST_SPAN)

    @property
    def marker_size(self) -> float:
        return self.span / MARKERS_PER_SPAN

    def reach_from(self, position: Array) -> float:
        """The distance along x or y from this position to the view's farthest edge."""
        return float((np.abs(self.centre - position) + np.divide(self.sides, 2))[:2].max())

    def following(self, frame: str, position: Array, reach: float) -> View:
        """A view that moves with the frame now at ``position``. It reaches equally far on all
        sides, since a robot turns."""
        return replace(
            self,
            centre=[*position[:2].tolist(), self.centre[2]],
            sides=[2 * reach, 2 * reach, self.sides[2]],
            followed_frame=frame,
            followed_position=position.tolist(),
        )


def configuration(view: View) -> dict[str, Any]:
    """The content of a .rviz file."""
    displays = [_grid(view)]
    if view.robot_description:
        description = _topic(view.robot_description, durability="Transient Local")
        displays.append(_display("RobotModel", "Robot", {"Description Topic": description}))
    for topic, type_name in view.scan_topics.items():
        if type_name in SCAN_DISPLAYS:
            displays.append(_scan(SCAN_DISPLAYS[type_name], topic))
    for name, topic in view.marker_topics.items():
        displays.append(_display("MarkerArray", name, {"Topic": _topic(topic)}))
    return {
        "Panels": [
            {"Class": f"rviz_common/{name}", "Name": name} for name in ("Displays", "Views")
        ],
        "Visualization Manager": {
            "Class": "",
            "Name": "root",
            "Enabled": True,
            "Global Options": {
                "Background Color": "32; 32; 36",
                "Fixed Frame": view.frame,
                "Frame Rate": 30,
            },
            "Displays": displays,
            "Tools": [
                {"Class": f"rviz_default_plugins/{name}"} for name in ("MoveCamera", "Measure")
            ],
            "Views": {"Current": _camera(view)},
        },
        "Window Geometry": {"Height": 950, "Width": 1400},
    }


def _camera(view: View) -> dict[str, Any]:
    """An orbit view that looks straight at the scene. TopDownOrtho could not be tilted, could not
    show y downwards, and would cut off all that is over 500 m up."""
    outwards = SCREEN_AXES[view.kind][2]
    depth = min(abs(outwards @ view.sides), view.span / 4)
    distance = view.span / 2 / math.tan(FIELD_OF_VIEW / 2) + depth / 2
    return {
        "Class": "rviz_default_plugins/Orbit",
        "Name": "Current View",
        "Target Frame": view.followed_frame or "<Fixed Frame>",
        "Focal Point": _vector(np.subtract(view.centre, view.followed_position)),
        "Distance": float(distance),
        "Near Clip Distance": float(distance) / 1000,  # the depth buffer's precision goes by this
        "Yaw": 1.5 * math.pi,
        "Pitch": float(outwards[2]) * (math.pi / 2 - 0.001),  # rviz2's own limit
    }


def _grid(view: View) -> dict[str, Any]:
    decade = 10.0 ** math.floor(math.log10(view.span / 10))
    cell = decade * max((step for step in (2, 5) if step * decade <= view.span / 10), default=1)
    in_plane = 1 - np.abs(SCREEN_AXES[view.kind][2])
    settings = {
        "Alpha": 0.15,
        "Cell Size": cell,
        "Plane Cell Count": GRID_CELLS,
        "Plane": "XY" if in_plane[1] else "XZ",
        "Offset": _vector(in_plane * cell * np.round(np.divide(view.centre, cell))),
    }
    return _display("Grid", f"Grid ({cell:g} {'px' if view.kind == 'image' else 'm'})", settings)


def _scan(kind: str, topic: str) -> dict[str, Any]:
    settings = {
        "Topic": _topic(topic, reliability="Best Effort"),  # which hears any driver
        "Style": "Points",
        "Size (Pixels)": 3 if kind == "LaserScan" else 5,  # a radar's cloud has few points
        "Position Transformer": "XYZ",
        "Color Transformer": "FlatColor",
        "Color": "; ".join(str(round(255 * part)) for part in SCAN_COLOUR),
    }
    return _display(kind, topic, settings)


def _display(kind: str, name: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    return {"Class": f"rviz_default_plugins/{kind}", "Name": name, "Enabled": True, **settings}


def _topic(name: str, reliability: str = "Reliable", durability: str = "Volatile") -> Any:
    """Only the newest message is kept, so that a slow screen does not lag behind the scene."""
    policies = {"Reliability Policy": reliability, "Durability Policy": durability}
    return {"Value": name, "Depth": 1, **policies}


def _vector(values: Array) -> dict[str, float]:
    return dict(zip("XYZ", values.tolist(), strict=True))
