"""A run as one web page that needs no network: its data, plotly.js, and scripts to play it."""

from __future__ import annotations

import html
import json
import math
import string
from importlib import resources
from typing import Any

import numpy as np
from plotly.offline import get_plotlyjs

from tfot_ros.core.arrays import Array
from tfot_ros.plots import theme
from tfot_ros.plots.run import Stretch
from tfot_ros.plots.timeline import Timeline

DIGITS = 6
"""Lengths are kept to about a millionth of the map's width."""
SCRIPTS = ("replay_traces.js", "replay_map.js", "replay.js")
"""They make one script, in which each uses those before it."""


def page(stretch: Stretch) -> str:
    files = resources.files("tfot_ros.plots")
    template = string.Template((files / "replay.html").read_text(encoding="utf-8"))
    data = json.dumps(_data(stretch), separators=(",", ":"), allow_nan=False)
    return template.substitute(
        title=html.escape(stretch.heading),
        data=data.replace("<", r"\u003c"),  # so that no text can end its script element
        plotly=get_plotlyjs(),
        player="\n".join((files / name).read_text(encoding="utf-8") for name in SCRIPTS),
    )


def _data(stretch: Stretch) -> dict[str, Any]:
    limits = stretch.limits()
    detections, truth, sensors = stretch.detections, stretch.truth, stretch.sensors
    decimals = DIGITS - math.ceil(math.log10(np.ptp(limits, axis=1).max()))
    ends = detections.starts[detections.latest(stretch.times) + 1]
    return {
        "times": _listed(stretch.times, 6),
        "timeLabel": stretch.time_label,
        "unit": stretch.unit,
        "points": stretch.points,
        "fullest": int(np.diff(stretch.tracks.starts).argmax()),
        "limits": limits.tolist(),
        "pillars": np.reshape(stretch.pillars, (-1, 3)).tolist(),
        "areas": [
            {"name": name, "colour": theme.AREA_COLOURS[name], "corners": corners.tolist()}
            for name, corners in stretch.areas
        ],
        "background": {
            "colour": theme.BACKGROUND_TINT,
            "points": stretch.background.T.round(2).tolist(),
        },
        "longestClass": theme.LONGEST_CLASS,
        "trailScans": stretch.trail_scans,
        "detections": {"starts": [0, *ends.tolist()], **_places(detections, decimals)},
        "tracks": _objects(stretch.tracks, np.arange(len(stretch.times)), decimals),
        "truth": _objects(truth, truth.current(stretch.times), decimals),
        "sensors": _objects(sensors, sensors.latest(stretch.times), decimals),
        "sensorStyle": {"colour": theme.SENSOR_COLOUR, "headingLength": theme.HEADING_LENGTH},
    }


def _objects(objects: Timeline, scans: Array, decimals: int) -> dict[str, Any]:
    """``scans`` says which of these to show at each time. A row's id and class are indices,
    and ``coasting`` lists rows."""
    ids, id_numbers = np.unique(objects.ids, return_inverse=True)
    classes, class_numbers = np.unique(objects.classes, return_inverse=True)
    return {
        "scans": scans.tolist(),
        "starts": objects.starts.tolist(),
        "ids": ids.tolist(),
        "colours": [theme.colour(identity) for identity in ids.tolist()],
        "classes": classes.tolist(),
        "id": id_numbers.tolist(),
        "class": class_numbers.tolist(),
        **_places(objects, decimals),
        "speed": _listed(objects.speeds, decimals),
        "size": [_listed(side, decimals) for side in objects.sizes.T],
        "yaw": _listed(objects.yaws, 3),
        "score": _listed(objects.scores, 3),
        "coasting": np.flatnonzero(objects.coasting).tolist(),
    }


def _places(objects: Timeline, decimals: int) -> dict[str, Any]:
    x, y = objects.positions.T
    return {"x": _listed(x, decimals), "y": _listed(y, decimals)}


def _listed(values: Array, decimals: int) -> list[float | None]:
    """None for each that is unknown, and no list to speak of if all are."""
    is_known = np.isfinite(values)
    listed: Any = values.round(decimals).astype(object)
    listed[~is_known] = None
    return listed.tolist() if is_known.any() else []
