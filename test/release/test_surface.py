"""A program written against a release still works: nothing that it offered is gone or changed."""

import functools
from importlib.util import find_spec
from pathlib import Path

import pytest
import surface
import yaml
from helpers import ROOT
from runs import CAAE144, RELEASES, of_each_release
from surface import broken_promises


def released(release, name):
    return yaml.safe_load((release.folder / name).read_text())


def released_nodes(release):
    nodes = released(release, "nodes.yaml")
    if not find_spec("vision_msgs"):  # its topics are promised only where it is installed
        for node in nodes.values():
            topics = node["publishes"].items()
            node["publishes"] = {k: v for k, v in topics if "vision_msgs/" not in v["type"]}
    return nodes


@pytest.fixture(scope="module")
def todays_nodes():
    import graph

    pinned = [released_nodes(release) for release in RELEASES]
    return graph.nodes(lambda found: not any(broken_promises(each, found) for each in pinned))


@pytest.fixture(scope="module")
def todays_launch_file():
    pytest.importorskip("launch_ros", reason="needs launch_ros")
    import graph

    return functools.cache(graph.launch_file)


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


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_python(release):
    assert broken_promises(released(release, "python.yaml"), surface.python()) == []


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_commands(release):
    pinned = released(release, "commands.yaml")
    if release is CAAE144:
        # These now go by the scenario. Resuming from results.json shows that its own keep theirs.
        for flag in ("--cutoff", "--near"):
            del pinned["compare"]["options"][flag]["default"]
    assert broken_promises(pinned, surface.commands()) == []


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_nodes(release, todays_nodes):
    assert broken_promises(released_nodes(release), todays_nodes) == []


@pytest.mark.parametrize(
    ("release", "name"), of_each_release(lambda each: released(each, "launch.yaml")), ids=str
)
def test_launch_files(release, name, todays_launch_file):
    assert broken_promises(released(release, "launch.yaml")[name], todays_launch_file(name)) == []


@pytest.mark.parametrize(
    ("release", "name"), of_each_release(lambda each: each.files("config/*")), ids=str
)
def test_presets_are_installed_where_they_were(release, name):
    pytest.importorskip("tfot_ros.msg", reason="needs the package that colcon builds")
    from ament_index_python import get_package_share_directory

    installed = Path(get_package_share_directory("tfot_ros"), name)
    assert broken_promises(released(release, name), yaml.safe_load(installed.read_text())) == []


@pytest.mark.parametrize(
    ("release", "name"), of_each_release(lambda each: each.files("msg/*")), ids=str
)
def test_messages_are_frozen(release, name):
    """Here an addition breaks too: it changes the bytes and the type's hash."""

    def fields(path):
        lines = (line.partition("#")[0].split() for line in path.read_text().splitlines())
        return [line for line in lines if line]

    assert fields(ROOT / name) == fields(release.folder / name)
