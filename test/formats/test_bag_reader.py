"""Bags as recorders leave them: split, compressed, killed, or at odds with their metadata."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
import yaml
from bag_helpers import pose_array, write_bag

from tfot_ros.cli.main import main
from tfot_ros.formats.bags.reader import Bag
from tfot_ros.formats.bags.salvage import zstd

STORAGES = ["mcap", "sqlite3"]
SCANS = list(range(1, 301))


def scans(numbers=SCANS, padding=0):
    """A scan's first x is its number. The padding does not compress."""
    rng = np.random.default_rng(0)
    return [("/radar", n, pose_array(n, [(n, 0), *rng.random((padding, 2))])) for n in numbers]


def storage_file(bag):
    (file,) = bag.glob(f"{bag.name}.*")
    return file


def read(path):
    """The numbers of the scans, and all warnings as one text. Nothing may change on disk."""
    folder = path if path.is_dir() else path.parent

    def on_disk():
        return {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in folder.iterdir()}

    before, warnings = on_disk(), []
    bag = Bag(path, warnings.append)
    found = [bag.decode(topic, data) for topic, _, data in bag.messages({"/radar"})]
    assert on_disk() == before
    return [scan.poses[0].position.x for scan in found], "\n".join(warnings)


def edit_metadata(bag, edit):
    whole = yaml.safe_load((bag / "metadata.yaml").read_text())
    edit(whole["rosbag2_bagfile_information"])
    (bag / "metadata.yaml").write_text(yaml.safe_dump(whole))


def cut(file, share):
    file.write_bytes(file.read_bytes()[: int(file.stat().st_size * share)])


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("compress", ["file", "message"])
def test_a_zstd_bag_is_whole_by_its_folder_by_its_file_and_without_metadata(
    tmp_path, storage, compress
):
    bag = write_bag(tmp_path / "bag", scans(), storage, compress)
    assert read(bag) == read(storage_file(bag)) == (SCANS, "")
    (bag / "metadata.yaml").unlink()
    found, warning = read(bag)
    assert found == SCANS and "no metadata.yaml" in warning


def test_the_command_takes_a_zstd_file_for_a_bag(tmp_path, capsys):
    bag = write_bag(tmp_path / "bag", scans(SCANS[:20]), compress="file")
    assert main(["track", str(bag / "bag.mcap.zstd")]) == 0
    assert "in 20 scans" in capsys.readouterr().err


@pytest.mark.parametrize("storage", STORAGES)
def test_a_split_recording_that_was_killed_while_compressing(tmp_path, storage):
    (killed := tmp_path / "killed").mkdir()
    for part, first in ((8, 0), (9, 100), (10, 200)):
        bag = write_bag(tmp_path / f"run_{part}", scans(SCANS[first : first + 100]), storage)
        file = storage_file(bag)
        if part < 10:
            (killed / f"{file.name}.zstd").write_bytes(zstd.compress(file.read_bytes()))
        if part > 8:
            shutil.copy(file, killed)
    cut(next(killed.glob("run_9.*.zstd")), 0.5)
    assert read(killed)[0] == SCANS


@pytest.mark.parametrize("storage", STORAGES)
def test_a_cut_zstd_file_gives_its_front_and_both_counts(tmp_path, storage):
    bag = write_bag(tmp_path / "bag", scans(padding=60), storage, "file")
    cut(storage_file(bag), 0.7)
    found, warning = read(bag)
    assert 120 < len(found) < 300 and found == SCANS[: len(found)]
    assert f"has {len(found)} messages, where 300 are promised" in warning


@pytest.mark.parametrize("checkpointed", [0, 100])
def test_a_killed_sqlite_recording_is_read_with_its_write_ahead_log(tmp_path, checkpointed):
    source = storage_file(write_bag(tmp_path / "bag", scans(), "sqlite3"))
    (live := tmp_path / "live").mkdir()
    with closing(sqlite3.connect(source)) as whole:
        statements = [line for line in whole.iterdump() if not line.startswith(("BEGIN", "COMMIT"))]
    statements.sort(key=lambda line: line.startswith('INSERT INTO "messages"'))
    with closing(sqlite3.connect(live / "run_0.db3", isolation_level=None)) as recorder:
        recorder.executescript("PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0")
        for left, statement in zip(range(len(statements), 0, -1), statements, strict=True):
            if checkpointed and left == len(SCANS) - checkpointed:
                recorder.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            recorder.execute(statement)
        killed = shutil.copytree(live, tmp_path / "killed")
    for path in (killed, killed / "run_0.db3"):
        found, warning = read(path)
        assert found == SCANS and "was not closed" in warning


@pytest.mark.parametrize("storage", STORAGES)
def test_what_metadata_says_of_quality_of_service_hides_no_message(tmp_path, storage):
    never = {"sec": 0, "nsec": 0}
    offer = {"history": 1, "depth": 5, "reliability": 2, "durability": 2, "liveliness": 1}
    offer |= {"deadline": never, "lifespan": never, "liveliness_lease_duration": never}
    offers = yaml.safe_dump([offer | {"avoid_ros_namespace_conventions": False}])
    bag = write_bag(tmp_path / "bag", scans(), storage)
    edit_metadata(
        bag,
        lambda about: about["topics_with_message_count"][0]["topic_metadata"].update(
            offered_qos_profiles=offers
        ),
    )
    assert read(bag) == (SCANS, "")


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("encoding", [b"ros2msg", b"unknown"])
def test_service_events_are_no_damage(tmp_path, storage, encoding):
    """rosbag2 stores the service's own definition, and calls its encoding either of these."""
    service = "=" * 80 + "\nSRV: std_srvs/srv/SetBool\nbool data\n---\nbool success\n"
    events = [("/arm/_service_event", "std_srvs/srv/SetBool_Event", service)]
    bag = write_bag(tmp_path / "bag", scans(), storage, foreign=events)
    file = storage_file(bag)
    file.write_bytes(file.read_bytes().replace(b"ros2msg", encoding))
    assert read(bag) == (SCANS, "")


@pytest.mark.parametrize("promised", [250, 350])
def test_the_count_read_is_held_against_the_count_promised(tmp_path, promised):
    bag = write_bag(tmp_path / "bag", scans())
    edit_metadata(
        bag, lambda about: about["topics_with_message_count"][0].update(message_count=promised)
    )
    found, warning = read(bag)
    assert found == SCANS and f"/radar has 300 messages, where {promised} are promised" in warning


def test_a_topic_that_is_lost_whole_is_reported_before_one_is_chosen(tmp_path):
    bag = write_bag(tmp_path / "bag", scans())

    def promise_more(about):
        about["relative_file_paths"].append("bag_1.mcap")
        lidar = {"topic_metadata": {"name": "/lidar"}, "message_count": 7}
        about["topics_with_message_count"].append(lidar)

    edit_metadata(bag, promise_more)
    found, warning = read(bag)
    assert found == SCANS and "bag_1.mcap" in warning
    assert warning.count("/lidar has 0 messages, where 7") == 1


@pytest.mark.parametrize("text", ["", "[", "rosbag2_bagfile_information: 3", "\0\xff"])
def test_spoilt_metadata_costs_nothing(tmp_path, text):
    bag = write_bag(tmp_path / "bag", scans())
    (bag / "metadata.yaml").write_text(text)
    found, warning = read(bag)
    assert found == SCANS and "metadata.yaml cannot be read" in warning


def test_a_file_that_was_put_in_the_folder_later_is_no_part_of_the_bag(tmp_path):
    bag = write_bag(tmp_path / "bag", scans())
    shutil.copy(storage_file(bag), bag / "copy.mcap")
    assert read(bag) == (SCANS, "")


def test_a_spoilt_chunk_costs_no_other(tmp_path):
    file = storage_file(write_bag(tmp_path / "bag", scans(padding=200), compress=True))
    data = bytearray(file.read_bytes())
    first = data.index(b"\x28\xb5\x2f\xfd")
    second = data.index(b"\x28\xb5\x2f\xfd", first + 1)
    data[second : second + 4] = bytes(4)
    file.write_bytes(data)
    found, warning = read(file)
    assert found == sorted(set(found)) and (found[0], found[-1]) == (1, 300)
    assert 180 < len(found) < 300 and f"has {len(found)} messages, where 300" in warning


def test_signs_in_a_path_mean_nothing_to_sqlite(tmp_path):
    bag = write_bag(tmp_path / "bag", scans(), "sqlite3").rename(tmp_path / "run #2 50%25?")
    assert read(bag) == (SCANS, "")
