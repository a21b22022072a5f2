import re

from helpers import ROOT


def test_the_version_is_the_packages(tfot):
    (ros,) = re.findall(r"<version>(.*)</version>", (ROOT / "package.xml").read_text())
    (pip,) = re.findall(r'\nversion = "(.*)"', (ROOT / "pyproject.toml").read_text())
    assert tfot("--version").out.splitlines()[0] == f"tfot {ros}" == f"tfot {pip}"


def test_an_unknown_option_before_the_verb_is_named(tfot):
    assert "--verbose" in tfot("--verbose", "score", status=2).err
