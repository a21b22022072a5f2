"""The launch files, under ros2 launch."""

import shutil
import signal

import numpy as np
import pytest
from helpers import noisy, rows_of, walker
from robot import ids_in, msg, poses, rows_in

from tfot_ros.cli.main import main
from tfot_ros.evaluation.metrics import ospa
from tfot_ros.pipeline.parameter_files import read_parameter_file

pytest.importorskip("launch_ros", reason="needs launch_ros")

PARENT = """
from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import PushRosNamespace, SetParameter
from launch_ros.substitutions import FindPackageShare

def generate_launch_description():
    path = PathJoinSubstitution([FindPackageShare("tfot_ros"), "launch", "tracker.launch.py"])
    return LaunchDescription([GroupAction([
        PushRosNamespace(LaunchConfiguration("namespace")),
        SetParameter("use_sim_time", True),
        IncludeLaunchDescription(PythonLaunchDescriptionSource(path)),
    ])])
"""


def start(robot, file, *arguments):
    target = ["tfot_ros", f"{file}.launch.py"] if isinstance(file, str) else [file]
    common = f"namespace:={robot.namespace}", "rviz:=false"
    return robot.run(shutil.which("ros2"), "launch", *target, *arguments, *common)


@pytest.fixture
def launch(robot):
    started = []

    def launch(file, *arguments):
        started.append(start(robot, file, *arguments))
        robot.outputs = robot.listen("tfot_tracker/tracks", msg.TrackArray)

    yield launch
    for process in started:  # a test that skips starts none
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
    assert "process has died" not in robot.log


def test_arguments_go_over_the_file_and_the_file_over_the_preset(robot, launch, tmp_path):
    (tmp_path / "own.yaml").write_text(
        "tfot_tracker:\n  ros__parameters:\n    use_sim_time: true\n    order: 2\n"
        "    position_std: 3.0\n    min_score: 0.7\n    sensors: []\n"
    )
    arguments = "position_std:=0.2", "classes:=0,on", "default_frame:=1", "detections:=radar/points"
    launch("tracker", "preset:=detector_3d", f"params_file:={tmp_path / 'own.yaml'}", *arguments)
    names = "dimensions", "min_score", "use_sim_time", "position_std", "classes", "default_frame"
    assert robot.get(*names) == [3, 0.7, True, 0.2, ["0", "on"], "1"]
    driver = robot.driver(topic="radar/points")
    (track,) = [robot.send(driver, poses(t / 10, walker(t / 10))) for t in range(1, 20)][-1].tracks
    assert len(track.coefficients) == 9


def test_included_it_keeps_the_parents_namespace_and_clock(robot, launch, tmp_path):
    (tmp_path / "parent.launch.py").write_text(PARENT)
    launch(tmp_path / "parent.launch.py")
    assert robot.get("use_sim_time") == [True]


OWN_ARGUMENTS = """
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare

def generate_launch_description():
    path = PathJoinSubstitution([FindPackageShare("tfot_ros"), "launch", "tracker.launch.py"])
    source = PythonLaunchDescriptionSource(path)
    include = IncludeLaunchDescription(source, launch_arguments=[("position_std", "0.2")])
    return LaunchDescription([DeclareLaunchArgument("method", default_value="amcl"), {}])
"""
PARENTS = {
    "plain.launch.py": OWN_ARGUMENTS.format("include"),
    "opaque.launch.py": OWN_ARGUMENTS.format("OpaqueFunction(function=lambda _: [include])"),
    "markup.launch.xml": """<launch><arg name="method" default="amcl"/>
        <include file="$(find-pkg-share tfot_ros)/launch/tracker.launch.py">
        <arg name="position_std" value="0.2"/></include></launch>""",
}


@pytest.mark.parametrize("name", PARENTS)
def test_it_takes_what_a_parent_passes_and_not_what_is_the_parents_own(
    robot, launch, tmp_path, name
):
    (tmp_path / name).write_text(PARENTS[name])
    launch(tmp_path / name, "max_speed:=0.5", "map:=a.yaml")
    assert robot.get("position_std", "max_speed", "method") == [0.2, 0.0, "adaptive"]
    assert "max_speed:=0.5 is the parent" in robot.log and "'map'" not in robot.log


def test_a_parent_that_takes_the_files_contents_is_never_aborted(robot, launch, tmp_path):
    contents = "OpaqueFunction(function=lambda context: [source.get_launch_description(context)])"
    (tmp_path / "parent.launch.py").write_text(OWN_ARGUMENTS.format(contents))
    launch(tmp_path / "parent.launch.py", "max_speed:=0.5")
    assert robot.get("max_speed", "method") == [0.5, "adaptive"]
    assert "[WARNING] [tfot_ros]: max_speed:=0.5 may be a parent" in robot.log


@pytest.mark.parametrize("file", ["tracker", "demo", "compare"])
def test_an_unknown_argument_gets_a_warning(robot, launch, file):
    launch(file, "frame:=odom", "method:=paper")
    (warning,) = [line for line in robot.log.splitlines() if "[WARNING] [tfot_ros]" in line]
    assert "unknown launch argument 'frame'" in warning


def test_what_was_learned_can_be_pasted_as_arguments_and_as_a_file(robot, launch, tmp_path):
    robot.tracker(sensors=["radar"])
    driver = robot.driver(topic="radar")
    for scan in noisy(walker, 1 + np.arange(60) / 10, 0.2):
        robot.send(driver, poses(*scan))
    report = robot.diagnosis(lambda report: "settings" in report)
    robot.process.terminate()
    robot.process.wait(30)
    launch("tracker", "sensors:=radar", *report["settings"].split())
    (learned,) = robot.get("radar.position_std")
    assert learned == pytest.approx(0.2, rel=0.3)
    (tmp_path / "own.yaml").write_text(f"/**:\n  ros__parameters: {report['settings as YAML']}")
    assert read_parameter_file(tmp_path / "own.yaml") == {"radar.position_std": learned}


def test_a_params_file_that_does_not_exist_ends_the_launch(robot):
    assert start(robot, "tracker", "params_file:=absent.yaml").wait(30) != 0
    assert "absent.yaml is not a file" in robot.log


@pytest.mark.parametrize("scenario", ["linear", "fusion"])
def test_demo_launch(robot, launch, scenario):
    launch("demo", "speedup:=10", f"scenario:={scenario}")
    truth = robot.listen("truth", msg.TrackArray)
    robot.until(lambda: sum(len(output.tracks) for output in robot.outputs) > 15)
    found, true = (
        np.array([[t.position.x, t.position.y] for t in h[-1].tracks])
        for h in (robot.outputs, truth)
    )
    assert ospa(found, true, 1000) < 100 and ids_in(robot.outputs)


def test_compare_launch(robot, launch):
    from std_msgs.msg import Float64

    launch("compare", "speedup:=20")
    scores = [
        robot.listen(f"tfot_score/tfot_{name}/ospa", Float64) for name in ("tracker", "bernoulli")
    ]
    robot.until(lambda: all(sum(0 < score.data < 40 for score in heard) > 15 for heard in scores))


def test_without_loop_the_comparison_ends_by_itself(robot):
    assert start(robot, "compare", "speedup:=50", "loop:=false").wait(60) == 0
    assert "tfot_bernoulli: mean OSPA" in robot.log and "process has died" not in robot.log


def test_a_laser_needs_its_topic_and_a_frame_alone_and_gives_what_its_bag_does(
    robot, launch, tmp_path, capsys
):
    pytest.importorskip("tf2_ros", reason="needs tf2_ros")
    pytest.importorskip("rosbags")
    launch("tracker", "detections:=scan", "tracking_frame:=odom")
    assert robot.start("simulator_node", scenario="lobby", start_time=1).wait(60) == 0
    robot.until(lambda: len(robot.outputs) >= 299)
    main(["simulate", "lobby", "-o", str(tmp_path)])
    main(["track", str(tmp_path / "bag"), "--tracking-frame", "odom"])
    assert len(ids_in(robot.outputs)) == 4
    assert rows_in(robot.outputs) == pytest.approx(rows_of(capsys.readouterr().out), abs=1e-6)


def test_demo_launch_with_a_laser(robot, launch):
    launch("demo", "scenario:=lobby")
    robot.until(lambda: sum(len(output.tracks) == 4 for output in robot.outputs) > 50)
    assert robot.outputs[-1].header.frame_id == "odom"


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["scenario:=hall"], "follows one point target with one sensor"),
        (["scenario:=lobby"], "is a laser's scene"),
        (["scenario:=nonlinear", "filter:=linear"], "choose extended, unscented or particle"),
    ],
)
def test_a_comparison_that_cannot_be_made_ends_with_the_reason(robot, arguments, reason):
    assert start(robot, "compare", *arguments).wait(30) != 0
    assert reason in robot.log.splitlines()[-1]
    assert "OSPA" not in robot.log


def test_a_node_that_refuses_to_start_ends_the_comparison_with_no_score(robot):
    start(robot, "compare", "filter:=kalman").wait(30)
    assert "filter must be one of" in robot.log
    assert "mean OSPA" not in robot.log
