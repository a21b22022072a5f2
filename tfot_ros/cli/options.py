"""What the verbs share: options that derive from settings, and where results and notes go."""

from __future__ import annotations

import argparse
import contextlib
import json
import math
import sys
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, TypeVar

from tfot_ros.core.declaration import NO_POLYGON, Settings
from tfot_ros.formats.text import written_whole

if TYPE_CHECKING:
    from tfot_ros.evaluation.laser.scene import LaserScene

S = TypeVar("S", bound=Settings)


def add_settings(
    parser: argparse.ArgumentParser,
    title: str,
    group: type[Settings],
    without: Collection[str] = (),
    show_defaults: bool = True,
) -> None:
    """An option for each setting, which is absent from the result unless it is given."""
    section = parser.add_argument_group(title)
    for declared in group.declared():
        if declared.name in without:
            continue
        kind, is_polygon = type(declared.default), declared.default == NO_POLYGON
        has_default = show_defaults and declared.default and not is_polygon
        shown = f" (default: {declared.default})" if has_default else ""
        example = "X1,Y1,..." if is_polygon else {tuple: "A,B", bool: "true|false"}.get(kind)
        section.add_argument(
            flag(declared.name),
            type=str if kind is tuple else _truth if kind is bool else kind,
            default=argparse.SUPPRESS,
            help=declared.help.replace("%", "%%") + shown,
            metavar="|".join(declared.choices) or example or declared.unit or None,
        )


def _truth(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise argparse.ArgumentTypeError(f"must be true or false, not {text!r}")
    return text.lower() == "true"


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def given(options: argparse.Namespace, group: type[S]) -> S:
    return group(**group.picked(vars(options)))


def add_scenario(parser: argparse.ArgumentParser, more: str = "", **details: Any) -> None:
    from tfot_ros.evaluation.scenarios import NAMES, Conditions

    parser.add_argument("scenario", help=f"One of {', '.join(NAMES)}{more}", **details)
    parser.add_argument(
        "--seed", type=natural, default=0, help="The same seed gives the same scans"
    )
    add_settings(
        parser, "conditions, in place of the scenario's own", Conditions, show_defaults=False
    )


def laser_scene(options: argparse.Namespace) -> LaserScene | None:
    """The chosen scenario, if it is one."""
    from tfot_ros.evaluation.scenarios import LASER_SCENES, Conditions

    scene = LASER_SCENES.get(options.scenario)
    for name in Conditions.picked(vars(options)) if scene else ():
        note(f"{flag(name)} has no effect on {options.scenario}")
    return scene


def natural(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number from 0, not {text!r}")
    return int(text)


def note(text: str) -> None:
    print(f"tfot: {text}", file=sys.stderr)


@contextlib.contextmanager
def result_stream(path: Path | None) -> Iterator[TextIO]:
    if path is None:
        yield sys.stdout
        return
    with written_whole(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        yield stream


def format_scores(means: Mapping[str, float], as_json: bool = False) -> str:
    if as_json:
        return json.dumps(
            {name: None if math.isnan(mean) else mean for name, mean in means.items()}
        )
    return "\n".join(f"{name:19} {mean:.4g}" for name, mean in means.items())
