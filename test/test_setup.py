"""Setting up, and what the project declares for each distribution. Nothing is downloaded."""

import os
import platform
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest
import yaml
from helpers import ROOT

DISTRIBUTIONS = ["humble", "jazzy", "kilted", "lyrical"]
# Like Ubuntu 22.04's, it reports success without installing the project.
IDLE_PIP = "import sys; print('pip', *sys.argv[1:])"


@pytest.fixture
def run(tmp_path):
    """Runs a command in a copy of the set-up files, with no ROS sourced."""
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "idle").mkdir()
    (tmp_path / "idle" / "pip.py").write_text(IDLE_PIP)
    (tmp_path / "idle" / "numpy.py").write_text("get_include = str")
    environment = {
        "PATH": os.environ["PATH"],
        "PYTHON": sys.executable,
        "PYTHONPATH": str(tmp_path / "idle"),
    }
    return lambda *command: subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True
    )


def test_pip_is_upgraded_first_and_an_empty_install_is_a_failure(run, tmp_path):
    if platform.machine() != "x86_64" or sys.version_info >= (3, 14):
        pytest.skip("there are no ROS 2 wheels for this machine")
    exports = tmp_path / ".venv" / "share" / "any" / "cmake" / "anyExport.cmake"
    exports.parent.mkdir(parents=True)
    exports.touch()
    done = run("env", "WHEELS=jazzy", "scripts/setup.sh")
    if "python3-venv" in done.stderr:
        pytest.skip("needs venv")
    upgrade, install = re.findall(r"^pip install.*", done.stdout, re.MULTILINE)
    assert upgrade.endswith("pip>=23") and install.endswith("requirements-jazzy.txt")
    assert done.returncode == 1 and "installed neither" in done.stderr
    assert (tmp_path / ".venv" / ".wheels").read_text() == "jazzy\n"


def test_the_wheels_of_two_distributions_are_never_mixed(run, tmp_path):
    (tmp_path / ".venv").mkdir()
    (tmp_path / ".venv" / ".wheels").write_text("kilted\n")
    assert "make clean" in run("make", "--dry-run", "lint", "WHEELS=jazzy").stderr
    for allowed in (["lint", "WHEELS=kilted"], ["lint"], ["clean", "WHEELS=jazzy"]):
        assert run("make", "--dry-run", *allowed).returncode == 0


def test_the_workflow_and_the_docs_cover_every_distribution():
    jobs = yaml.safe_load((ROOT / ".github" / "workflows" / "test.yml").read_text())["jobs"]
    assert jobs["ros"]["strategy"]["matrix"]["distro"] == DISTRIBUTIONS
    for name in jobs["wheels"]["strategy"]["matrix"]["wheels"]:
        assert (ROOT / "scripts" / f"requirements-{name}.txt").exists()
    page = (ROOT / "docs" / "building.md").read_text()
    assert [name for name in DISTRIBUTIONS if name.title() not in page] == []


def test_rosdep_brings_humble_the_plugin_that_plays_our_bags():
    needs = ElementTree.parse(ROOT / "package.xml").findall("exec_depend")
    conditions = {need.text: need.get("condition") for need in needs}
    assert conditions["rosbag2_storage_mcap"] == "$ROS_DISTRO == humble"


def test_in_tests_a_field_of_the_wrong_type_is_refused_as_on_humble():
    messages = pytest.importorskip("std_msgs.msg", reason="needs ROS 2")
    with pytest.raises((AssertionError, TypeError)):
        messages.Header(frame_id=1)
