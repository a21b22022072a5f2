"""Declare a setting once; validation, ROS parameters, options and docs derive from it."""

from __future__ import annotations

import dataclasses
import difflib
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from tfot_ros.core.errors import InputError

NO_POLYGON: tuple[float, ...] = (0.0,)
"""ROS has no empty list."""

T = TypeVar("T")
S = TypeVar("S", bound="Settings")


class SettingError(InputError):
    """A setting has an unknown name, or a value that it may not take."""


@dataclass(frozen=True)
class Setting:
    """One declaration. Its type is its default's: bool, int, float, str, a tuple of str, or a
    tuple of float, which is a polygon."""

    name: str
    default: Any
    help: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()

    def checked(self, value: Any) -> Any:
        """Return the value in the setting's own type, or raise ``SettingError``."""
        value = self._converted(value)
        if self.choices and value not in self.choices:
            raise self._refusal(f"one of {', '.join(map(repr, self.choices))}", value)
        if self.limits and not self.limits[0] <= value <= self.limits[1]:
            low, high = self.limits
            raise self._refusal(f"from {low:g} to {high:g} {self.unit}".rstrip(), value)
        return value

    def _converted(self, value: Any) -> Any:
        kind = type(self.default)
        if self.default == NO_POLYGON:
            return self._polygon(value)
        if kind is tuple:
            # Class ids may be numbers, and a ROS parameter file spells an empty list [""].
            items = value.split(",") if isinstance(value, str) else value
            if isinstance(items, Iterable) and all(isinstance(item, str | int) for item in items):
                return tuple(filter(None, (str(item).strip() for item in items)))
            raise self._refusal("a list of strings", value)
        if kind in (bool, str):
            if isinstance(value, kind):
                return value
            raise self._refusal("true or false" if kind is bool else "a string", value)
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not (is_number and abs(value) < 1e300):
            raise self._refusal("a finite number", value)
        if kind is int and value != int(value):
            raise self._refusal("a whole number", value)
        return kind(value)

    def _polygon(self, value: Any) -> tuple[float, ...]:
        items = value.strip("[] ").split(",") if isinstance(value, str) else value
        try:
            items = items if isinstance(items, Iterable) else [items]
            values = tuple(float(str(item)) for item in items if item != "")
        except ValueError:
            raise self._refusal("numbers, as x1,y1,x2,y2,...", value) from None
        if values in ((), NO_POLYGON):
            return NO_POLYGON
        if len(values) % 2 or len(values) < 6 or not all(abs(each) < 1e15 for each in values):
            raise self._refusal("the finite x and y of three or more corners, or 0 for none", value)
        corners = np.reshape(values, (-1, 2))
        if np.linalg.matrix_rank(corners - corners[0]) < 2:
            raise self._refusal("corners that are not all on one line", value)
        return values

    def _refusal(self, expected: str, value: Any) -> SettingError:
        return SettingError(f"{self.name} must be {expected}, not {value!r}")


def setting(
    default: T,
    help: str,
    unit: str = "",
    limits: tuple[float, float] | None = None,
    choices: tuple[str, ...] = (),
) -> T:
    """Declare a field of a ``Settings`` dataclass. Both limits are allowed values."""
    details = {"help": help, "unit": unit, "limits": limits, "choices": choices}
    return dataclasses.field(default=default, metadata=details)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Base of every group of settings: an instance that exists is valid."""

    def __post_init__(self) -> None:
        for declared in self.declared():
            object.__setattr__(self, declared.name, declared.checked(getattr(self, declared.name)))

    @classmethod
    def declared(cls) -> list[Setting]:
        return [Setting(f.name, f.default, **f.metadata) for f in dataclasses.fields(cls)]

    @classmethod
    def picked(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """Those of the values that belong to this group."""
        return {f.name: values[f.name] for f in dataclasses.fields(cls) if f.name in values}

    def changed(self: S, values: Mapping[str, Any]) -> S:
        """Return a copy with these values; a misspelt name is refused with the nearest one."""
        known = [field.name for field in dataclasses.fields(self)]
        for name in values:
            if name not in known:
                raise SettingError(unknown_name(name, known))
        return dataclasses.replace(self, **values)


def unknown_name(name: str, known: Iterable[str], kind: str = "setting") -> str:
    """Say that a name is unknown, and which known one was probably meant."""
    nearest = difflib.get_close_matches(str(name), list(known), n=1)
    return f"unknown {kind} {name!r}" + (f"; did you mean {nearest[0]!r}?" if nearest else "")
