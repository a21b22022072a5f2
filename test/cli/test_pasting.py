"""What was learned is printed in forms that the launch file and a parameter file take."""

import re
from pathlib import Path

import pytest
import yaml

from tfot_ros.nodes.launching import tracker_parameters


@pytest.mark.parametrize(
    ("scenario", "options", "expected"),
    [
        ("linear", (), {"position_std": 10}),
        (
            "nonlinear",
            ("--range-std", 1, "--bearing-std", 0.0035),
            {"range_std": 10, "bearing_std": 0.035},
        ),
    ],
)
def test_the_settings_are_launch_arguments_and_yaml(tfot, scenario, options, expected):
    tfot("simulate", scenario)
    printed = tfot("track", "detections.csv", *options).err
    arguments, text = re.findall(r"settings(?: as YAML)?: (.*)", printed)
    given = dict(word.split(":=") for word in arguments.split())
    defaults = {"params_file": "", "detections": "detections", "namespace": ""}
    values, warnings = tracker_parameters(defaults | given, given)
    assert values == yaml.safe_load(text) == pytest.approx(expected, rel=0.35) and not warnings
    Path("learned.yaml").write_text(text)
    assert "no effect" not in tfot("track", "detections.csv", "--params", "learned.yaml").err
