"""A track as the outputs show it: with a box in three dimensions."""

from __future__ import annotations

from tfot_ros.core.track import Track, attribute

TRAITS = ("score", "class", "size_x", "size_y", "size_z", "yaw")
"""What an input may tell besides positions, by the names of the columns."""
VERTICAL = "vertical"
"""The attribute with a box's z and height in m, which a track in two dimensions lacks."""
IMAGE_BOX = "image box"
"""The attribute with a detection's centre, width and height in pixels."""
GROUND_WIDTH = "ground width"
"""The attribute with the width in m that an image box has on the ground."""


def centre(track: Track) -> list[float]:
    z, _ = attribute(track, VERTICAL) or (0.0, 0.0)
    return [*track.position.tolist(), z][:3]


def sides(track: Track) -> list[float]:
    """Length, width and height; 0 for one that is unknown."""
    _, height = attribute(track, VERTICAL) or (0.0, 0.0)
    return [*([0.0, 0.0] if track.size is None else track.size.tolist()), height][:3]


def image_box(track: Track) -> list[float] | None:
    """The image box of the track's detection in the last message; None if it had none."""
    return None if track.detection is None else attribute(track, IMAGE_BOX)
