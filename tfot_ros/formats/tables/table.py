"""Read a table's cells as people save them: their numbers, units and times."""

from __future__ import annotations

import functools
import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import datetime, timezone
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.errors import InputError
from tfot_ros.formats.tables.box_headings import BOX_NAMES
from tfot_ros.formats.tables.columns import (
    ANGLE_UNITS,
    EXTRAS,
    LENGTH_UNITS,
    MEASURED,
    MICRONS,
    OURS,
    TIME_UNITS,
    UNITS,
    Column,
    plain_unit,
)
from tfot_ros.formats.tables.decimals import decimal_mark, plain_number
from tfot_ros.formats.tables.header import find_header, split_rows
from tfot_ros.formats.tables.layouts import BOXES, Layout, asked_for, choose_layout
from tfot_ros.formats.tables.options import TableOptions
from tfot_ros.formats.text import read_text

_WORDS = re.compile(r"[-(\[]*(?!nan|inf)([^\W\d]|°)\D*|-?", re.IGNORECASE)
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|##+$)")  # but not a spreadsheet's error, like #REF!
_EMPTY = {"", "na", "n/a", "#n/a", "null", "none", "-", "\\n"}
_ISO_TIME = re.compile(
    r"(\d{4}-\d\d-\d\d[t ]\d\d:\d\d(?::\d\d)?)([.,]\d+)? ?(z|utc|[-+]\d\d:?\d\d)?"
)


class Table:
    """The columns that the project knows, by their plain names, in seconds, metres and radians."""

    def __init__(
        self,
        path: Path,
        options: TableOptions,
        layouts: Sequence[Layout],
        needs: Sequence[str] = (),
        is_strict: bool = True,
    ) -> None:
        """The header must hold the time, the columns in ``needs``, and one of the ``layouts``.

        Unless ``is_strict``, the options may be meant for another file, and hold where they fit.
        """
        self.path, self._options = path, options
        self.notes: list[str] = []
        text = unicodedata.normalize("NFC", read_text(path, self.notes.append))
        clocks = ["time"]
        if options.frame_rate:
            clocks = ["frame"] if is_strict else ["frame", "time"]
        layouts = asked_for(layouts, options.headings()) if is_strict else layouts
        wholes = [(clock, *needs, *layout) for clock in clocks for layout in layouts]
        self._header = header = find_header(path, text, wholes, options.headings(), is_strict)
        rows = {
            line: row
            for line, row in split_rows(path, text, header.delimiter)
            if line > header.line and any(row) and row != header.cells
            if not _COMMENT.match(row[0])
        }
        self._clock = min(
            (clock for clock in clocks if clock in header.columns),
            key=lambda clock: header.columns[clock][0].rank > OURS,
        )
        self.layout = choose_layout(layouts, header.columns, list(rows.values()))
        self._columns = self._unambiguous_columns(needs)
        self._measured = [name for name in self._columns if name in (*MEASURED, *BOX_NAMES)]
        self._used: set[str] = set()
        self._lines: list[int] = []
        self._rows: list[list[str]] = []
        for line, row in rows.items():
            self._add(line, row)
        self._mark = self._decimal_mark(header.delimiter)
        if any(column.unit in MICRONS for column in self._columns.values()):
            self.notes.append(f"{path}: lengths stay in microns, so give the noise in microns too")

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def heading(self, name: str) -> str:
        return self._header.cells[self._columns[name].place] if name in self else ""

    def texts(self, name: str) -> list[str]:
        """The column's cells. From now on it counts as used."""
        self._used.add(name)
        return self._cells(name)

    def leave_out(self, name: str) -> None:
        self._used.discard(name)

    def unused(self) -> dict[int, str]:
        """The heading at each place that nothing has read, unless that column is all blank."""
        used = {self._columns[name].place for name in self._used}
        return {
            place: heading
            for place, heading in enumerate(self._header.cells)
            if place not in used and (heading or any(row[place] for row in self._rows))
        }

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self._lines[row]}: {problem}")

    def groups(self, by: str = "") -> dict[tuple[float, str], list[int]]:
        """The rows of each time, and of each text in the column ``by`` if that is there."""
        times = self._times() if self._clock == "time" else self._frame_times()
        labels = self.texts(by) if by in self else [""] * len(times)
        groups: dict[tuple[float, str], list[int]] = {}
        for row, key in enumerate(zip(times.tolist(), labels, strict=True)):
            groups.setdefault(key, []).append(row)
        return groups

    def positions(self) -> tuple[Array, Array]:
        """Which rows hold x and y, and the positions."""
        axes = [self.numbers(axis, LENGTH_UNITS) for axis in "xyz" if axis in self]
        return self.filled("xy"), np.column_stack(axes)

    def extra(self, name: str, read: Callable[[], Array]) -> Array | None:
        """What ``read`` gives; None if the column is absent or, with a note, cannot be read."""
        used = self._used.copy()
        try:
            return read() if name in self else None
        except InputError as error:
            self._used = used
            self.notes.append(f"{error}; the column {name} is left out")
            return None

    def sizes(self) -> Array | None:
        """(n, 2), or (n, 3) with a column size_z; NaN for a side that is not above 0."""
        sides = [
            self.extra(name, functools.partial(self.numbers, name, LENGTH_UNITS))
            for name in ("size_x", "size_y", "size_z")
        ]
        if all(side is None for side in sides):
            return None
        unknown = np.full(len(self._rows), np.nan)
        sizes = np.column_stack([unknown if side is None else side for side in sides])
        return np.where(sizes > 0, sizes, np.nan)[:, : 2 if sides[2] is None else 3]

    def yaws(self) -> Array | None:
        return self.extra("yaw", lambda: self.angles("yaw", like="yaw"))

    def filled(self, names: Sequence[str]) -> Array:
        """Which rows have these columns filled. A row has all of them or none."""
        filled: Any = np.array(
            [[cell.lower() not in _EMPTY for cell in self.texts(n)] for n in names], bool
        )
        for row in np.flatnonzero(filled.any(axis=0) & ~filled.all(axis=0))[:1]:
            raise self.error(row, f"{names[filled[:, row].argmin()]} is missing")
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
        if self._columns[name].unit or not (is_wide or self._columns[like].unit):
            return values
        unit = self._columns[like].unit or "deg"
        self.notes.append(f"{self.path}: read {name} in {unit}; --angle-unit says otherwise")
        return values * ANGLE_UNITS[unit]

    def _times(self) -> Array:
        cells = self.texts("time")
        if cells and _ISO_TIME.fullmatch(cells[0].lower()):
            return np.array([self._iso_time(row, cell) for row, cell in enumerate(cells)])
        values = [Decimal(self._digits(row, "time", cell)) for row, cell in enumerate(cells)]
        for row, value in enumerate(values):
            if not (value.is_finite() and abs(value) < 10**20):
                raise self.error(row, f"the time {cells[row]!r} is missing or out of range")
        unit = self._options.time_unit
        if unit == "auto":
            unit = self._unit("time", list(TIME_UNITS)) or self._likely_time_unit(values)
        return np.array([float(value * Decimal(TIME_UNITS[unit])) for value in values])

    def _frame_times(self) -> Array:
        numbers = [
            float(self._digits(row, "frame", c)) for row, c in enumerate(self.texts("frame"))
        ]
        for row, number in enumerate(numbers):
            if not (abs(number) < 1e12 and number.is_integer()):
                raise self.error(row, f"{self.texts('frame')[row]!r} is not a frame number")
        return np.array(numbers) / self._options.frame_rate

    def _cells(self, name: str) -> list[str]:
        place = self._columns[name].place
        return [row[place] for row in self._rows]

    def _unambiguous_columns(self, needs: Sequence[str]) -> dict[str, Column]:
        """Those that go with the layout and the clock."""
        header, columns = self._header, {}
        wanted = {self._clock, *needs, *self.layout, "sensor", "score", "class"}
        if self.layout not in BOXES:
            wanted |= {*MEASURED, *EXTRAS} - {"time", "frame"}
        for name, found in header.columns.items():
            if name not in wanted:
                continue
            if len(found) == 1:
                columns[name] = found[0]
                continue
            first, second = (header.cells[column.place] for column in found[:2])
            problem = (
                f"{self.path}, line {header.line}: two columns mean {name!r}, {first!r} and "
                f"{second!r}. Choose with --columns {name}=NAME"
            )
            if name not in EXTRAS or name == self._clock:
                raise InputError(problem)
            self.notes.append(f"{problem}; until then, both are left out")
        return columns

    def _add(self, line: int, row: list[str]) -> None:
        width = len(self._header.cells)
        if any(row[width:]):
            raise InputError(
                f"{self.path}, line {line}: {len(row)} fields under a header of {width}; "
                "with decimal commas, separate the fields by semicolons"
            )
        row = row + [""] * (width - len(row))
        cells = [row[self._columns[name].place] for name in (*self._measured, self._clock)]
        if not any(cells):  # it belongs to other columns
            return
        if self._rows or not all(map(_WORDS.fullmatch, cells)):
            self._lines.append(line)
            self._rows.append(row)
        elif any(plain_unit(cell) in UNITS or cell.startswith(("(", "[")) for cell in cells):
            for name, (place, unit, rank) in self._columns.items():
                self._columns[name] = Column(place, plain_unit(row[place]) or unit, rank)
        else:
            self.notes.append(f"{self.path}: took line {line} for more of the header")

    def _likely_time_unit(self, values: list[Decimal]) -> str:
        """Stamps since 1970 show their unit by their size. Others are seconds, if credible."""
        times = np.unique(np.array(values, float))
        for unit, least in (("ns", 1e18), ("us", 1e15), ("ms", 1e12)):
            if len(times) and least <= times[0] and times[-1] < 4 * least:
                self.notes.append(f"{self.path}: read the times as {unit} since 1970")
                return unit
        gap = np.median(np.diff(times)) if len(times) > 1 else 0
        if gap >= (10 if (times % 1 == 0).all() else 100):
            raise InputError(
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
            raise self.error(row, f"{cell!r} is not a time like 2025-01-31T12:00:00.5Z") from None
        seconds = moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()
        return float(Decimal(seconds) + Decimal("0" + fraction.replace(",", ".")))

    def _digits(self, row: int, name: str, cell: str) -> str:
        if cell.lower() in _EMPTY:
            return "nan"
        if not (number := plain_number(cell, self._mark)):
            raise self.error(row, f"{name} is {cell[:40]!r}, not a number like 12{self._mark}5")
        return number

    def _decimal_mark(self, delimiter: str) -> str:
        if self._options.decimal != "auto":
            return "." if self._options.decimal == "point" else ","
        rows = zip(*map(self._cells, self._measured), strict=True)
        hints = (cell for name in EXTRAS if name in self for cell in self._cells(name))
        cells = [cell for row in rows for cell in row]
        if mark := decimal_mark(cells, hints, delimiter, in_pixels=self.layout in BOXES):
            return mark
        raise InputError(
            f"{self.path}: in a number like 1,234 or 1.234, which is the decimal mark? "
            "Say so with --decimal comma, or else --decimal point"
        )

    def _unit(self, name: str, known: list[str]) -> str:
        unit = self._columns[name].unit
        if unit and unit not in known:
            raise InputError(f"{self.path}: {name} is in {unit!r}, not in {', '.join(known)}")
        return unit
