"""What the command says where colcon has installed it, without plotly and rosbags."""

import sys
from pathlib import Path

import pytest


@pytest.fixture
def lack(monkeypatch):
    return lambda *names: [monkeypatch.setitem(sys.modules, name, None) for name in names]


@pytest.mark.parametrize(
    "command",
    [
        "track bag.mcap --plot run.html",
        "track bag.mcap",
        "track table.csv --plot run.html",
        "track table.csv -o tracks.mcap",
        "simulate lobby",
    ],
)
def test_all_that_is_missing_is_named_at_once_with_one_command(tfot, lack, command):
    lack("plotly", "rosbags")
    reason, cure = tfot(*command.split(), status=2).err.splitlines()
    assert "plotly" in reason and "rosbags" in reason
    assert "venv --system-site-packages" in cure and cure.endswith("pip install plotly rosbags")


def test_a_table_and_a_still_picture_need_neither(tfot, lack):
    lack("plotly", "rosbags")
    tfot("simulate", "linear")
    tfot("track", "detections.csv", "--plot", "run.png")
    assert Path("run.png").exists()
