"""The layout, the configuration files and the docs agree with the code."""

import ast
import re
from pathlib import Path

import pytest
import yaml
from helpers import ROOT

from tfot_ros.formats.messages.adapters import ADAPTERS
from tfot_ros.pipeline.parameter_files import presets, read_parameter_file
from tfot_ros.pipeline.parameters import SHARED_GROUPS, Parameters

PIPELINE = {"core", "journal", "formats", "frontends", "pipeline"}
ALLOWED = {
    "core": {"core"},
    "formats": {"core", "formats"},
    "frontends": PIPELINE - {"pipeline"},
    "pipeline": PIPELINE,
    "evaluation": {"core", "evaluation"},
    "plots": {"core", "plots"},
    "nodes": PIPELINE | {"evaluation", "nodes"},
    "cli": PIPELINE | {"evaluation", "plots", "nodes", "cli"},
}
ADAPTIVE = (
    "priors", "filter", "hits", "targets", "cues", "past", "learning", "association", "lifecycle",
    "method", "offline",
)  # fmt: skip
SETTINGS = [declared for group in SHARED_GROUPS for declared in group.declared()]


def imports_of(paths):
    modules = set()
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import, which hides its layer"
                modules |= {f"{node.module}.{alias.name}" for alias in node.names}
    return modules


def layers_in(modules):
    return {name.split(".")[1] for name in modules if name.startswith("tfot_ros.")}


@pytest.mark.parametrize(
    "line",
    ["from tfot_ros import nodes", "from tfot_ros.nodes.base import x", "import tfot_ros.nodes"],
)
def test_every_form_of_import_is_seen(line, tmp_path):
    (tmp_path / "module.py").write_text(line)
    assert layers_in(imports_of([tmp_path / "module.py"])) == {"nodes"}


@pytest.mark.parametrize("layer", ADAPTIVE)
def test_the_adaptive_methods_imports_point_one_way(layer):
    folder, prefix = ROOT / "tfot_ros/core/adaptive", "tfot_ros.core.adaptive."
    modules = imports_of([*folder.glob(f"{layer}.py"), *folder.glob(f"{layer}/*.py")])
    used = {name.split(".")[3] for name in modules if name.startswith(prefix)}
    assert modules and used <= set(ADAPTIVE[: ADAPTIVE.index(layer) + 1])
    assert {path.stem for path in folder.glob("[a-z]*")} == set(ADAPTIVE)


def test_sensing_knows_no_method():
    modules = imports_of((ROOT / "tfot_ros/core/sensing").glob("*.py"))
    assert not [name for name in modules if ".adaptive" in name or ".paper" in name]


@pytest.mark.parametrize("layer", ALLOWED)
def test_imports_point_one_way(layer):
    modules = imports_of((ROOT / "tfot_ros" / layer).rglob("*.py"))
    assert layers_in(modules) <= ALLOWED[layer]
    tops = {name.split(".")[0] for name in modules}
    assert "rclpy" not in tops or layer in ("nodes", "cli")
    assert layer != "core" or not tops & {"time", "datetime", "os", "pathlib", "io"}


def test_the_default_file_holds_every_default():
    path = ROOT / "config" / "tracker.yaml"
    assert set(read_parameter_file(path)) == {declared.name for declared in SETTINGS}
    assert Parameters.from_values(read_parameter_file(path)) == Parameters()


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda p: p.name)
def test_presets_are_valid_in_any_namespace(path):
    assert list(yaml.safe_load(path.read_text())) == ["/**"]
    Parameters.from_values(read_parameter_file(path))


def test_presets_are_installed_beside_the_code():
    installed = Path(pytest.importorskip("tfot_ros.msg", reason="needs colcon").__file__).parents[1]
    assert {file.stem for file in (installed / "presets").iterdir()} == {"tracker", *presets()}
    assert '"tfot_ros.presets" = "config"' in (ROOT / "pyproject.toml").read_text()


def table_row(declared):
    default = (
        {"": '""', (): '[""]', False: "false"}[declared.default]
        if declared.default in ("", ()) or declared.default is False
        else str(declared.default).replace("(0.0,)", "[0.0]")
    )
    values = ", ".join(declared.choices) or " to ".join(
        f"{limit:g}" for limit in declared.limits or ()
    )
    return f"| `{declared.name}` | {default} | {declared.unit} | {values} | {declared.help} |"


def test_the_parameter_page_lists_every_setting_as_declared():
    rows = re.findall(r"^\| `.*", (ROOT / "docs" / "parameters.md").read_text(), re.MULTILINE)
    assert rows == [table_row(declared) for declared in SETTINGS]


def test_the_sensor_page_lists_every_input_type():
    page = (ROOT / "docs" / "sensors.md").read_text()
    assert [name for name in ADAPTERS if name.replace("/msg/", "/") not in page] == []


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_pip_installs_every_package():
    listed = set(re.findall(r'"(tfot_ros[\w.]*)",', (ROOT / "pyproject.toml").read_text()))
    folders = [init.parent.relative_to(ROOT) for init in (ROOT / "tfot_ros").rglob("__init__.py")]
    assert {".".join(folder.parts) for folder in folders} <= listed


def test_rviz_displays_have_the_keys_that_rviz_reads():
    config = yaml.safe_load((ROOT / "config" / "tracker.rviz").read_text())
    displays = config["Visualization Manager"]["Displays"]
    for display in displays:
        assert display["Class"].startswith("rviz_default_plugins/")
        assert display["Name"] and display["Enabled"] is True
    topics = [display["Topic"] for display in displays if "Topic" in display]
    assert all(
        set(t) == {"Value", "Depth", "Reliability Policy", "Durability Policy"} for t in topics
    )
    wanted = {f"tfot_tracker/{name}" for name in ("markers", "path", "predicted_path")}
    assert wanted | {"tfot_simulator/markers"} <= {topic["Value"] for topic in topics}
