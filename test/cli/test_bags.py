import csv
import sqlite3
from pathlib import Path

import numpy as np
import pytest
from bag_helpers import ROS1, STORE, header, make, pose, pose_array, transforms, write_bag
from helpers import ROOT, as_rows, joyride, noisy, recording, rows_of, seen_from, track_all, walker
from rosbags.highlevel import AnyReader

SCANS = noisy(walker, np.arange(100, 400, 0.5))


def walk(storage="mcap", topic="/radar", scans=SCANS):
    store = ROS1 if storage == "ros1" else STORE
    return [(topic, time, pose_array(time, points, store=store)) for time, points in scans]


@pytest.mark.parametrize("storage", ["mcap", "sqlite3", "ros1"])
def test_every_kind_of_bag_gives_the_librarys_tracks(tfot, storage):
    bag = write_bag(Path("bag"), walk(storage), storage)
    assert rows_of(tfot("track", bag).out) == pytest.approx(as_rows(track_all(SCANS)))


def test_a_humble_bag_without_definitions(tfot):
    hits = [(t, make("radar_msgs/RadarReturn", range=5.0 + t, azimuth=0.5)) for t in range(1, 20)]
    scans = [
        ("/radar", t, make("radar_msgs/RadarScan", header=header(t, "r"), returns=[hit]))
        for t, hit in hits
    ]
    bag = write_bag(Path("bag"), scans, "sqlite3")
    with sqlite3.connect(bag / "bag.db3") as database:
        database.execute("DELETE FROM message_definitions")
    assert rows_of(tfot("track", bag).out)[-1, 2] == pytest.approx(24 * np.cos(0.5), abs=0.01)


@pytest.mark.parametrize(
    ("storage", "compress"),
    [("mcap", False), ("sqlite3", False), ("ros1", False), ("mcap", True), ("ros1", True)],
)
def test_a_truncated_bag_gives_what_can_be_read_and_says_so(tfot, storage, compress):
    scans = [(time, np.vstack([points, np.full((30, 2), np.nan)])) for time, points in SCANS]
    bag = write_bag(Path("bag"), walk(storage, scans=scans), storage, compress)
    whole = rows_of(tfot("track", bag).out)
    file = bag if bag.is_file() else next(bag.glob("bag.*"))
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 6 // 10])
    printed = tfot("track", bag)
    part = rows_of(printed.out)
    assert "truncated" in printed.err
    assert 0.3 * len(whole) < len(part) <= len(whole) and np.array_equal(part, whole[: len(part)])


def test_what_is_no_bag_is_refused(tfot):
    Path("noise.mcap").write_bytes(np.random.default_rng(0).bytes(5000))
    assert "not a bag" in tfot("track", "noise.mcap", status=2).err


def test_several_topics_are_listed_chosen_or_fused(tfot):
    records = walk(topic="/a", scans=SCANS[:60:2]) + walk(topic="/b", scans=SCANS[1:60:2])
    bag = write_bag(Path("bag"), sorted(records, key=lambda record: record[1]))
    listing = tfot("track", bag, status=2).err
    assert "--topic" in listing and "/a " in listing and "/b " in listing
    assert rows_of(tfot("track", bag, "--topic", "/b").out) == pytest.approx(
        as_rows(track_all(SCANS[1:60:2]))
    )
    fused = rows_of(tfot("track", bag, "--sensors", "a,b").out)
    assert set(fused[:, 1]) == {1} and len(fused) > 50
    assert "is an input" in tfot("track", bag, "--topic", "/a", "-o", "bag/bag.mcap", status=2).err


def test_tracks_are_written_as_a_bag(tfot):
    tfot("track", write_bag(Path("bag"), walk(scans=SCANS[:30])), "-o", "tracks.mcap")
    with AnyReader([Path("tracks.mcap")]) as reader:
        last = {c.topic: reader.deserialize(data, c.msgtype) for c, _, data in reader.messages()}
    (expected,), (track,) = track_all(SCANS[:30])[-1], last["/tfot_tracker/tracks"].tracks
    assert track.coefficients == pytest.approx(expected.trajectory.coefficients.ravel())
    ball = next(marker for marker in last["/tfot_tracker/markers"].markers if marker.ns == "tracks")
    assert (ball.pose.position.x, ball.header.frame_id) == (
        pytest.approx(expected.position[0]),
        "map",
    )


def test_image_boxes_are_put_on_the_ground_by_the_bags_camera(tfot):
    looking_down = transforms(1, "map", "camera", (0, 0, 10), rotation=(1, 0, 0, 0))
    info = make("sensor_msgs/CameraInfo", k=np.array([100.0, 0, 50, 0, 100, 50, 0, 0, 1]))
    records = [("/tf_static", 1, looking_down), ("/front/camera_info", 1, info)]
    records.append(("/rear/camera_info", 1, make("sensor_msgs/CameraInfo", k=np.eye(3).ravel())))
    for time in range(2, 12):
        box = make("vision_msgs/Detection2D")
        box.bbox.center.position.x, box.bbox.center.position.y = 50.0 + 10 * time, 30.0
        boxes = make(
            "vision_msgs/Detection2DArray", header=header(time, "camera"), detections=[box]
        )
        records.append(("/front/boxes", time, boxes))
    bag = write_bag(Path("bag"), records)
    assert rows_of(tfot("track", bag, "--tracking-frame", "map").out)[-1, 2:] == pytest.approx(
        [11, 2]
    )
    assert rows_of(tfot("track", bag, "--position-std", 5).out)[-1, 2:] == pytest.approx([160, 30])


# A learned shape would follow the line of sight, which the table does not tell.
ROUND_NOISE = "--position-std", 15, "--learn-noise", "false"


def test_a_real_radar_in_its_own_moving_frame_gives_the_fixed_frames_tracks(tfot):
    scans, places = joyride()
    records = []
    for (time, points), place in zip(scans, places, strict=True):
        records.append(
            ("/radar", 100 + time, pose_array(100 + time, seen_from(place, points), "boat"))
        )
        records.append(("/tf", 100.04 + time, transforms(100 + time, "map", "boat", place)))
    moved = tfot("track", write_bag(Path("bag"), records), *ROUND_NOISE, "--tracking-frame", "map")
    fixed = tfot("track", recording("joyride") / "detections.csv", *ROUND_NOISE)
    assert rows_of(moved.out) - [100, 0, 0, 0] == pytest.approx(rows_of(fixed.out), abs=1e-4)


def test_a_real_drivers_bag_without_stamps_or_frame_gives_tracks(tfot):
    printed = tfot(
        "track", recording("ti_mmwave"), "--params", ROOT / "config" / "mmwave_radar.yaml"
    )
    _, lengths = np.unique(rows_of(printed.out)[:, 1], return_counts=True)
    assert (lengths > 20).sum() >= 5
    assert printed.err.count("zero stamp") == 1


def two_robots(topic, namespaces=("/robot1", "/robot2")):
    """Both call their frames odom, base and radar. The first is at the origin, and sees (5, 2)."""
    places = list(zip(namespaces, [(0, 0, 0), (50, 25, 0)], [1, 3], strict=True))
    records = [
        (f"{ns}/tf_static", 1, transforms(1, "base", "radar", (x, 0, 0))) for ns, _, x in places
    ]
    for time in range(1, 12):
        records += [
            (f"{ns}/tf", time, transforms(time, "odom", "base", at)) for ns, at, _ in places
        ]
        records.append((topic, time + 0.1, pose_array(time, [[4.0, 2.0]], "radar")))
    return write_bag(Path("bag"), records)


@pytest.mark.parametrize(
    ("topic", "namespaces", "expected"),
    [
        ("/robot1/front/radar", ("/robot1", "/robot2"), [5, 2]),
        ("/robot2/radar", ("", "/robot2"), [57, 27]),
        ("/robot22/radar", ("", "/robot2"), [5, 2]),
    ],
)
def test_the_transforms_are_those_of_the_detections_namespace(tfot, topic, namespaces, expected):
    printed = tfot("track", two_robots(topic, namespaces), "--tracking-frame", "odom")
    assert rows_of(printed.out)[-1, 2:] == pytest.approx(expected)


def test_unclear_transforms_are_asked_for_if_they_are_needed(tfot):
    in_odom = "track", two_robots("/radar"), "--tracking-frame", "odom"
    question = tfot(*in_odom, status=2).err
    assert "--tf-topics" in question and "/robot2/tf " in question
    chosen = tfot(*in_odom, "--tf-topics", "/robot2/tf")
    assert rows_of(chosen.out)[-1, 2:] == pytest.approx([57, 27])
    assert "did you mean '/robot2/tf'" in tfot(*in_odom, "--tf-topics", "robot2/t", status=2).err
    assert rows_of(tfot(*in_odom[:2]).out)[-1, 2:] == pytest.approx([4, 2])


def stamped(kind, time, point):
    place = pose(*point)
    fields = {"pose": place} if kind == "PoseStamped" else {"point": place.position}
    return make(f"geometry_msgs/{kind}", header=header(time, "map"), **fields)


@pytest.mark.parametrize("kind", ["PoseStamped", "PointStamped"])
def test_single_points_are_tracked(tfot, kind):
    records = [("/seen", time, stamped(kind, time, point)) for time, (point,) in SCANS[:30]]
    printed = tfot("track", write_bag(Path("bag"), records))
    assert rows_of(printed.out) == pytest.approx(as_rows(track_all(SCANS[:30])))


@pytest.mark.parametrize("has_definitions", [True, False])
@pytest.mark.parametrize("package", ["yolo_msgs", "zed_msgs"])
def test_a_depth_cameras_bag_needs_no_package(tfot, package, has_definitions):
    def message(time):
        if package == "zed_msgs":
            found = make("zed_msgs/Object", label="dog", position=np.float32([time, 3, 1]))
            return make("zed_msgs/ObjectsStamped", header=header(time, "zed"), objects=[found])
        found = make("yolo_msgs/Detection", class_name="dog")
        found.bbox3d.center, found.bbox3d.frame_id = pose(time, 3, 1), "base_link"
        return make("yolo_msgs/DetectionArray", header=header(time, "optical"), detections=[found])

    bag = write_bag(Path("bag"), [("/seen", t, message(t)) for t in range(1, 9)], "sqlite3")
    if not has_definitions:
        with sqlite3.connect(bag / "bag.db3") as database:
            database.execute("DELETE FROM message_definitions")
    table = tfot("track", bag).out
    assert rows_of(table)[-1] == pytest.approx([8, 1, 8, 3]) and table.endswith(",dog\n")


def test_a_robots_goal_and_laser_do_not_make_its_detections_one_topic_of_several(tfot):
    others = [("/goal_pose", 99, stamped("PoseStamped", 99, (1, 2)))]
    others.append(("/scan", 99, make("sensor_msgs/LaserScan", header=header(99, "laser"))))
    printed = tfot("track", write_bag(Path("bag"), [*others, *walk(scans=SCANS[:30])]))
    assert rows_of(printed.out) == pytest.approx(as_rows(track_all(SCANS[:30])))
    assert "reading /radar" in printed.err


@pytest.mark.parametrize("options", [(), ("--topic", "/text")])
def test_another_type_is_pointed_to_the_example_that_converts_one(tfot, options):
    bag = write_bag(Path("bag"), [("/text", 1, make("std_msgs/String"))])
    refusal = tfot("track", bag, *options, status=2).err
    assert "std_msgs/msg/String" in refusal and "examples/convert_markers.py" in refusal


@pytest.mark.parametrize("options", [(), ("--smooth",), ("--plot", "run.png"), ("-o", "a.mcap")])
def test_a_bag_in_an_optical_frame_keeps_its_depth(tfot, options):
    scans = noisy(lambda time: [[0.3, 0.1, 6 - time]], 1 + np.arange(40) / 15, 0.02)
    records = [("/seen", t, pose_array(t, p, "optical")) for t, p in [(0.9, []), *scans]]
    printed = tfot("track", write_bag(Path("bag"), records), *options)
    assert "1 tracks in 41 scans" in printed.err
    if "-o" not in options:
        *_, last = csv.DictReader(printed.out.splitlines())
        assert [float(last["z"]), float(last["vz"])] == pytest.approx([2.4, -1], abs=0.1)
