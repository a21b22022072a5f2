"""The columns that the project knows, their units, and how a header may spell them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

TIME_UNITS = {"s": "1", "sec": "1", "seconds": "1", "ms": "1e-3", "us": "1e-6", "ns": "1e-9"}
ANGLE_UNITS = {"rad": 1.0, "radians": 1.0} | dict.fromkeys(("deg", "degrees", "°"), math.pi / 180)
MICRONS = ("micron", "microns", "um")
"""Left as they are, like pixels: a microscope's user gives the noise in them too."""
LENGTH_UNITS = {"km": 1e3, "cm": 0.01, "mm": 1e-3, "ft": 0.3048} | dict.fromkeys(
    ("m", "metres", "meters", "px", "pixel", "pixels", *MICRONS), 1.0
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
NAMES = (*MEASURED, *LABELS, *EXTRAS)
_ALIASES = {
    "t": "time", "timestamp": "time", "stamp": "time", "track_id": "id", "azimuth": "bearing",
    "doppler": "range_rate", "frame_#": "frame", "frame#": "frame", "class_id": "class",
}  # fmt: skip


class Column(NamedTuple):
    place: int
    unit: str


def plain_name(heading: str) -> str:
    """Our name for a heading such as 'Range rate'; empty if it is unknown."""
    name = re.sub(r"[ -]+", "_", heading.strip().lower())
    return name if name in NAMES else _ALIASES.get(name, "")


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
                found[name] = [Column(place, units[place]) for place in places]
                break
    taken = {column.place for columns in found.values() for column in columns}
    settled = set(found)
    for place, name in enumerate(map(plain_name, stems)):
        if name and name not in settled and place not in taken:
            found.setdefault(name, []).append(Column(place, units[place]))
    return found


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
