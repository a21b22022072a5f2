"""Read ROS 2 parameter files and the presets, and find the tracker's part in them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from tfot_ros.core.declaration import unknown_name
from tfot_ros.core.errors import InputError
from tfot_ros.formats.text import read_text
from tfot_ros.pipeline.parameters import NODE_NAME, ROS_OWN

Sections = dict[str, dict[str, Any]]
"""Values by their flat names, under each node's full name or pattern, such as ``/**``."""

EVERY_NODE = "/**"


def presets() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    installed, in_checkout = package / "presets", package.parent / "config"
    files = sorted((installed if installed.is_dir() else in_checkout).glob("*.yaml"))
    return {file.stem: file for file in files if file.stem != "tracker"}  # that is the defaults


def read_preset(name: str) -> dict[str, Any]:
    files = presets()
    if (file := files.get(name.removesuffix(".yaml"))) is None:
        raise InputError(f"{unknown_name(name, files, 'preset')} (there are {', '.join(files)})")
    return read_parameter_file(file)


def read_parameter_file(path: Path) -> dict[str, Any]:
    """The tracker's values, where no running node says by its name which those are.

    Those of ``tfot_tracker``, or else of the file's only node, go over those for every node.
    """
    sections = read_sections(path)
    shared = [key for key in sections if key.endswith("*")]
    named = [key for key in sections if key not in shared]
    own = [key for key in named if key.endswith(f"/{NODE_NAME}")]
    if not own and len(named) > 1:
        raise InputError(f"{path} has parameters for {', '.join(named)}, but none for {NODE_NAME}")
    particular = [key for key in own if "*" not in key]
    if any(sections[key] != sections[particular[0]] for key in particular):
        raise InputError(
            f"{path} has different parameters for {', '.join(particular)}: give a file with one"
        )
    values = merged(sections, shared + (own or named))
    return {name: value for name, value in values.items() if not name.startswith(ROS_OWN)}


def keys_for(sections: Sections, node: str) -> list[str]:
    """The sections that are meant for the node of this full name.

    Beyond what ROS matches, a section under the node's bare name holds in any namespace, unless
    another is addressed to the node more closely.
    """
    keys = [key for key in sections if _matches(key, node)]
    bare = "/" + node.rpartition("/")[2]
    if bare in sections and all(key.endswith("*") for key in keys):
        keys.append(bare)
    return keys


def merged(sections: Sections, keys: list[str]) -> dict[str, Any]:
    """A node's own values go over those for a pattern."""
    by_precedence = sorted(keys, key=lambda key: (key != EVERY_NODE, "*" not in key))
    return {name: value for key in by_precedence for name, value in sections[key].items()}


def read_sections(path: Path) -> Sections:
    """Sections of one name add up, as they do in ROS. Bare values are for every node."""
    sections: Sections = {}
    text = read_yaml_text(path)
    try:
        for document in yaml.compose_all(text, yaml.SafeLoader):
            for key, value in _leaves(document):
                node, _, name = key.rpartition("ros__parameters.")
                node = re.sub(r"[./]+", "/", f"/{node}").rstrip("/") or EVERY_NODE
                sections.setdefault(node, {})[name] = value
    except (yaml.YAMLError, RecursionError, ValueError) as error:  # the last from a bad date
        raise InputError(f"{path} is not a YAML mapping of parameters: {error}") from None
    return sections


def read_yaml_text(path: Path) -> str:
    """With spaces for the tabs beside a value, which ROS accepts and PyYAML does not."""
    return re.sub(r"(?<=\S)[ \t]+", lambda gap: " " * len(gap[0]), read_text(path))


def _matches(pattern: str, node: str) -> bool:
    wildcards = {"*": "/[^/]+", "**": "(/[^/]+)*"}
    parts = [wildcards.get(part, re.escape(f"/{part}")) for part in pattern.split("/")[1:]]
    return re.fullmatch("".join(parts), node) is not None


def _leaves(tree: yaml.Node, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Walks the nodes, because a loaded dict would keep only the last of two equal keys."""
    if tree.tag.endswith(":null"):
        return
    if not isinstance(tree, yaml.MappingNode):
        raise yaml.YAMLError(f"line {tree.start_mark.line + 1} is not like 'name: value'")
    loader = yaml.SafeLoader("")
    loader.flatten_mapping(tree)
    for key, value in tree.value:
        if isinstance(value, yaml.MappingNode) or key.value == "ros__parameters":
            yield from _leaves(value, f"{prefix}{key.value}.")
        else:
            yield f"{prefix}{key.value}", _value(loader, value)


def _value(loader: yaml.SafeLoader, node: yaml.Node) -> Any:
    """ROS heeds no tag, such as the one that launch puts on a list, and knows no dates.

    It reads 1e-3 as a number, where YAML 1.1 wants a point in it.
    """
    if isinstance(node, yaml.SequenceNode):
        return [loader.construct_object(item, deep=True) for item in node.value]
    try:
        value = loader.construct_object(node)
        return float(value) if isinstance(value, str) and "e" in value.lower() else value
    except (ValueError, yaml.YAMLError):
        return node.value
