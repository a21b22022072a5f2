"""The columns that the project knows, their units, and how a header may spell them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tfot_ros.formats.tables.box_headings import BOX_NAMES, box_name, box_names

TIME_UNITS = {"s": "1", "sec": "1", "seconds": "1", "ms": "1e-3", "us": "1e-6", "ns": "1e-9"}
ANGLE_UNITS = {"rad": 1.0, "radians": 1.0} | dict.fromkeys(("deg", "degrees", "°"), math.pi / 180)
MICRONS = ("micron", "microns", "um")
"""Left as they are, like pixels: a microscope's user gives the noise in them too."""
PIXEL_UNITS = dict.fromkeys(("px", "pixel", "pixels"), 1.0)
LENGTH_UNITS = {"km": 1e3, "cm": 0.01, "mm": 1e-3, "ft": 0.3048} | dict.fromkeys(
    ("m", "metres", "meters", *PIXEL_UNITS, *MICRONS), 1.0
)
SPEED_UNITS = {"m/s": 1.0, "mps": 1.0, "km/h": 1 / 3.6, "kn": 1852 / 3600}
SCORE_UNITS = {"%": 0.01, "quality": 1.0}
INTENSITY_UNITS = dict.fromkeys(("db", "dbm", "dbsm"), 1.0)
UNITS = {*TIME_UNITS, *ANGLE_UNITS, *LENGTH_UNITS, *SPEED_UNITS}

MEASURED = ("time", "x", "y", "z", "range", "bearing", "elevation", "range_rate")
LABELS = ("id", "sensor")
EXTRAS = (
    "frame", "score", "class", "size_x", "size_y", "size_z", "yaw", "intensity",
    "sensor_x", "sensor_y", "sensor_z",
)  # fmt: skip
"""A file may use these names for something else, so one that cannot be read is left out."""
NAMES = (*MEASURED, *LABELS, *EXTRAS, *BOX_NAMES)
_ALIASES = {
    "t": "time", "timestamp": "time", "stamp": "time", "track_id": "id", "azimuth": "bearing",
    "doppler": "range_rate", "frame_#": "frame", "frame#": "frame",
}  # fmt: skip
_STAND_INS = {
    "score": ("confidence", "conf", "confidencescore", "probability", "prob"),
    "class": (
        "classid", "classname", "classlabel", "categoryname", "labelname", "category", "cls",
        "categoryid", "label", "name",
    ),
    "frame": ("framenumber", "framenum", "frameno", "frameindex", "frameidx", "frameid"),
    "id": ("trackerid", "objectid"),
}  # fmt: skip
"""Headings, without their gaps, that count only where the file has no better one. Best first."""
_RANKED = {
    heading: (name, rank)
    for name, headings in _STAND_INS.items()
    for rank, heading in enumerate(headings, 1)
}
CHOSEN, OURS = -1, 0


class Column(NamedTuple):
    place: int
    unit: str
    rank: int = OURS
    """``CHOSEN`` by the user, ``OURS`` by its name, or from 1 up for a stand-in."""


def plain_name(heading: str) -> str:
    """Our name for a heading such as 'Range rate'; empty if it is unknown."""
    return box_name(heading) or _name_and_rank(heading)[0]


def plain_unit(text: str) -> str:
    unit = text.strip("()[]- ").lower().replace("\u00b5", "u").replace("\u03bc", "u")
    return "" if unit == "utc" else unit


def find_columns(header: Sequence[str], chosen: Mapping[str, str]) -> dict[str, list[Column]]:
    """The columns that may be meant by each name. The user's ``chosen`` headings go first."""
    stems, units = zip(*map(_stem_and_unit, header), strict=True) if header else ((), ())
    spellings = (header, stems, [cell.lower() for cell in header], [s.lower() for s in stems])
    found: dict[str, list[Column]] = {}
    for name, heading in chosen.items():
        for cells, wanted in zip(spellings, [heading] * 2 + [heading.lower()] * 2, strict=True):
            if places := [place for place, cell in enumerate(cells) if cell == wanted]:
                found[name] = [Column(place, units[place], CHOSEN) for place in places]
                break
    taken = {column.place for columns in found.values() for column in columns}
    for place, (stem, part) in enumerate(zip(stems, box_names(stems), strict=True)):
        name, rank = (part, OURS) if part else _name_and_rank(stem)
        if name and place not in taken:
            found.setdefault(name, []).append(Column(place, units[place], rank))
    return {name: _best_ranked(columns) for name, columns in found.items()}


def _name_and_rank(heading: str) -> tuple[str, int]:
    """Of any column but a box's."""
    name = re.sub(r"[ -]+", "_", heading.strip().lower())
    if (name := _ALIASES.get(name, name)) in (*MEASURED, *LABELS, *EXTRAS):
        return name, OURS
    return _RANKED.get(name.replace("_", ""), ("", OURS))


def _best_ranked(columns: list[Column]) -> list[Column]:
    best = min(column.rank for column in columns)
    return [column for column in columns if column.rank == best]


def _stem_and_unit(heading: str) -> tuple[str, str]:
    """Of a heading such as 'Range rate (m/s)' or 'time_ms'. In 'data[0]', the 0 is no unit."""
    if bracketed := re.fullmatch(r"(.*?)[(\[]([^(\[]*)[)\]]", heading):
        if not bracketed[2].isdigit():
            return bracketed[1].strip(), plain_unit(bracketed[2])
    else:
        for gap in re.finditer(r"[_ /]+", heading):
            if (unit := plain_unit(heading[gap.end() :])) in UNITS:
                return heading[: gap.start()], unit
    return heading, ""
