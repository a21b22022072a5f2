import re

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
