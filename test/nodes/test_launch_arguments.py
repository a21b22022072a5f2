"""What the launch files make of their arguments. These run without launch too."""

import pytest

from tfot_ros.nodes.launching import namespace, tracker_parameters

DEFAULTS = {"preset": "", "params_file": "", "detections": "detections", "namespace": ""}


@pytest.mark.parametrize(
    ("pushed", "argument", "expected"),
    [
        ("", "", "/"),
        ("", "a", "/a"),
        ("/a", "", "/a"),
        ("/a", "a", "/a"),
        ("/a/perception", "/a", "/a/perception"),
        ("/a", "front", "/a/front"),
        ("/ba", "a", "/ba/a"),
        ("/a", "/b", "/b"),
    ],
)
def test_a_namespace_is_never_doubled(pushed, argument, expected):
    assert namespace({"ros_namespace": pushed, "namespace": argument}) == expected


def test_only_what_is_given_is_set_and_in_its_own_type():
    given = {"order": "", "window": "7", "broadcast_tf": "True", "tracking_frame": "''"}
    given |= {"sensors": "[a, b]", "a.range_std": "1e-1", "classes": "[]", "use_sim_time": "false"}
    values, _ = tracker_parameters(DEFAULTS | given, given)
    assert values == {
        "window": 7, "broadcast_tf": True, "tracking_frame": "", "sensors": ["a", "b"],
        "a.range_std": 0.1, "classes": [""], "use_sim_time": False,
    }  # fmt: skip
    assert isinstance(values["window"], int)


@pytest.mark.parametrize(
    ("given", "remark"),
    [
        ({"positon_std": "1"}, "did you mean 'position_std'"),
        ({"frame": "odom"}, "unknown launch argument 'frame'"),
        ({"radar.range_std": "1"}, "unknown parameter 'radar.range_std'"),
        ({"preset": "two_sensors", "detections": "/points"}, "detections has no effect"),
    ],
)
def test_an_argument_that_has_no_effect_says_so(given, remark):
    assert remark in tracker_parameters(DEFAULTS | given, given)[1][-1]


@pytest.mark.parametrize(
    "given", [{"window": "0"}, {"position_std": "0,2"}, {"use_sim_time": "y3"}]
)
def test_a_bad_value_is_refused_by_name(given):
    with pytest.raises(ValueError, match=next(iter(given))):
        tracker_parameters(DEFAULTS | given, given)


PARENTS = {"max_speed": "0.5", "method": "amcl", "preset": "fast", "map": "a.yaml"}


def test_a_parents_own_arguments_are_left_alone_but_for_the_usual_ones():
    given = DEFAULTS | PARENTS | {"use_sim_time": "true", "order": "2"}
    values, warnings = tracker_parameters(given, {"order"})
    assert values == {"use_sim_time": True, "order": 2}
    assert [text.split(":=")[0] for text in warnings] == ["preset", "max_speed", "method"]


def test_where_it_is_unknown_whose_they_are_none_aborts_and_each_is_warned_of():
    values, warnings = tracker_parameters(DEFAULTS | PARENTS, None)
    assert values == {"max_speed": 0.5}
    outcomes = [(text.split(":=")[0], "left out" in text) for text in warnings]
    assert outcomes == [("preset", True), ("max_speed", False), ("method", True)]


def test_qos_overrides_reach_the_node():
    given = {"qos_overrides./a.publisher.depth": "3", "qos_overrides./a.publisher.history": "x"}
    values, warnings = tracker_parameters(DEFAULTS | given, given)
    assert list(values.values()) == [3, "x"] and values.keys() == given.keys() and not warnings
