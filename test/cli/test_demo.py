import os
import re
import subprocess
import sys

import pytest
from helpers import ROOT

pytest.importorskip("rclpy", reason="needs ROS 2")


def test_the_demo_tells_of_birth_and_death_and_saves_a_picture(tmp_path):
    command = [
        sys.executable,
        "-m",
        "tfot_ros.cli",
        "demo",
        "--speedup",
        "20",
        "-o",
        tmp_path / "run.png",
    ]
    done = subprocess.run(
        command, cwd=ROOT, capture_output=True, text=True, timeout=120, env=os.environ
    )
    assert done.returncode == 0, done.stderr
    assert re.search(r"track 1 born.*track 1 ended.*held (9\d|100)%", done.stdout, re.DOTALL)
    assert (tmp_path / "run.png").stat().st_size > 10_000


def test_every_scan_of_a_fast_small_scene_is_scored_at_its_own_scale(tmp_path):
    pytest.importorskip("tfot_ros.msg", reason="needs the messages that colcon builds")
    command = [sys.executable, "-m", "tfot_ros.cli", "demo", "drone", "-o", tmp_path / "run.png"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert re.search(r"scans 701,.*mean OSPA [0-2]\.\d+ m", done.stdout), done.stdout + done.stderr


@pytest.mark.parametrize("middleware", ["rmw_zenoh_cpp", "rmw_fastrtps_cpp"])
def test_on_zenoh_it_says_first_that_a_router_is_needed(tfot, monkeypatch, middleware):
    monkeypatch.setenv("RMW_IMPLEMENTATION", middleware)
    stopped_before_any_node = tfot("demo", "--speedup", 0, status=2)
    assert ("rmw_zenohd" in stopped_before_any_node.err) == ("zenoh" in middleware)


def test_the_lobby_plays_with_tf2_or_without(tmp_path):
    command = [sys.executable, "-m", "tfot_ros.cli", "demo", "lobby", "-o", tmp_path / "run.png"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert re.search(r"held [5-9]\d% of the truth, RMSE 0\.[01]", done.stdout), done.stderr
    assert not re.search(r"29\.8 s  track \d+ ended", done.stdout), "the last scan has its tracks"
