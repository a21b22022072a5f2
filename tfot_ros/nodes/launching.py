"""What the launch files make of their arguments. All of it is plain text in and values out."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from tfot_ros.core.declaration import Setting, SettingError, unknown_name
from tfot_ros.pipeline.parameter_files import keys_for, merged, read_preset, read_sections
from tfot_ros.pipeline.parameters import (
    NODE_NAME,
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
OTHER_ARGUMENTS = ("preset", "params_file", "detections", "namespace", "rviz")


def namespace(arguments: Mapping[str, str]) -> str:
    """The full namespace. A parent that has pushed ``namespace`` also hands that argument down."""
    pushed, wanted = arguments.get("ros_namespace", "").strip("/"), arguments["namespace"]
    if wanted.startswith("/") and not f"/{pushed}/".startswith(f"{wanted.rstrip('/')}/"):
        return wanted.rstrip("/")
    if f"/{wanted.strip('/')}/" in f"/{pushed}/":
        wanted = ""
    return "/" + f"{pushed}/{wanted}".strip("/")


def tracker_parameters(arguments: Mapping[str, str]) -> tuple[dict[str, Any], list[str]]:
    """The preset's values, under the file's, under the arguments; and notes for the user.

    They are merged here because ROS would rank them by how each names the node, not by order.
    """
    node = f"{namespace(arguments).rstrip('/')}/{NODE_NAME}"
    values, notes = read_preset(arguments["preset"]) if arguments["preset"] else {}, []
    if arguments["params_file"]:
        path = Path(arguments["params_file"]).expanduser()
        if not path.is_file():
            raise ValueError(f"params_file {path} is not a file")
        sections = read_sections(path)
        if not (keys := keys_for(sections, node)):
            notes.append(f"{path} has no effect: none of it is for {node}")
        values |= merged(sections, keys)

    given = {}
    for name, text in arguments.items():
        if text and (declared := SETTINGS.get(name.rpartition(".")[2])):
            given[name] = _parsed(declared, text)
        elif text and name not in (*OTHER_ARGUMENTS, "ros_namespace") and _is_misspelt(name):
            notes.append(unknown_name(name, (*SETTINGS, *OTHER_ARGUMENTS), "launch argument"))
    if given:  # a parent's arguments come down too, meant for the tracker or not
        notes.append(f"from launch arguments: {', '.join(f'{n} = {arguments[n]}' for n in given)}")
    values |= given

    ros_own = {name: values.pop(name) for name in list(values) if name.startswith(ROS_OWN)}
    for name, sentence in unknown_names(values).items():
        notes.append(sentence)
        del values[name]
    parameters = Parameters.from_values(values)
    notes += [f"{name} has no effect: each sensor has its own" for name in overruled(given, values)]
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


def _is_misspelt(name: str) -> bool:
    return bool(difflib.get_close_matches(name, (*SETTINGS, *OTHER_ARGUMENTS), cutoff=0.85))


def _for_ros(name: str, value: Any) -> Any:
    value = SETTINGS[name.rpartition(".")[2]].checked(value)
    return (list(value) or [""]) if isinstance(value, tuple) else value
