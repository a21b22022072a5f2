"""What a sensor at the origin cannot see."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array


def is_hidden(positions: Array, disks: Array) -> Array:
    """Whether the line of sight to each position (..., 2) passes through a disk (x, y, radius).

    A disk hides only what is further away than its centre, so a target does not hide itself.
    """
    x, y = positions[..., 0, None], positions[..., 1, None]
    disk_x, disk_y, radius = disks.T
    distance = np.hypot(x, y)
    is_between = (x * disk_x + y * disk_y > 0) & (np.hypot(disk_x, disk_y) < distance)
    is_on_the_line = np.abs(x * disk_y - y * disk_x) < radius * distance
    return (is_between & is_on_the_line).any(axis=-1)
