"""A track as the outputs show it: with a box in three dimensions, and its row in the input."""

from __future__ import annotations

from dataclasses import dataclass

from tfot_ros.core import Track

TRAITS = ("score", "class", "size_x", "size_y", "size_z", "yaw")
"""What an input may tell besides positions, by the names of the columns."""

Triple = tuple[float, float, float]


@dataclass(frozen=True, slots=True)
class TrackedObject:
    track: Track
    centre: Triple
    size: Triple
    """0 for a side that is unknown."""
    row: int | None = None
    """Of its detection in the input message, before any filter."""
    image_box: tuple[float, ...] | None = None
    """That detection's centre, width and height in pixels, if it has them."""
    ground_width: float = 0.0
    """In m, that its last image box had on the ground; 0 if it had none."""

    @classmethod
    def of(
        cls,
        track: Track,
        upright: tuple[float, float] = (0.0, 0.0),
        row: int | None = None,
        image_box: tuple[float, ...] | None = None,
        ground_width: float = 0.0,
    ) -> TrackedObject:
        """``upright`` is the z and the height that a track in two dimensions lacks."""
        x, y, z = [*track.position.tolist(), upright[0]][:3]
        sides = [0.0, 0.0] if track.size is None else track.size.tolist()
        length, width, height = [*sides, upright[1]][:3]
        return cls(track, (x, y, z), (length, width, height), row, image_box, ground_width)
