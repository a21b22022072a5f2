import pytest
from helpers import ROOT, walker
from robot import ids_in, poses

from tfot_ros.pipeline.parameters import SHARED_GROUPS


def test_every_setting_is_a_described_parameter(robot):
    from rcl_interfaces.srv import DescribeParameters

    robot.tracker("--params-file", str(ROOT / "config" / "tracker.yaml"))
    settings = [declared for group in SHARED_GROUPS for declared in group.declared()]
    answer = robot.call("describe_parameters", DescribeParameters, names=[s.name for s in settings])
    for declared, descriptor in zip(settings, answer.descriptors, strict=True):
        assert declared.help in descriptor.description
        ranges = [
            (r.from_value, r.to_value)
            for r in [*descriptor.integer_range, *descriptor.floating_point_range]
        ]
        assert ranges == ([declared.limits] if declared.limits else [])
    assert "WARN" not in robot.log


def test_parameters_change_while_it_runs_and_a_bad_one_changes_nothing(robot):
    from rcl_interfaces.srv import GetParameters
    from std_srvs.srv import Trigger

    outputs, driver = robot.tracker("-p", "position_std:=2"), robot.driver()
    times = iter(range(100, 200))

    def walk():
        return [robot.send(driver, poses(t := next(times), walker(t))) for _ in range(12)][
            -1
        ].tracks[0]

    coarse = walk()
    for name, value, reason in [
        ("position_std", -1.0, "position_std"),
        ("position_std", -1, "position_std must be from"),
        ("method", "magic", "one of 'adaptive'"),
        ("window", "long", "number"),
        ("input_type", "Image", "supported"),
    ]:
        result = robot.set(name, value)
        assert not result.successful and reason in result.reason
    (kept,) = robot.call("get_parameters", GetParameters, names=["position_std"]).values
    assert kept.double_value == 2
    assert robot.set("position_std", 1).successful
    assert walk().covariance[0] < coarse.covariance[0] / 3 and ids_in(outputs) == {1}
    assert robot.set("order", 2).successful
    assert len(walk().coefficients) == 6
    assert robot.call("reset", Trigger).success
    robot.pause(0.2)
    assert walk().id == 3


def test_a_shared_parameter_reaches_each_sensor_that_has_no_value_of_its_own(robot):
    robot.tracker(sensors=["a", "b"], **{"b.max_range": 50.0})
    drivers, times = {name: robot.driver(topic=name) for name in "ab"}, iter(range(100, 200))

    def is_dropped(sensor):
        for _ in range(10):
            output = robot.send(drivers[sensor], poses(next(times), [(20, 0)]))
        return all(track.coasting for track in output.tracks)

    assert not is_dropped("a")
    assert robot.set("max_range", 10.0).successful
    assert robot.get("max_range", "a.max_range", "b.max_range") == [10, 10, 50]
    assert is_dropped("a")
    assert not is_dropped("b")

    assert not robot.set("min_range", 30.0).successful
    assert robot.get("min_range", "a.min_range", "b.min_range") == [0, 0, 0]
    assert robot.set("max_range", 15.0).successful
    assert robot.set("a.max_range", 15.0).successful
    assert "has no effect" not in robot.log
    assert robot.set("max_range", 5.0).successful
    assert "max_range has no effect: each sensor has its own" in robot.log
    assert robot.get("a.max_range", "b.max_range") == [15, 50]


def test_a_misspelt_parameter_is_reported_with_the_nearest_name(robot):
    robot.tracker(positon_std=3.0)
    robot.until(lambda: "did you mean 'position_std'" in robot.log)


@pytest.mark.parametrize(
    ("name", "bad"), [("tracker_node", {"window": 0}), ("simulator_node", {"scenario": "x"})]
)
def test_a_bad_value_at_start_up_ends_the_node_with_the_reason(robot, name, bad):
    assert robot.start(name, **bad).wait(30) == 2
    assert f"{next(iter(bad))} must be" in robot.log


def test_empty_lists_and_a_bare_node_name_lose_no_setting(robot, tmp_path):
    (tmp_path / "robot.yaml").write_text(
        "# Caf\u00e9\nplanner:\n  ros__parameters:\n    plugins: []\n"
        "/**:\n  ros__parameters:\n    window: 5\n    classes: [dog]\n"
        "tfot_tracker:\n  ros__parameters:\n    classes: [ ]\n    window: 7\n"
    )
    (tmp_path / "other.yaml").write_text("/far/tfot_tracker: {ros__parameters: {order: 2}}")
    files = "--params-file", tmp_path / "robot.yaml", "--params-file", tmp_path / "other.yaml"
    robot.tracker(*files, sensors=[])
    assert robot.get("window", "order", "classes", "sensors") == [7, 1, [""], [""]]
    assert "other.yaml has no effect" in robot.log


def test_qos_overrides_set_an_outputs_qos_and_any_other_says_that_it_has_no_effect(robot):
    from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

    topic = f"{robot.namespace}/tfot_tracker/markers"
    idle = f"qos_overrides.{robot.namespace}/detections.subscription.depth"
    overrides = {"reliability": "best_effort", "durability": "transient_local", "depth": 3}
    overrides = {f"qos_overrides.{topic}.publisher.{k}": v for k, v in overrides.items()}
    robot.tracker(**overrides, **{idle: 1})
    (publisher,) = robot.until(lambda: robot.node.get_publishers_info_by_topic(topic))
    assert publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT
    assert publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
    assert not robot.set(next(iter(overrides)), "reliable").successful
    assert f"{idle} has no effect" in robot.log and robot.log.count("has no effect") == 1


@pytest.mark.parametrize(
    ("policy", "bad"), [("reliability", "good"), ("depth", "x"), ("depth", -1)]
)
def test_a_bad_qos_override_ends_the_node_with_the_reason(robot, policy, bad):
    name = f"qos_overrides./diagnostics.publisher.{policy}"
    assert robot.start("tracker_node", **{name: bad}).wait(30) == 2 and policy in robot.log
