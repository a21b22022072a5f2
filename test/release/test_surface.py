"""A program written against the release still works: nothing that it offered is gone or changed."""

from pathlib import Path

import pytest
import surface
import yaml
from helpers import ROOT
from runs import RELEASE
from surface import broken_promises


def released(name):
    return yaml.safe_load((RELEASE / name).read_text())


def files(pattern):
    return sorted(str(path.relative_to(RELEASE)) for path in RELEASE.glob(pattern))


@pytest.mark.parametrize(
    ("today", "is_kept"),
    [
        ({"default": 1, "choices": ["a", "b"], "most": 6, "new": 0}, True),
        ({"choices": ["a"], "most": 5}, False),
        ({"default": 2, "choices": ["a"], "most": 5}, False),
        ({"default": 1, "choices": ["b"], "most": 5}, False),
        ({"default": 1, "choices": ["a"], "most": 4}, False),
    ],
)
def test_only_additions_pass(today, is_kept):
    assert (not broken_promises({"default": 1, "choices": ["a"], "most": 5}, today)) == is_kept


def test_python():
    assert broken_promises(released("python.yaml"), surface.python()) == []


def test_commands():
    pinned = released("commands.yaml")
    # These go by the scenario. Resuming from results.json shows that the released ones keep theirs.
    for flag in ("--cutoff", "--near"):
        del pinned["compare"]["options"][flag]["default"]
    assert broken_promises(pinned, surface.commands()) == []


def test_nodes():
    import graph

    pinned = released("nodes.yaml")
    today = graph.nodes(is_complete=lambda found: not broken_promises(pinned, found))
    assert broken_promises(pinned, today) == []


@pytest.mark.parametrize("name", released("launch.yaml"))
def test_launch_files(name):
    pytest.importorskip("launch_ros", reason="needs launch_ros")
    import graph

    assert broken_promises(released("launch.yaml")[name], graph.launch_file(name)) == []


@pytest.mark.parametrize("name", files("config/*"))
def test_presets_are_installed_where_they_were(name):
    pytest.importorskip("tfot_ros.msg", reason="needs the package that colcon builds")
    from ament_index_python import get_package_share_directory

    installed = Path(get_package_share_directory("tfot_ros"), name)
    assert broken_promises(released(name), yaml.safe_load(installed.read_text())) == []


@pytest.mark.parametrize("name", files("msg/*"))
def test_messages_are_frozen(name):
    """Here an addition breaks too: it changes the bytes and the type's hash."""

    def fields(path):
        lines = (line.partition("#")[0].split() for line in path.read_text().splitlines())
        return [line for line in lines if line]

    assert fields(ROOT / name) == fields(RELEASE / name)
