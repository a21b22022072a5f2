"""What a release wrote opens today, whole."""

import csv
import dataclasses
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from runs import CAAE144, RELEASES, of_each_release
from surface import broken_promises, tfot

from tfot_ros.convert import trajectory_from_message

IMPROVING_METHODS = ("adaptive", "hindsight")
for_each_release = pytest.mark.parametrize("release", RELEASES, ids=str)


def for_each(names):
    return pytest.mark.parametrize(("release", "name"), of_each_release(names), ids=str)


@pytest.fixture(autouse=True)
def in_a_copy(release, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release.folder, tmp_path / "release"))


def rows_of(table):
    text = Path(table).read_text()
    return list(csv.reader(text.splitlines(), delimiter="," if "," in text else " "))


def assert_same_table(today, released, row_step=1):
    """New columns may follow the old ones."""
    found, wanted = rows_of(today)[::row_step], rows_of(released)
    tolerance = 2e-4 if released.endswith(".txt") else 1e-5  # those have four decimals
    assert len(found) == len(wanted) > 5
    for new, old in zip(found, wanted, strict=True):
        assert list(map(_cell, new[: len(old)])) == about(map(_cell, old), tolerance)


def _cell(text):
    try:
        return float(text)
    except ValueError:
        return text


def about(values, tolerance=1e-5):
    return [
        pytest.approx(value, abs=tolerance, nan_ok=True) if isinstance(value, float) else value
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
        return [message.item() if isinstance(message, np.generic) else message]
    return [leaf for pair in pairs for leaf in leaves(*pair)]


@for_each(lambda release: release.simulations)
def test_a_seed_gives_the_files_that_it_gave(release, name):
    recorded = [record[3] for bag in Path(name).glob("bag") for record in messages_in(bag)]
    tfot("simulate", *release.simulations[name].split(), "-o", "today")
    for table in Path(name).glob("*.csv"):
        assert_same_table(f"today/{table.name}", str(table), release.simulated_row_step)
    if recorded:
        today = [record[3] for record in messages_in("today/bag")][: len(recorded)]
        assert leaves(today, recorded) == about(leaves(recorded, recorded))


@for_each(lambda release: [name for name in release.trackings if not name.endswith(".mcap")])
def test_tables_bags_and_a_parameter_dump_give_the_tracks_that_they_gave(release, name):
    arguments, today = release.trackings[name].split(), f"today{Path(name).suffix}"
    if "--topic" in arguments:
        pytest.importorskip("rosbags")
    tfot("track", *arguments, "-o", today)
    assert_same_table(today, f"tracks/{name}")


@for_each(lambda release: release.adaptive_trackings)
def test_the_adaptive_method_writes_the_columns_that_it_wrote(release, name):
    if "/bag" in release.adaptive_trackings[name]:
        pytest.importorskip("rosbags")
    tfot("track", *release.adaptive_trackings[name].split(), "-o", "today.csv")
    columns = rows_of(f"tracks/{name}")[0]
    assert rows_of("today.csv")[0][: len(columns)] == columns


@pytest.mark.parametrize("release", [CAAE144], ids=str)
def test_the_range_rates_of_a_table_are_still_used():
    arguments = "track", "doppler/detections.csv", "--position-std", 10
    assert tfot(*arguments, "--range-rate-std", 1) != tfot(*arguments)


@for_each(lambda release: release.scorings)
def test_tracks_and_truth_get_the_scores_that_they_got(release, name):
    today = json.loads(tfot("score", *release.scorings[name].split(), "--json"))
    released = json.loads(Path(name).read_text())
    assert {key: today[key] for key in released} == pytest.approx(released)


@for_each(lambda release: release.files("config/*"))
def test_a_users_copy_of_a_preset_opens(name):
    Path("own.csv").write_text("time,x,y,z,sensor\n1,5,2,1,radar\n")
    assert tfot("track", "own.csv", "--params", name).startswith("time,id,x,y")


@for_each_release
def test_a_parameter_dump_restores_every_value_in_the_node():
    from graph import Graph

    dumped = yaml.safe_load(Path("dump.yaml").read_text())["/robot/tfot_tracker"]["ros__parameters"]
    del dumped["start_type_description_service"]  # ROS's own
    for sensor in dumped["sensors"]:
        dumped |= {f"{sensor}.{name}": value for name, value in dumped.pop(sensor).items()}
    with Graph("/robot") as robot:
        robot.start("tracker_node", "--params-file", "dump.yaml")
        assert broken_promises(dumped, robot.values("tfot_tracker")) == []


@for_each(lambda _: ["mcap_bag", "tracks/tracks.mcap"])
def test_a_subscriber_of_today_reads_every_field_of_a_played_bag(release, name):
    msg = pytest.importorskip("tfot_ros.msg", reason="needs the messages that colcon builds")
    from rclpy.serialization import deserialize_message

    ours = [record for record in messages_in(name) if record[1].startswith("tfot_ros/")]
    wanted = release.files("msg/*" if name == "mcap_bag" else "msg/Track*Array.msg")
    assert {f"{kind.removeprefix('tfot_ros/')}.msg" for _, kind, _, _ in ours} == set(wanted)
    for _, kind, data, recorded in ours:
        played = deserialize_message(data, getattr(msg, kind.split("/")[-1]))
        np.testing.assert_equal(leaves(played, recorded), leaves(recorded, recorded))


@for_each_release
def test_a_recorded_track_converts_to_its_trajectory():
    arrays = [r[3] for r in messages_in("tracks/tracks.mcap") if r[0] == "/tfot_tracker/tracks"]
    stamp, (track,) = arrays[-1].header.stamp, arrays[-1].tracks
    trajectory, time = trajectory_from_message(track), stamp.sec + stamp.nanosec / 1e9
    assert trajectory.position(time) == pytest.approx([track.position.x, track.position.y])
    assert trajectory.velocity(time) == pytest.approx([track.velocity.x, track.velocity.y])
    assert trajectory.covariance(time) == pytest.approx(track.covariance.reshape(3, 3)[:2, :2])


@for_each_release
def test_a_bag_of_tracks_is_written_as_it_was(release):
    released = messages_in("tracks/tracks.mcap")
    tfot("track", *release.trackings["tracks.mcap"].split(), "-o", "today.mcap")
    today = messages_in("today.mcap")
    assert {record[:2] for record in released} <= {record[:2] for record in today}
    for topic in {record[0] for record in released} - {"/tfot_tracker/markers"}:
        old, new = ([r[3] for r in bag if r[0] == topic] for bag in (released, today))
        assert leaves(new, old) == about(leaves(old, old)), topic


@for_each_release
def test_a_comparison_resumes_and_loses_nothing(release):
    """A method that improves may be run again; its old result must stay in the file."""
    released = json.loads(Path("results.json").read_text())["results"]
    shown = []
    for arguments in release.comparisons:
        shown += json.loads(tfot("compare", *arguments.split(), "-o", ".", "--json"))["results"]
    first = release.comparisons[0].split()
    table = tfot("compare", *first, "-o", ".")
    assert all(method in table for method in first[-1].split(","))
    tfot("compare", "linear", "--runs", 1, "--jobs", 1, "--methods", "paper", "-o", ".")
    stored = json.loads(Path("results.json").read_text())["results"]

    def is_among(results, old):  # a result that was run again would have another time a scan
        return any(not broken_promises(old, new) and old["ospa"] == new["ospa"] for new in results)

    assert len(stored) > len(released) == len(shown)
    assert all(is_among(stored, old) for old in released)
    lasting = [old for old in released if old["trial"]["method"] not in IMPROVING_METHODS]
    assert all(is_among(shown, old) for old in lasting)
