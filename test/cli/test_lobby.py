"""The laser scene as a bag, and what tfot track makes of it."""

import csv
import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from helpers import needs_plotly

highlevel = pytest.importorskip("rosbags.highlevel")
AREA = "-3,-3,17,-3,17,9,-3,9"


def test_the_command_that_simulate_suggests_tracks_the_lobby(tfot):
    suggestion = tfot("simulate", "lobby", "--clutter-rate", 3).err
    assert "--clutter-rate has no effect" in suggestion
    printed = tfot(*suggestion.partition("Try: tfot ")[2].split())
    assert "4 tracks in 299 scans" in printed.err
    assert float(re.search(r"held +(\S+)", printed.err)[1]) > 0.9
    sizes = [float(row["size_x"]) for row in csv.DictReader(io.StringIO(printed.out))]
    assert 0.1 < min(sizes) < max(sizes) < 1


def test_a_users_bag_is_not_replaced_but_a_simulations_is(tfot):
    for arguments in (["lobby"], ["linear"], ["lobby", "--seed", 1]):
        tfot("simulate", *arguments)
    Path("bag/metadata.yaml").write_text("mine")
    assert "--force" in tfot("simulate", "lobby", status=2).err


def test_the_markers_show_the_background_clearly_and_the_area(tfot):
    tfot("simulate", "lobby")
    tfot("track", "bag", "--include-area", AREA, "--tracking-frame", "odom", "-o", "tracks.mcap")
    with highlevel.AnyReader([Path("tracks.mcap")]) as bag:
        *_, (topic, _, data) = bag.messages([c for c in bag.connections if "markers" in c.topic])
        markers = {each.ns: each for each in bag.deserialize(data, topic.msgtype).markers}
    outline = [value for point in markers["include_area"].points for value in (point.x, point.y)]
    assert outline == [*map(float, AREA.split(",")), -3, -3]
    assert len(markers["background"].points) > 100
    assert markers["background"].color.a == 1 and markers["background"].scale.x > 0.1
    assert "boxes" in markers


def test_a_comparison_says_that_it_cannot_take_a_laser(tfot):
    assert "laser's scene" in tfot("compare", "lobby", status=2).err


@needs_plotly
def test_the_replay_is_named_after_the_bags_folder_and_has_the_lasers_poses(tfot):
    tfot("simulate", "lobby", "-o", "hotel")
    tfot("track", "hotel/bag", "--tracking-frame", "odom", "--plot", "run.html")
    page = Path("run.html").read_text()
    run = json.loads(page.split('type="application/json">')[1].split("</script>")[0])
    poses = np.transpose([run["sensors"][name] for name in ("x", "y", "yaw")])
    assert "<title>hotel/bag: 4 tracks" in page
    assert poses[0] == pytest.approx([0.2, 0, 0], abs=0.01)
    assert poses[180] == pytest.approx([10.5, 3.3, np.pi / 2], abs=0.4)
    assert run["tracks"]["coasting"]
