"""What the launch files make of their arguments. All of it is plain text in and values out."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from tfot_ros.core.declaration import Setting, SettingError, unknown_name
from tfot_ros.core.errors import InputError
from tfot_ros.pipeline.parameter_files import keys_for, merged, read_preset, read_sections
from tfot_ros.pipeline.parameters import (
    NODE_NAME,
    OVERRULED,
    QOS_OVERRIDES,
    ROS_OWN,
    SHARED_GROUPS,
    Parameters,
    overruled,
    unknown_names,
)

SETTINGS = {
    declared.name: declared
    for declared in (
        Setting("use_sim_time", False, "Follow /clock"),
        *(declared for group in SHARED_GROUPS for declared in group.declared()),
    )
}
"""Each is a launch argument, which is empty unless it is given."""
INHERITED = ("params_file", "detections", "namespace", "use_sim_time", "rviz")
"""A parent's arguments of these names hold for the tracker too."""
LAUNCHS_OWN = ("launch-prefix", "launch-prefix-filter")


def namespace(arguments: Mapping[str, str]) -> str:
    """The full namespace. A parent that has pushed ``namespace`` also hands that argument down."""
    pushed, wanted = arguments.get("ros_namespace", "").strip("/"), arguments["namespace"]
    if wanted.startswith("/") and not f"/{pushed}/".startswith(f"{wanted.rstrip('/')}/"):
        return wanted.rstrip("/")
    if f"/{wanted.strip('/')}/" in f"/{pushed}/":
        wanted = ""
    return "/" + f"{pushed}/{wanted}".strip("/")


def tracker_parameters(
    arguments: Mapping[str, str], passed: Collection[str] | None
) -> tuple[dict[str, Any], list[str]]:
    """The node's parameters, and warnings for the user.

    ``passed`` names the arguments that were given to our file, and not just to a parent. Where that
    is unknown, each is taken if it can be, with a warning.
    """
    given = {name: text for name, text in arguments.items() if text and _is_setting(name)}
    others = {name: text for name, text in arguments.items() if name not in given}
    meant = {name: given[name] for name in given if name in (*INHERITED, *(passed or ()))}
    unknown = [name for name in passed or () if not _is_setting(name)]
    warnings = unknown_arguments(unknown, (*SETTINGS, *INHERITED, "preset"))
    for name, text in sorted(given.items() - meant.items(), key=_most_general_first):
        if passed is not None:
            warnings.append(
                f"{name}:={text} is the parent launch file's, and the tracker does not take it: "
                "if it should, pass it in the include's launch_arguments"
            )
            continue
        try:
            _merged(others | meant | {name: text})
        except InputError as error:
            warnings.append(
                f"{name}:={text} may be a parent launch file's, and is left out: {error}"
            )
        else:
            meant[name] = text
            warnings.append(f"{name}:={text} may be a parent launch file's, but sets the tracker's")
    values, notes = _merged(others | meant)
    return values, warnings + notes


def unknown_arguments(names: Iterable[str], known: Collection[str]) -> list[str]:
    strangers = sorted(set(names).difference(known, LAUNCHS_OWN))
    return [f"ignoring the {unknown_name(name, known, 'launch argument')}" for name in strangers]


def _is_setting(name: str) -> bool:
    return name == "preset" or name.rpartition(".")[2] in SETTINGS or name.startswith(QOS_OVERRIDES)


def _most_general_first(argument: tuple[str, str]) -> tuple[bool, bool, str]:
    """A preset or ``sensors`` may name the sensor of a later one."""
    return argument[0] != "preset", "." in argument[0], argument[0]


def _merged(arguments: Mapping[str, str]) -> tuple[dict[str, Any], list[str]]:
    """The preset's values, under the file's, under the arguments; and notes for the user.

    They are merged here because ROS would rank them by how each names the node, not by order.
    """
    node = f"{namespace(arguments).rstrip('/')}/{NODE_NAME}"
    values, notes = read_preset(arguments["preset"]) if arguments.get("preset") else {}, []
    if arguments["params_file"]:
        path = Path(arguments["params_file"]).expanduser()
        if not path.is_file():
            raise InputError(f"params_file {path} is not a file")
        sections = read_sections(path)
        if not (keys := keys_for(sections, node)):
            notes.append(f"{path} has no effect: none of it is for {node}")
        values |= merged(sections, keys)

    given = {}
    for name, text in arguments.items():
        if text and name.startswith(QOS_OVERRIDES):
            given[name] = int(text) if text.isdecimal() else text
        elif text and (declared := SETTINGS.get(name.rpartition(".")[2])):
            given[name] = _parsed(declared, text)
    values |= given

    ros_own = {name: values.pop(name) for name in list(values) if name.startswith(ROS_OWN)}
    for name, sentence in unknown_names(values).items():
        notes.append(sentence)
        del values[name]
    parameters = Parameters.from_values(values)
    notes += [f"{name} {OVERRULED}" for name in overruled(given, values)]
    topics = [parameters.topic(sensor) for sensor in parameters.inputs]
    if arguments["detections"] not in ("detections", *topics) and "detections" not in topics:
        notes.append(f"detections has no effect: the parameters name {', '.join(topics)}")
    return ros_own | {name: _for_ros(name, value) for name, value in values.items()}, notes


def _parsed(declared: Setting, text: str) -> Any:
    kind = type(declared.default)
    try:
        if kind in (int, float):
            return float(text)
        if kind is bool or text.startswith(("[", "'", '"')):
            return declared.checked(yaml.safe_load(text))
    except (ValueError, yaml.YAMLError):
        raise SettingError(f"{declared.name} cannot be {text!r}") from None
    return text


def _for_ros(name: str, value: Any) -> Any:
    value = SETTINGS[name.rpartition(".")[2]].checked(value)
    return (list(value) or [""]) if isinstance(value, tuple) else value
