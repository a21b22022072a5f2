import os
import re
import subprocess
import sys

import pytest
from helpers import ROOT


def test_the_version_is_the_packages(tfot):
    (ros,) = re.findall(r"<version>(.*)</version>", (ROOT / "package.xml").read_text())
    (pip,) = re.findall(r'\nversion = "(.*)"', (ROOT / "pyproject.toml").read_text())
    assert tfot("--version").out.splitlines()[0] == f"tfot {ros}" == f"tfot {pip}"


def test_an_unknown_option_before_the_verb_is_named(tfot):
    assert "--verbose" in tfot("--verbose", "score", status=2).err


def test_a_bug_keeps_its_traceback_and_is_not_told_as_bad_input(tfot, tmp_path, monkeypatch):
    def fail(*_):
        raise ValueError("ours")

    (tmp_path / "scans.csv").write_text("time,x,y\n1,2,3\n")
    monkeypatch.setattr("tfot_ros.core.kernels.in_order", fail)
    with pytest.raises(ValueError, match="ours"):
        tfot("track", "scans.csv")


def test_the_standard_output_is_utf_8_whatever_the_locale(tmp_path):
    rows = [f"{step / 10},{step},2,café" for step in range(1, 9)]
    (table := tmp_path / "table.csv").write_text("\n".join(["time,x,y,class", *rows]), "utf-8")
    command = [sys.executable, "-m", "tfot_ros.cli", "track", table]
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    printed = subprocess.check_output(command, cwd=ROOT, env=ascii_only, timeout=120)
    assert printed.decode().endswith(",café\n")
