"""Store what a release offers and writes:  python record.py COMMIT

Add the release to runs.py. Run this with that release built and on the path, and with ros2 launch,
ros2 param and vision_msgs at hand.
"""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from itertools import islice
from pathlib import Path

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"

import box_scene
import graph
import surface
import yaml
from ament_index_python import get_package_share_directory
from rclpy.serialization import deserialize_message, serialize_message
from rosbags.rosbag2 import Reader, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from runs import RELEASES
from surface import tfot

from tfot_ros import msg

SHARE = Path(get_package_share_directory("tfot_ros"))
BAG_SCANS = slice(18, 30)
"""The target is born some way into the scenario."""
LASER_MESSAGES = 42
"""Kept of a simulated laser's bag: its first 20 scans, and their transforms."""


def record_surface():
    described = {
        "python": surface.python(),
        "commands": surface.commands(),
        "nodes": graph.nodes(is_complete=lambda _: False),
        "launch": {name: graph.launch_file(name) for name in graph.LAUNCHED},
    }
    for name, data in described.items():
        text = yaml.safe_dump(data, default_flow_style=None, width=120)
        Path(f"{name}.yaml").write_text(text)
    for folder, pattern in (("config", "*.yaml"), ("msg", "*.msg")):
        Path(folder).mkdir()
        for file in (SHARE / folder).glob(pattern):
            shutil.copy(file, folder)


def record_parameter_dump(release):
    values = {
        "sensors": "[wide, west]",
        "method": "paper",
        "order": 2,
        "position_std": 0.3,
        "coast_time": 1.5,
        "forecast_time": 2.0,
        "wide.min_score": 0.8,
        "west.position_std": 0.6,
        "west.learn_noise": False,
        "west.topic": "/west/points",
        "west.classes": "[car, '7']",
        **release.dumped,
    }
    with graph.Graph("/robot") as robot:
        robot.start("tracker_node", *(w for k, v in values.items() for w in ("-p", f"{k}:={v}")))
        robot.values("tfot_tracker")
        command = ["ros2", "param", "dump", "--no-daemon", "--spin-time=3", "/robot/tfot_tracker"]
        Path("dump.yaml").write_bytes(subprocess.check_output(command))


def record_bags():
    """The bytes that the nodes sent, and one item of each array as a message of its own."""
    arrays = {
        "detections": msg.DetectionArray,
        "tfot_tracker/tracks": msg.TrackArray,
        "tfot_tracker/objects": msg.TrackedObjectArray,
    }
    heard = {topic: [] for topic in arrays}
    with graph.Graph() as robot:
        for topic, kind in arrays.items():
            robot.node.create_subscription(kind, topic, heard[topic].append, 200, raw=True)
        robot.start("tracker_node", "-p", "range_rate_std:=1.0")
        playback = ["scenario:=doppler", "clutter_rate:=1", "speedup:=5", "subscribers:=2"]
        robot.start(
            "simulator_node", *(w for p in [*playback, "start_time:=1000"] for w in ("-p", p))
        )
        assert robot.until(lambda: all(len(sent) >= BAG_SCANS.stop for sent in heard.values()))
    records = []
    for topic, kind in arrays.items():
        for data in heard[topic][BAG_SCANS]:
            array = deserialize_message(data, kind)
            records.append((array.header.stamp.sec * 10**9, f"/{topic}", kind, data))
        item = getattr(array, topic.split("/")[-1])[0]
        records.append((records[-1][0], f"/{topic[:-1]}", type(item), serialize_message(item)))
    records.sort(key=lambda record: record[0])
    _write_bag(Path("mcap_bag"), StoragePlugin.MCAP, records)
    _write_bag(Path("sqlite_bag"), StoragePlugin.SQLITE3, records)
    with closing(sqlite3.connect("sqlite_bag/sqlite_bag.db3")) as database:
        database.executescript("DELETE FROM message_definitions; VACUUM")  # Humble stores none


def _write_bag(path, plugin, records):
    store, connections = get_typestore(Stores.ROS2_JAZZY), {}
    for file in Path("msg").iterdir():
        store.register(get_types_from_msg(file.read_text(), f"tfot_ros/msg/{file.stem}"))
    with Writer(path, version=8, storage_plugin=plugin) as writer:
        for stamp, topic, kind, data in records:
            if topic not in connections:
                type_name = f"tfot_ros/msg/{kind.__name__}"
                connections[topic] = writer.add_connection(topic, type_name, typestore=store)
            writer.write(connections[topic], stamp, data)


def _shorten_bag(path):
    whole = path.rename(path.with_name("whole"))
    with Reader(whole) as reader, Writer(path, version=8, storage_plugin=StoragePlugin.MCAP) as out:
        connections = {
            each.id: out.add_connection(
                each.topic,
                each.msgtype,
                msgdef=each.msgdef.data,
                rihs01=each.digest,
                offered_qos_profiles=each.ext.offered_qos_profiles,
            )
            for each in reader.connections
        }
        for connection, stamp, data in islice(reader.messages(), LASER_MESSAGES):
            out.write(connections[connection.id], stamp, data)
    shutil.rmtree(whole)


def record_files(release):
    for folder, arguments in release.simulations.items():
        tfot("simulate", *arguments.split(), "-o", folder)
        Path(folder, ".tfot-simulate").unlink()  # its checksums are the whole files'
        for table in Path(folder).glob("*.csv"):
            rows = table.read_text().splitlines(keepends=True)
            table.write_text("".join(rows[:: release.simulated_row_step]))
        if Path(folder, "bag").exists():
            _shorten_bag(Path(folder, "bag"))
    box_scene.write_inputs()
    Path("tracks").mkdir()
    for name, arguments in (release.trackings | release.adaptive_trackings).items():
        tfot("track", *arguments.split(), "-o", f"tracks/{name}")
    Path("scores").mkdir()
    for name, arguments in release.scorings.items():
        tfot("score", *arguments.split(), "--json", "-o", name)
    for arguments in release.comparisons:
        tfot("compare", *arguments.split(), "-o", "comparison")
    Path("comparison/results.json").replace("results.json")
    shutil.rmtree("comparison")


if __name__ == "__main__":
    release = {each.commit: each for each in RELEASES}[sys.argv[1]]
    release.folder.mkdir()
    os.chdir(release.folder)
    record_surface()
    record_parameter_dump(release)
    record_bags()
    record_files(release)
