import pytest

from tfot_ros.pipeline.parameter_files import (
    keys_for,
    merged,
    presets,
    read_parameter_file,
    read_preset,
    read_sections,
)
from tfot_ros.pipeline.parameters import Parameters


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "robot.yaml").write_text(text)
        return tmp_path / "robot.yaml"

    return save


def section(node, values):
    return f"{node}: {{ros__parameters: {{{values}}}}}\n"


def test_a_parameter_file_gives_the_trackers_values_and_sensors_inherit_them(saved):
    own = "window: 7, position_std: 1e-2, sensors: [a, b], b: {position_std: 3, topic: /lid}"
    path = saved(
        section("/robot/tfot_tracker", own)
        + section("planner", "speed: 3")
        + section("/**", "use_sim_time: true, window: 5, order: 2")
    )
    parameters = Parameters.from_values(read_parameter_file(path))
    assert (parameters.tracker.window, parameters.tracker.order) == (7, 2)
    assert [sensor.position_std for sensor in parameters.sensors.values()] == [0.01, 3]
    assert [parameters.topic(name) for name in "ab"] == ["a", "/lid"]


@pytest.mark.parametrize(
    "text",
    [
        section("/**", "window: 7") + section("/**", "classes: [a]"),
        section("/**", "window: 7") + "---\n" + section("/**", "classes: [a]"),
        "robot:\n  tfot_tracker:\n    ros__parameters:\n      window:\t7\n      classes: [a]\t\n",
        "/**:\n  ros__parameters:\n    window: 7\n    classes: !!python/tuple\n    - a\n",
        section("other", "a: &both {window: 7}")
        + section("tfot_tracker", "<<: *both, classes: [a]"),
        "window: 7\nclasses: [a]\n",
    ],
    ids=["twice", "documents", "tabs", "by launch", "anchor", "bare"],
)
def test_no_value_is_lost_however_the_file_is_put_together(saved, text):
    assert read_parameter_file(saved(text)) == {"window": 7, "classes": ["a"]}


def test_two_robots_trackers_are_not_merged(saved):
    path = saved(section("/a/tfot_tracker", "window: 7") + section("/b/tfot_tracker", "order: 2"))
    with pytest.raises(ValueError, match="different parameters for /a/tfot_tracker, /b/"):
        read_parameter_file(path)


@pytest.mark.parametrize(
    ("nodes", "meant"),
    [
        (["tfot_tracker", "/**"], "tfot_tracker"),
        (["tfot_tracker", "/a/b/tfot_tracker"], "/a/b/tfot_tracker"),
        (["/**/tfot_tracker", "/**", "/c/tfot_tracker"], "/**/tfot_tracker"),
        (["/*/tfot_tracker", "/a/*/tfot_tracker", "/a/b/planner"], "/a/*/tfot_tracker"),
    ],
)
def test_a_node_in_a_namespace_gets_the_section_meant_for_it(saved, nodes, meant):
    sections = read_sections(saved("".join(section(n, f"topic: '{n}'") for n in nodes)))
    assert merged(sections, keys_for(sections, "/a/b/tfot_tracker")) == {"topic": meant}


def test_presets_are_found_by_name():
    assert {"mmwave_radar", "marine_radar"} <= presets().keys()
    assert read_preset("marine_radar")["bearing_std"] == 0.015
    with pytest.raises(ValueError, match="did you mean 'marine_radar'"):
        read_preset("marine")
