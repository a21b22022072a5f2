"""Mend a node's command line where ROS would lose a parameter, or fail without naming it.

rclpy cannot start with an empty list in any node's parameters, because it has no type, nor with a
polygon that mixes whole numbers with others. And ROS passes over a file's section ``tfot_tracker:``
once the node is in a namespace.
"""

from __future__ import annotations

import contextlib
import itertools
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from tfot_ros.core.errors import InputError
from tfot_ros.pipeline.parameter_files import keys_for, read_sections, read_yaml_text

EMPTY_LIST = '[""]'


@contextlib.contextmanager
def mended_arguments(argv: Sequence[str], name: str) -> Iterator[tuple[list[str], list[str]]]:
    """The arguments for the node of this name, and warnings. Files are mended in passing copies."""
    node, arguments, warnings = full_name(argv, name), list(argv), []
    with tempfile.TemporaryDirectory(prefix="tfot-") as folder:
        for index, (option, value) in enumerate(itertools.pairwise(argv), 1):
            if option in ("-p", "--param"):
                arguments[index] = re.sub(r":=\s*\[\s*\]\s*$", f":={EMPTY_LIST}", value)
                arguments[index] = _with_quoted_polygons(arguments[index])
            elif option == "--params-file":
                path = Path(value)
                try:
                    keys = keys_for(read_sections(path), node)
                except InputError:  # ROS will read it, or say why not
                    continue
                if not keys:
                    warnings.append(f"{path} has no effect: none of it is for {node}")
                text = _with_quoted_polygons(_mended(read_yaml_text(path), node, keys))
                if text.encode() != path.read_bytes():
                    copy = Path(folder, f"{index}-{path.name}")
                    copy.write_text(text, encoding="utf-8")
                    arguments[index] = str(copy)
        yield arguments, warnings


def full_name(argv: Sequence[str], name: str) -> str:
    """What the remapping rules make of the node's name. As in ROS, the first that fits holds."""
    rules: dict[str, str] = {}
    for option, value in itertools.pairwise(argv):
        rule = re.fullmatch(rf"(?:{name}:)?__(ns|node|name):=(.*)", value)
        if rule and option in ("-r", "--remap"):
            rules.setdefault("namespace" if rule[1] == "ns" else "name", rule[2])
    return f"{rules.get('namespace', '').rstrip('/')}/{rules.get('name', name)}"


def _mended(text: str, node: str, keys: Sequence[str]) -> str:
    """Edits the text, because ROS and PyYAML differ on what some values mean."""
    bare = "/" + node.rpartition("/")[2]
    edits = []
    for before, token, after in _triples(list(yaml.scan(text))):
        start, end, next_end = token.start_mark, token.end_mark, after.end_mark
        if isinstance(token, yaml.FlowSequenceStartToken):
            if isinstance(after, yaml.FlowSequenceEndToken):
                edits.append((start.index, next_end.index, EMPTY_LIST))
        elif isinstance(before, yaml.KeyToken) and isinstance(token, yaml.ScalarToken):
            is_ours = start.column == 0 and "/" + token.value.lstrip("/") == bare
            if is_ours and bare in keys and bare != node:
                edits.append((start.index, end.index, node))
    for first, last, replacement in reversed(edits):
        text = text[:first] + replacement + text[last:]
    return text


def _with_quoted_polygons(text: str) -> str:
    """As a string, which the setting takes too."""
    return re.sub(r"(clude_area\s*:=?\s*)(\[[-+.,\deE\s]+\])", r'\1"\2"', text)


def _triples(tokens: list[yaml.Token]) -> Iterator[tuple[Any, Any, Any]]:
    """Untyped, since PyYAML's stubs let a token lack the marks that a scanned one always has."""
    return zip(tokens, tokens[1:], tokens[2:], strict=False)
