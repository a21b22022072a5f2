"""What the user may say about a table."""

from __future__ import annotations

from dataclasses import dataclass

from tfot_ros.core.declaration import SettingError, Settings, setting, unknown_name
from tfot_ros.formats.tables.columns import NAMES, plain_name


@dataclass(frozen=True, kw_only=True)
class TableOptions(Settings):
    """What names a file's columns, or settles one that could be read in two ways."""

    columns: tuple[str, ...] = setting((), "Other names for columns, as time=stamp,x=POSITION_X")
    frame_rate: float = setting(
        0.0, "Above 0: time comes from a column of frame numbers", "Hz", (0, 1e9)
    )
    time_unit: str = setting("auto", "Of a CSV file", choices=("auto", "s", "ms", "us", "ns"))
    angle_unit: str = setting("auto", "Of a CSV file", choices=("auto", "rad", "deg"))
    decimal: str = setting("auto", "Decimal mark of a CSV file", choices=("auto", "point", "comma"))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.frame_rate and self.time_unit != "auto":
            raise SettingError("time_unit has no effect with frame_rate: give one of them")
        self.headings()

    def headings(self) -> dict[str, str]:
        """The file's heading for each of our names that ``columns`` gives."""
        headings: dict[str, str] = {}
        for pair in self.columns:
            ours, _, theirs = (part.strip() for part in pair.partition("="))
            name = plain_name(ours)
            if not theirs:
                raise SettingError(f"columns must be pairs like x=POSITION_X, not {pair!r}")
            if not name:
                raise SettingError(
                    f"columns: {unknown_name(ours, NAMES, 'name')} "
                    f"(before the = goes one of {', '.join(NAMES)})"
                )
            if name in headings:
                raise SettingError(f"columns gives {name} twice")
            headings[name] = theirs
        if self.frame_rate and "time" in headings:
            headings.setdefault("frame", headings.pop("time"))
        return headings
