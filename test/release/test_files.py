"""What the release wrote opens today, whole."""

import csv
import dataclasses
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from runs import COMPARISONS, RELEASE, SIMULATIONS, TRACKINGS
from surface import broken_promises, tfot


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "release"))


def assert_same_table(today, released):
    """New columns may follow the old ones."""
    found, wanted = (list(csv.reader(Path(p).read_text().splitlines())) for p in (today, released))
    assert len(found) == len(wanted) > 5
    for new, old in zip(found, wanted, strict=True):
        assert list(map(_cell, new[: len(old)])) == about(map(_cell, old))


def _cell(text):
    try:
        return float(text)
    except ValueError:
        return text


def about(values):
    return [
        pytest.approx(value, abs=1e-5, nan_ok=True) if isinstance(value, float) else value
        for value in values
    ]


def messages_in(bag):
    """Each message's topic, type and bytes, and its value by the definition in the bag."""
    highlevel = pytest.importorskip("rosbags.highlevel")
    with highlevel.AnyReader([Path(bag)]) as reader:
        return [
            (each.topic, each.msgtype, bytes(data), reader.deserialize(data, each.msgtype))
            for each, _, data in reader.messages()
        ]


def leaves(message, like):
    """The numbers and strings of a message, in the order of the fields of ``like``."""
    if dataclasses.is_dataclass(like):
        names = [name for name in vars(like) if name.islower() and not name.startswith("_")]
        pairs = [(getattr(message, name), getattr(like, name)) for name in names]
    elif isinstance(like, list | np.ndarray):
        pairs = zip(message, like, strict=True)
    else:
        return [message]
    return [leaf for pair in pairs for leaf in leaves(*pair)]


@pytest.mark.parametrize("folder", SIMULATIONS)
def test_a_seed_gives_the_files_that_it_gave(folder):
    tfot("simulate", *SIMULATIONS[folder].split(), "-o", "today")
    for name in ("detections.csv", "truth.csv"):
        assert_same_table(f"today/{name}", f"{folder}/{name}")


@pytest.mark.parametrize("name", [name for name in TRACKINGS if name.endswith(".csv")])
def test_tables_bags_and_a_parameter_dump_give_the_tracks_that_they_gave(name):
    if "bag" in name:
        pytest.importorskip("rosbags")
    tfot("track", *TRACKINGS[name].split(), "-o", "today.csv")
    assert_same_table("today.csv", f"tracks/{name}")


def test_the_range_rates_of_a_table_are_still_used():
    arguments = "track", "doppler/detections.csv", "--position-std", 10
    assert tfot(*arguments, "--range-rate-std", 1) != tfot(*arguments)


def test_tracks_and_truth_get_the_scores_that_they_got():
    today = json.loads(tfot("score", "tracks/adaptive.csv", "doppler/truth.csv", "--json"))
    released = json.loads(Path("scores.json").read_text())
    assert {key: today[key] for key in released} == pytest.approx(released)


@pytest.mark.parametrize("preset", sorted(path.name for path in RELEASE.glob("config/*")))
def test_a_users_copy_of_a_preset_opens(preset):
    Path("own.csv").write_text("time,x,y,z,sensor\n1,5,2,1,radar\n")
    assert tfot("track", "own.csv", "--params", f"config/{preset}").startswith("time,id,x,y")


def test_a_parameter_dump_restores_every_value_in_the_node():
    from graph import Graph

    dumped = yaml.safe_load(Path("dump.yaml").read_text())["/robot/tfot_tracker"]["ros__parameters"]
    del dumped["start_type_description_service"]  # ROS's own
    for sensor in dumped["sensors"]:
        dumped |= {f"{sensor}.{name}": value for name, value in dumped.pop(sensor).items()}
    with Graph("/robot") as robot:
        robot.start("tracker_node", "--params-file", "dump.yaml")
        assert broken_promises(dumped, robot.values("tfot_tracker")) == []


@pytest.mark.parametrize(("bag", "kinds"), [("mcap_bag", 4), ("tracks/tracks.mcap", 1)])
def test_a_subscriber_of_today_reads_every_field_of_a_played_bag(bag, kinds):
    msg = pytest.importorskip("tfot_ros.msg", reason="needs the messages that colcon builds")
    from rclpy.serialization import deserialize_message

    ours = [record for record in messages_in(bag) if record[1].startswith("tfot_ros/")]
    assert len({kind for _, kind, _, _ in ours}) == kinds
    for _, kind, data, recorded in ours:
        played = deserialize_message(data, getattr(msg, kind.split("/")[-1]))
        np.testing.assert_equal(leaves(played, recorded), leaves(recorded, recorded))


def test_a_bag_of_tracks_is_written_as_it_was():
    released = messages_in("tracks/tracks.mcap")
    tfot("track", *TRACKINGS["tracks.mcap"].split(), "-o", "today.mcap")
    today = messages_in("today.mcap")
    assert {record[:2] for record in released} <= {record[:2] for record in today}
    old, new = ([r[3] for r in bag if r[0] == "/tfot_tracker/tracks"] for bag in (released, today))
    assert leaves(new, old) == about(leaves(old, old))


def test_a_comparison_resumes_and_loses_nothing():
    """``adaptive`` improves, so it may be run again; its old result must stay in the file."""
    released = json.loads(Path("results.json").read_text())["results"]
    shown = []
    for arguments in COMPARISONS:
        shown += json.loads(tfot("compare", *arguments.split(), "-o", ".", "--json"))["results"]
    assert "paper-gate6" in tfot("compare", *COMPARISONS[0].split(), "-o", ".")
    tfot("compare", "linear", "--runs", 1, "--jobs", 1, "--methods", "paper", "-o", ".")
    stored = json.loads(Path("results.json").read_text())["results"]

    def is_among(results, old):  # a result that was run again would have another time a scan
        return any(not broken_promises(old, new) and old["ospa"] == new["ospa"] for new in results)

    assert len(stored) > len(released) == len(shown)
    assert all(is_among(stored, old) for old in released)
    assert all(is_among(shown, old) for old in released if old["trial"]["method"] != "adaptive")
