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
    values, _ = tracker_parameters(DEFAULTS | given)
    assert values == {
        "window": 7, "broadcast_tf": True, "tracking_frame": "", "sensors": ["a", "b"],
        "a.range_std": 0.1, "classes": [""], "use_sim_time": False,
    }  # fmt: skip
    assert isinstance(values["window"], int)


@pytest.mark.parametrize(
    ("given", "remark"),
    [
        ({"positon_std": "1"}, "did you mean 'position_std'"),
        ({"radar.range_std": "1"}, "unknown parameter 'radar.range_std'"),
        ({"preset": "two_sensors", "detections": "/points"}, "detections has no effect"),
    ],
)
def test_an_argument_that_has_no_effect_says_so(given, remark):
    assert remark in tracker_parameters(DEFAULTS | given)[1][-1]


@pytest.mark.parametrize(
    "given", [{"window": "0"}, {"position_std": "0,2"}, {"use_sim_time": "y3"}]
)
def test_a_bad_value_is_refused_by_name(given):
    with pytest.raises(ValueError, match=next(iter(given))):
        tracker_parameters(DEFAULTS | given)
