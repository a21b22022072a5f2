"""Each track's outline, now and along its forecast, as a cloud for a costmap."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.track import Track, attribute
from tfot_ros.formats.messages.builders import Messages
from tfot_ros.formats.objects import GROUND_WIDTH, centre, sides

SPACING = 0.05
"""In m, between the points of an outline: the usual cell of a costmap."""
MOST_POINTS, MOST_STEPS = 256, 20
"""Of an outline, and of a forecast. Larger or faster objects get wider gaps."""
PERSON = 0.6
"""In m: the width of an object of which nothing else is known."""
POINT = np.dtype([("x", "<f4"), ("y", "<f4"), ("z", "<f4"), ("ahead", "<f4"), ("id", "<u4")])
DATATYPES = {"<f4": 7, "<u4": 6}


def obstacle_cloud(
    messages: Messages, header: Any, tracks: Sequence[Track], horizon: float, width: float
) -> Any:
    """``horizon`` is in s. A track with no box is a circle: as wide as its image box showed it, or
    else ``width``, or if that is 0 a person."""
    with np.errstate(over="ignore"):
        points = np.concatenate([np.empty(0, POINT), *(_swept(t, horizon, width) for t in tracks)])
    points = points[np.isfinite([points[axis] for axis in "xyz"]).all(axis=0)]
    types = messages.types
    fields = [
        types.PointField(name=name, offset=4 * place, datatype=DATATYPES[POINT[name].str], count=1)
        for place, name in enumerate(POINT.names or ())
    ]
    return types.PointCloud2(
        header=header,
        height=1,
        width=len(points),
        fields=fields,
        point_step=POINT.itemsize,
        row_step=points.nbytes,
        data=types.octets(points),
        is_dense=True,
    )


def _swept(track: Track, horizon: float, width: float) -> Array:
    """Each outline overlaps the one before by half, so that no gap opens between them."""
    length, breadth, _ = sides(track)
    if length and breadth:
        outline, narrowest = _rectangle(length, breadth, track.yaw or 0.0), min(length, breadth)
    else:
        (seen,) = attribute(track, GROUND_WIDTH) or (0.0,)
        narrowest = max(length, breadth) or seen or width or PERSON
        outline = _circle(narrowest)
    way = track.trajectory.position(track.time + np.linspace(0, horizon, MOST_STEPS + 1))
    distance = np.linalg.norm(np.diff(way[:, :2], axis=0), axis=1).sum()
    steps = math.ceil(np.fmin(2 * distance / narrowest, MOST_STEPS))
    ahead = np.linspace(0, horizon, steps + 1)
    centres = track.trajectory.position(track.time + ahead)
    points = np.empty((len(ahead), len(outline)), POINT)
    points["x"], points["y"] = centres[:, :1] + outline.real, centres[:, 1:2] + outline.imag
    points["z"] = centres[:, 2:] if centres.shape[1] == 3 else centre(track)[2]
    points["ahead"], points["id"] = ahead[:, None], track.id
    return points.ravel()


def _rectangle(length: float, breadth: float, yaw: float) -> Array:
    """About 0, as x + iy, with the corners among the points."""
    spacing = max(SPACING, 2 * (length + breadth) / MOST_POINTS)
    along, across = (
        np.linspace(-side / 2, side / 2, math.ceil(side / spacing), endpoint=False)
        for side in (length, breadth)
    )
    half = np.append(along - 0.5j * breadth, length / 2 + 1j * across)
    return np.append(half, -half) * np.exp(1j * yaw)


def _circle(diameter: float) -> Array:
    count = min(max(math.ceil(math.pi * diameter / SPACING), 8), MOST_POINTS)
    return diameter / 2 * np.exp(1j * math.tau * np.arange(count) / count)
