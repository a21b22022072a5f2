"""The configuration with which rviz2 is started. A program that prints its arguments is run in
its place."""

import os
import re
import shutil
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import yaml
from helpers import ROOT, noisy, walker
from robot import header, msg, poses, rows_in
from test_walks import commands
from view_helpers import Screen, xyz

from tfot_ros.evaluation.scenarios import LASER_SCENES, NAMES, SCENARIOS
from tfot_ros.evaluation.simulation import simulate

SLOW_DISCOVERY = 2.7
"""In s: the longest that a new node was seen to take to discover a running publisher."""
PROGRAM = """#!/bin/sh
echo "started with $*"
exec sleep 600
"""


@pytest.fixture
def rviz(tmp_path, monkeypatch):
    """The program's path, where ros2 launch finds it."""
    prefix = tmp_path / "prefix"
    index, program = (
        prefix / "share/ament_index/resource_index/packages",
        prefix / "lib/rviz2/rviz2",
    )
    for path, text in ((index / "rviz2", ""), (program, PROGRAM)):
        path.parent.mkdir(parents=True)
        path.write_text(text)
    program.chmod(0o755)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(prefix), prepend=os.pathsep)
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "logs"))
    return program


def start_viewer(robot, program, source="tfot_tracker"):
    command = sys.executable, "-m", "tfot_ros.nodes", "_viewer", source, program
    return robot.run(*command, "--ros-args", "-r", f"__ns:={robot.namespace}")


def opened(robot, meanwhile=lambda: None):
    found = robot.until(lambda: meanwhile() or re.search(r"started with -d (\S+) (.*)", robot.log))
    assert f"__ns:={robot.namespace}" in found[2]
    return Screen(yaml.safe_load(Path(found[1]).read_text()))


def walking(robot, driver, frame):
    """What sends the next scan of a walker at each call."""
    scans = iter(noisy(walker, 1 + np.arange(1000) / 20, 0.05))

    def send():
        driver.publish(poses(*next(scans), frame))
        robot.pause(0.05)

    return send


def test_it_waits_for_a_driver_that_starts_later_and_says_so(robot, rviz):
    from std_msgs.msg import String

    robot.tracker()
    viewer = start_viewer(robot, rviz)
    robot.node.create_publisher(String, "robot_description", 1)
    robot.until(lambda: f"rviz2 opens once {robot.namespace}/tfot_tracker has data" in robot.log)
    driver = robot.driver()
    for scan in range(6):
        robot.send(driver, poses(scan / 10 + 0.1, [], "radar"))
    robot.pause(4.5)  # beyond the viewer's wait for discovery, which would also keep rviz2 closed
    assert "started with" not in robot.log
    screen = opened(robot, walking(robot, driver, "radar"))
    assert screen.frame == "radar"
    assert 10 < screen.span < 20
    assert screen.topics("MarkerArray") == [f"{robot.namespace}/tfot_tracker/markers"]
    (model,) = [each for each in screen.displays if each["Class"].endswith("RobotModel")]
    assert model["Description Topic"]["Value"] == f"{robot.namespace}/robot_description"
    viewer.terminate()
    assert viewer.wait(20) == 0
    with pytest.raises(ProcessLookupError):  # so the program has ended too
        os.killpg(viewer.pid, 0)


@pytest.mark.parametrize(("program", "status"), [("true", 0), ("false", 1), ("/absent/rviz2", 1)])
def test_it_ends_as_its_program_does(robot, rviz, program, status):
    robot.start("simulator_node")
    assert start_viewer(robot, program, "tfot_simulator").wait(40) == status
    assert ("cannot open rviz2" in robot.log) == ("absent" in program)


def test_with_detections_in_odom_it_follows_the_robots_base_though_tf_comes_late(robot, rviz):
    tf2_ros = pytest.importorskip("tf2_ros", reason="needs tf2_ros")
    from geometry_msgs.msg import TransformStamped

    odom, base = (f"{robot.namespace[1:]}/{name}" for name in ("odom", "base_link"))
    transform = TransformStamped(header=header(1, odom), child_frame_id=base)
    transform.transform.translation.x = -5.0
    broadcaster = tf2_ros.StaticTransformBroadcaster(robot.node)
    robot.tracker()
    driver = robot.driver()
    robot.send(driver, poses(0.5, [], odom))
    send_scan = walking(robot, driver, odom)
    start_viewer(robot, rviz)
    robot.until(lambda: send_scan() or "rviz2 opens once" in robot.log)
    discovered = time.monotonic() + SLOW_DISCOVERY
    robot.until(lambda: send_scan() or time.monotonic() > discovered)
    broadcaster.sendTransform(transform)
    screen = opened(robot, send_scan)
    assert (screen.frame, screen.followed_frame) == (odom, base)
    assert screen.pixels([70, 9], followed=(70, 9, 0)) == pytest.approx(np.zeros((1, 2)), abs=1)
    assert screen.share_shown(walker(3), followed=(-5, 0, 0)) == 1


def test_the_markers_keep_suiting_the_view_when_the_data_spreads(robot, rviz):
    from visualization_msgs.msg import MarkerArray

    robot.tracker()
    arrays, driver = robot.listen("tfot_tracker/markers", MarkerArray), robot.driver()
    start_viewer(robot, rviz)
    screen = opened(robot, walking(robot, driver, "radar"))
    robot.until(lambda: not robot.node.count_subscribers(f"{robot.namespace}/tfot_tracker/_view"))
    robot.pause(0.5)  # the tracker, too, must have seen the viewer leave
    for second in range(60, 80):
        driver.publish(last := poses(second, [[300, second]], "radar"))
    robot.until(lambda: arrays[-1].markers[0].header == last.header)
    (label,) = [each for each in arrays[-1].markers if each.ns == "labels" and each.text]
    assert label.scale.z == pytest.approx(screen.span / 35, rel=0.05)


def test_a_frame_that_tf_lacks_is_put_into_it(robot, rviz):
    tf2_ros = pytest.importorskip("tf2_ros", reason="needs tf2_ros")
    frame, buffer = f"{robot.namespace[1:]}_radar", tf2_ros.Buffer()
    listener = tf2_ros.TransformListener(buffer, robot.node)
    robot.tracker()
    start_viewer(robot, rviz)
    opened(robot, walking(robot, robot.driver(), frame))
    robot.until(lambda: f"parent: '{frame}'" in buffer.all_frames_as_yaml())
    listener.unregister()


@pytest.mark.parametrize(
    ("page", "arguments", "frame", "spans", "scans"),
    [
        ("radar", 2, "radar", (10, 20), ["/radar/points"]),
        ("camera", 3, "base_link", (10, 20), []),
        ("camera", 1, "camera_optical_frame", (1200, 1600), []),
    ],
    ids=["radar", "camera", "pixels"],
)
def test_a_first_run_shows_all_its_tracks(robot, rviz, page, arguments, frame, spans, scans):
    for package in ("launch_ros", "tf2_ros", "vision_msgs.msg"):
        pytest.importorskip(package, reason=f"needs {package}")
    launch, driver, *_ = commands(page)
    launched = robot.run(*launch[: 4 + arguments], "rviz:=true", f"namespace:={robot.namespace}")
    outputs = robot.listen("tfot_tracker/tracks", msg.TrackArray)
    robot.run(*driver)
    screen = opened(robot)
    robot.until(lambda: len(outputs) > 110)
    launched.send_signal(signal.SIGINT)
    assert launched.wait(30) == 0
    assert screen.frame == frame
    assert spans[0] < screen.span < spans[1]
    assert screen.topics("PointCloud2") == scans
    assert screen.share_shown(rows_in(outputs)[:, 2:]) == 1


def test_the_radars_stand_in_is_framed_without_launch(robot, rviz):
    robot.tracker("--params-file", str(ROOT / "config/mmwave_radar.yaml"), topic="/radar/points")
    start_viewer(robot, rviz)
    robot.run(*commands("radar")[1])
    screen = opened(robot)
    assert (screen.frame, screen.topics("PointCloud2")) == ("radar", ["/radar/points"])
    assert 10 < screen.span < 20
    assert screen.share_shown([[0, 0], [9, 3], [5, -3.5]]) == 1  # the radar, and the walks' ends


def true_positions(name, seed, runs):
    if name in LASER_SCENES:
        truth = [sweep.truth for sweep in LASER_SCENES[name].sweeps(seed)]
    else:
        truth = [f for run in range(runs) for f in simulate(SCENARIOS[name], seed, run).truth]
    return np.vstack([[0, 0], *(frame.positions for frame in truth)])


@pytest.mark.parametrize("seed", [0, 7])
@pytest.mark.parametrize("name", NAMES)
def test_every_scenario_is_in_view_and_fills_it(ros, name, seed):
    from tfot_ros.formats.rviz import configuration
    from tfot_ros.nodes.scene_view import scene_view

    scene = LASER_SCENES.get(name) or SCENARIOS[name]
    screen = Screen(configuration(scene_view(scene, "map", seed)))
    is_crowd = bool(getattr(scene, "crowd", 0))
    assert screen.share_shown(true_positions(name, seed, runs=1 if is_crowd else 3)) == 1
    width = 18 if name in LASER_SCENES else 2 * scene.reach
    assert width < screen.span < (4 if name == "fast" else 3) * width


@pytest.mark.parametrize(
    ("file", "scenario", "frame", "sources", "keys"),
    [
        ("demo", "hall", "map", 2, []),
        ("demo", "lobby", "odom", 2, ["scan", "background"]),
        ("compare", "nonlinear", "map", 4, ["Bernoulli"]),
    ],
)
def test_a_demo_shows_its_nodes_and_a_legend(robot, rviz, file, scenario, frame, sources, keys):
    from visualization_msgs.msg import MarkerArray

    for package in ("launch_ros", "tf2_ros"):
        pytest.importorskip(package, reason=f"needs {package}")
    arguments = f"scenario:={scenario}", "rviz:=true", f"namespace:={robot.namespace}"
    launched = robot.run(
        shutil.which("ros2"), "launch", "tfot_ros", f"{file}.launch.py", *arguments
    )
    screen = opened(robot)
    heard = [robot.listen(topic, MarkerArray) for topic in screen.topics("MarkerArray")]

    def last_texts():
        markers = [marker for arrays in heard for array in arrays[-1:] for marker in array.markers]
        texts = [marker for marker in markers if marker.text]
        return any(marker.ns == "labels" for marker in texts) and all(heard) and texts

    texts = robot.until(last_texts)
    launched.send_signal(signal.SIGINT)
    assert launched.wait(30) == 0
    assert (screen.frame, len(heard)) == (frame, sources)
    legend = [marker.text for marker in texts if marker.ns == "legend"]
    assert legend == ["truth", "track", "coasting", "detection", *keys]
    assert screen.share_shown([xyz(marker.pose.position) for marker in texts]) == 1
    assert all(1 / 55 < marker.scale.z / screen.span < 1 / 30 for marker in texts)


@pytest.mark.parametrize(
    ("file", "name", "frame"), [("tracker", "linear", "map"), ("laser", "lobby", "odom")]
)
def test_the_shipped_files_show_their_demos_and_legends(ros, file, name, frame):
    from tfot_ros.nodes.scene_view import scene_view

    screen = Screen(yaml.safe_load((ROOT / "config" / f"{file}.rviz").read_text()))
    view = scene_view(LASER_SCENES.get(name) or SCENARIOS[name])
    top_and_bottom = np.add(view.centre, np.outer([-0.48, 0.48], [0, view.span, 0]))
    assert screen.frame == frame
    assert screen.share_shown(true_positions(name, seed=0, runs=3)) == 1
    assert screen.share_shown(top_and_bottom) == 1
    assert {"tfot_tracker/markers", "tfot_simulator/markers"} <= set(screen.topics("MarkerArray"))
