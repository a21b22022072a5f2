"""Read a table as people save it: find its header, its delimiter and its way with numbers."""

from __future__ import annotations

import csv
import io
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timezone
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.declaration import Settings, setting
from tfot_ros.formats.text import read_text

TIME_UNITS = {"s": "1", "sec": "1", "seconds": "1", "ms": "1e-3", "us": "1e-6", "ns": "1e-9"}
ANGLE_UNITS = {"rad": 1.0, "radians": 1.0} | dict.fromkeys(("deg", "degrees", "°"), math.pi / 180)
LENGTH_UNITS = {"km": 1e3, "cm": 0.01, "mm": 1e-3, "ft": 0.3048} | dict.fromkeys(
    ("m", "metres", "meters", "px", "pixels"), 1.0
)
SPEED_UNITS = {"m/s": 1.0, "mps": 1.0, "km/h": 1 / 3.6, "kn": 1852 / 3600}

_NAMES = {name: name for name in ("time", "id", "x", "y", "z", "sensor", "range", "bearing")} | {
    "range_rate": "range_rate", "doppler": "range_rate", "azimuth": "bearing", "t": "time",
    "timestamp": "time", "stamp": "time", "track_id": "id", "elevation": "elevation",
}  # fmt: skip
_UNITS = {*TIME_UNITS, *ANGLE_UNITS, *LENGTH_UNITS, *SPEED_UNITS}
_HEADER_WITHIN = 200
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|##+$)")  # but not a spreadsheet's error, like #REF!
_EMPTY = {"", "na", "n/a", "#n/a", "null", "none", "-", "\\n"}
_SPACES = str.maketrans({"\u2212": "-"} | dict.fromkeys(" '\u00a0\u202f\u2019", None))
_NUMBER = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)(e[-+]?\d{{1,3}})?"
        r"|[-+]?(nan|inf|infinity)",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_ISO_TIME = re.compile(
    r"(\d{4}-\d\d-\d\d[t ]\d\d:\d\d(?::\d\d)?)([.,]\d+)? ?(z|utc|[-+]\d\d:?\d\d)?"
)


@dataclass(frozen=True, kw_only=True)
class TableOptions(Settings):
    """What settles a file that could be read in two ways."""

    time_unit: str = setting("auto", "Of a CSV file", choices=("auto", "s", "ms", "us", "ns"))
    angle_unit: str = setting("auto", "Of a CSV file", choices=("auto", "rad", "deg"))
    decimal: str = setting("auto", "Decimal mark of a CSV file", choices=("auto", "point", "comma"))


class Table:
    """The columns that the project knows, by their plain names, in seconds, metres and radians."""

    def __init__(self, path: Path, options: TableOptions, needs: Sequence[Sequence[str]]) -> None:
        """``needs`` lists the sets of columns of which the header must hold one."""
        self.path, self._options = path, options
        self.notes: list[str] = []
        text = read_text(path)
        delimiter, header_line, header = self._find_header(text, needs)
        self._columns: dict[str, tuple[int, str]] = {}
        for index, (name, unit) in enumerate(map(_name_and_unit, header)):
            if name in self._columns:
                raise ValueError(f"{path}, line {header_line}: two columns mean {name!r}")
            if name:
                self._columns[name] = index, unit
        self._lines: list[int] = []
        self._rows: list[list[str]] = []
        for line, row in self._read(text, delimiter):
            if line > header_line and any(row) and row != header and not _COMMENT.match(row[0]):
                self._add(line, row, len(header))
        self._mark = self._decimal_mark(delimiter)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def texts(self, name: str) -> list[str]:
        index = self._columns[name][0]
        return [row[index] for row in self._rows]

    def filled(self, names: Sequence[str]) -> Array:
        """Which rows have these columns filled. A row has all of them or none."""
        filled: Any = np.array(
            [[cell.lower() not in _EMPTY for cell in self.texts(n)] for n in names]
        )
        for row in np.flatnonzero(filled.any(axis=0) & ~filled.all(axis=0))[:1]:
            raise self._error(row, f"{names[filled[:, row].argmin()]} is missing")
        return filled.any(axis=0)

    def numbers(self, name: str, units: dict[str, float]) -> Array:
        """NaN where a cell is empty."""
        values = [float(self._digits(row, name, cell)) for row, cell in enumerate(self.texts(name))]
        with np.errstate(over="ignore"):
            return np.array(values) * units.get(self._unit(name, list(units)), 1.0)

    def angles(self, name: str, like: str) -> Array:
        """Column ``name``, in the unit that column ``like`` shows if no one says."""
        if self._options.angle_unit != "auto":
            values = self.numbers(name, dict.fromkeys(ANGLE_UNITS, 1.0))
            return values * ANGLE_UNITS[self._options.angle_unit]
        values, sample = self.numbers(name, ANGLE_UNITS), self.numbers(like, ANGLE_UNITS)
        is_wide = (np.abs(sample[np.isfinite(sample)]) > math.tau + 0.5).any()
        if self._columns[name][1] or not (is_wide or self._columns[like][1]):
            return values
        unit = self._columns[like][1] or "deg"
        self.notes.append(f"{self.path}: read {name} in {unit}; --angle-unit says otherwise")
        return values * ANGLE_UNITS[unit]

    def times(self) -> Array:
        cells = self.texts("time")
        if cells and _ISO_TIME.fullmatch(cells[0].lower()):
            return np.array([self._iso_time(row, cell) for row, cell in enumerate(cells)])
        values = [Decimal(self._digits(row, "time", cell)) for row, cell in enumerate(cells)]
        for row, value in enumerate(values):
            if not (value.is_finite() and abs(value) < 10**20):
                raise self._error(row, f"the time {cells[row]!r} is missing or out of range")
        unit = self._options.time_unit
        if unit == "auto":
            unit = self._unit("time", list(TIME_UNITS)) or self._likely_time_unit(values)
        return np.array([float(value * Decimal(TIME_UNITS[unit])) for value in values])

    def _add(self, line: int, row: list[str], width: int) -> None:
        if any(row[width:]):
            raise ValueError(
                f"{self.path}, line {line}: {len(row)} fields under a header of {width}; "
                "with decimal commas, separate the fields by semicolons"
            )
        row = row + [""] * (width - len(row))
        if not self._rows and row[self._columns["time"][0]].strip("()[]").lower() in TIME_UNITS:
            for name, (index, _) in self._columns.items():  # the header's second row, of units
                self._columns[name] = index, row[index].strip("()[]-").lower()
        else:
            self._lines.append(line)
            self._rows.append(row)

    def _likely_time_unit(self, values: list[Decimal]) -> str:
        """Stamps since 1970 show their unit by their size. Others are seconds, if credible."""
        times = np.unique(np.array(values, float))
        for unit, least in (("ns", 1e18), ("us", 1e15), ("ms", 1e12)):
            if len(times) and least <= times[0] and times[-1] < 4 * least:
                self.notes.append(f"{self.path}: read the times as {unit} since 1970")
                return unit
        gap = np.median(np.diff(times)) if len(times) > 1 else 0
        if gap >= (10 if (times % 1 == 0).all() else 100):
            raise ValueError(
                f"{self.path}: the scans are {gap:g} apart, in seconds or in a smaller unit? "
                "Say so with --time-unit s, ms, us or ns, or name the column like time_ms"
            )
        return "s"

    def _iso_time(self, row: int, cell: str) -> float:
        try:
            match = _ISO_TIME.fullmatch(cell.lower())
            clock, fraction, zone = match.groups("") if match else ("", "", "")
            offset = f"{zone[:3]}:{zone[-2:]}" if zone[:1] in ("+", "-") else ""
            moment = datetime.fromisoformat(clock.upper() + offset)
        except ValueError:
            raise self._error(row, f"{cell!r} is not a time like 2025-01-31T12:00:00.5Z") from None
        seconds = moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()
        return float(Decimal(seconds) + Decimal("0" + fraction.replace(",", ".")))

    def _digits(self, row: int, name: str, cell: str) -> str:
        if cell.lower() in _EMPTY:
            return "nan"
        number = cell.lower().translate(_SPACES)
        if not _NUMBER[self._mark].fullmatch(number):
            raise self._error(row, f"{name} is {cell[:40]!r}, not a number like 12{self._mark}5")
        return number.replace("." if self._mark == "," else ",", "").replace(",", ".")

    def _decimal_mark(self, delimiter: str) -> str:
        """The mark of the first number that can be read in one way only."""
        if self._options.decimal != "auto":
            return "." if self._options.decimal == "point" else ","
        columns = [self.texts(name) for name in self._columns if name not in ("id", "sensor")]
        has_commas = False
        for cell in itertools.chain.from_iterable(zip(*columns, strict=True)):
            number = cell.lower().translate(_SPACES)
            marks = [mark for mark in ".," if _NUMBER[mark].fullmatch(number)]
            if len(marks) == 1:
                return marks[0]
            has_commas |= bool(marks) and "," in number
        if has_commas and delimiter != ";":
            raise ValueError(
                f"{self.path}: is the comma in a number like 1,234 a decimal mark? "
                "Say so with --decimal comma, or else --decimal point"
            )
        return "," if has_commas else "."

    def _unit(self, name: str, known: list[str]) -> str:
        unit = self._columns[name][1]
        if unit and unit not in known:
            raise ValueError(f"{self.path}: {name} is in {unit!r}, not in {', '.join(known)}")
        return unit

    def _find_header(self, text: str, needs: Sequence[Sequence[str]]) -> tuple[str, int, list[str]]:
        for line, words in enumerate(itertools.islice(io.StringIO(text, None), _HEADER_WITHIN), 1):
            for delimiter in ",;\t| ":
                row = next(self._read(words.lstrip("# ")[:10_000], delimiter), (0, []))[1]
                names = {_name_and_unit(cell)[0] for cell in row}
                if any(names.issuperset(need) for need in needs):
                    return delimiter, line, row
        wanted = " or ".join(",".join(need) for need in needs)
        first = text.strip().partition("\n")[0][:60].strip()
        found = f"it begins {first!r}" if first else "it is empty"
        raise ValueError(f"{self.path} has no header with the columns {wanted}: {found}")

    def _read(self, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
        try:
            for row in reader:
                yield reader.line_num, [cell.strip().strip("\ufeff\u200b") for cell in row]
        except csv.Error as error:
            raise ValueError(f"{self.path}, line {reader.line_num}: {error}") from None

    def _error(self, row: int, problem: str) -> ValueError:
        return ValueError(f"{self.path}, line {self._lines[row]}: {problem}")


def _name_and_unit(cell: str) -> tuple[str, str]:
    """Of a header cell such as 'Range rate (m/s)' or 'time_ms'; no name if it is unknown."""
    cell = cell.lower().replace("\u00b5", "u").replace("\u03bc", "u")
    if bracketed := re.fullmatch(r"(.*?)[(\[](.*)[)\]]", cell):
        name, unit = bracketed[1], bracketed[2].strip()
    elif (suffixed := re.fullmatch(r"(.*?)[_ /]+([a-z°/]+)", cell)) and suffixed[2] in _UNITS:
        name, unit = suffixed.groups()
    else:
        name, unit = cell, ""
    return _NAMES.get(re.sub(r"[ -]+", "_", name.strip()), ""), "" if unit == "utc" else unit
