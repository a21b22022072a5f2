"""The first runs in the manual's pages for each sensor, with the commands as they stand there."""

import re
import runpy
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, rows_of
from robot import msg, rows_in

from tfot_ros.cli.main import main


def commands(page):
    walk = (ROOT / "docs" / f"{page}.md").read_text("utf-8").split("\n## ")[1]
    lines = "".join(re.findall(r"```sh\n([^`]*)```", walk)).splitlines()
    programs = {"python3": sys.executable, "ros2": shutil.which("ros2")}
    words = [line.replace(" examples/", f" {ROOT}/examples/").split() for line in lines]
    return [[programs.get(first, first), *rest] for first, *rest in words]


def errors(rows, start):
    """Of each row of time, id, x and y: the stand-in's nearest person, and the distance to them."""
    people = runpy.run_path(ROOT / "examples" / "stand_in.py")["people"]
    apart = np.array([np.hypot(*(people(row[0] - start) - row[2:4]).T) for row in rows])
    return apart.argmin(axis=1), apart.min(axis=1)


@pytest.fixture(params=["camera", "radar"])
def page(request, ros):
    if request.param == "camera":
        pytest.importorskip("vision_msgs.msg", reason="needs vision_msgs")
        pytest.importorskip("tf2_ros", reason="needs tf2_ros")
    return request.param


def test_the_stand_ins_bag_gives_each_person_one_track(page, tmp_path, monkeypatch, capsys):
    pytest.importorskip("rosbags", reason="needs rosbags")
    monkeypatch.chdir(tmp_path)
    *_, record, (_, *track) = commands(page)
    subprocess.run(record, check=True)
    assert main(track) == 0 and "3 tracks in 120 scans" in capsys.readouterr().err
    rows = rows_of((tmp_path / "tracks.csv").read_text())
    whose, distances = errors(rows, start=1)
    assert len(rows) > 350 and distances.max() < 0.5 and distances.mean() < 0.1
    assert len(set(zip(rows[:, 1], whose, strict=True))) == 3


def test_the_stand_in_says_what_its_bag_needs(ros, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rosbags.rosbag2", None)
    record = runpy.run_path(ROOT / "examples" / "stand_in.py")["record"]
    with pytest.raises(SystemExit, match=r"needs rosbags.*building\.md"):
        record("radar", tmp_path / "bag")


def test_the_launch_line_tracks_the_stand_in(page, robot):
    pytest.importorskip("launch_ros", reason="needs launch_ros")
    launch, driver, *_ = commands(page)
    launched = robot.run(*launch, f"namespace:={robot.namespace}")
    outputs = robot.listen("tfot_tracker/tracks", msg.TrackArray)
    robot.run(*driver)
    robot.until(lambda: len(outputs) > 70)
    robot.diagnosis(lambda report: report["message"] == "3 tracks")
    launched.send_signal(signal.SIGINT)
    assert launched.wait(30) == 0
    rows = rows_in(outputs[10:70])
    starts = rows[0, 0] - np.arange(50) / 10  # the tracker may have missed the first scans
    assert len(rows) == 180 and min(errors(rows, start)[1].mean() for start in starts) < 0.1
