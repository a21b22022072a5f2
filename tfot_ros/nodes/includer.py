"""Tell the arguments that were given to one of our launch files from those that it inherits.

launch keeps both in one table, so that a parent's own ``max_speed`` looks like the tracker's. Only
the action that includes a file knows which it passed; ``ros2 launch`` uses such an action too.
"""

from __future__ import annotations

import inspect
import traceback
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from launch.actions import IncludeLaunchDescription
from launch.logging import get_logger
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions

from tfot_ros.nodes.launching import unknown_arguments


def passed_names(context: Any, file: str) -> set[str] | None:
    """Call it while launch runs that file. None if that cannot be told."""
    action = _includer(file)
    return None if action is None else _names(context, action)


def warn_of_unknown(context: Any, file: str) -> None:
    """Of each argument that was passed to the file, and that it does not declare."""
    if (action := _includer(file)) is not None:
        description = action.launch_description_source.get_launch_description(context)
        declared = [argument.name for argument in description.get_launch_arguments()]
        warn(unknown_arguments(_names(context, action), declared))


def warn(warnings: Iterable[str]) -> None:
    for text in warnings:
        get_logger("tfot_ros").warning(text)


def _includer(file: str) -> Any:
    """The context does not name it, but launch visits an action's children while it visits the
    action: so it is the nearest on the stack. None if the file's contents were taken otherwise."""
    frames = (frame for frame, _ in traceback.walk_stack(inspect.currentframe()))
    values = (value for frame in frames for value in list(frame.f_locals.values()))
    action = next((each for each in values if isinstance(each, IncludeLaunchDescription)), None)
    if action and Path(action.launch_description_source.location).resolve() == Path(file).resolve():
        return action
    return None


def _names(context: Any, action: Any) -> set[str]:
    names = (normalize_to_list_of_substitutions(name) for name, _ in action.launch_arguments)
    return {perform_substitutions(context, name) for name in names}
