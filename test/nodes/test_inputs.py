"""Transport, and every type of driver."""

import importlib.util
import re
import signal

import numpy as np
import pytest
from helpers import EPOCH, ROOT, joyride, noisy, recording, rows_of, walker
from robot import header, ids_in, msg, poses, rows_in, seconds

from tfot_ros.cli.main import main
from tfot_ros.core import kernels


def test_a_best_effort_and_a_reliable_driver_are_both_heard(robot):
    robot.tracker()
    assert "nothing publishes on" in robot.diagnosis()["message"]
    assert robot.diagnosis()["kernels"] == kernels.IN_USE
    reliable = robot.driver()
    for time in range(100, 105):
        robot.send(reliable, poses(time, walker(time)))
    best_effort = robot.driver(is_reliable=False)
    for time in range(105, 111):
        last = robot.send((reliable, best_effort)[time % 2], poses(time, walker(time)))
    assert ids_in([last]) == {1}


@pytest.mark.parametrize("is_reliable", [True, False])
def test_with_input_type_a_later_driver_is_heard_by_its_qos_and_each_scan_once(robot, is_reliable):
    from rclpy.qos import QoSProfile, ReliabilityPolicy

    def readers():
        found = robot.node.get_subscriptions_info_by_topic(driver.topic_name)
        return [reader.qos_profile.reliability for reader in found]

    policy = ReliabilityPolicy.RELIABLE if is_reliable else ReliabilityPolicy.BEST_EFFORT
    outputs = robot.tracker(input_type="PoseArray")
    robot.until(lambda: "best_effort" in robot.log)
    qos = QoSProfile(depth=1000, reliability=policy)
    driver = robot.node.create_publisher(type(poses(0, [])), "detections", qos)
    times = (100 + np.arange(200) / 10).tolist()
    for time in times:
        driver.publish(poses(time, walker(time)))
        robot.pause(0.01)
    robot.until(lambda: readers() == [policy])
    robot.until(lambda: outputs and seconds(outputs[-1].header.stamp) >= times[-1] - 1e-6)
    stamps = [seconds(output.header.stamp) for output in outputs]
    stamps = [stamp for stamp in stamps if stamp < times[-1] - 1e-6]
    assert stamps == pytest.approx(times[-1 - len(stamps) : -1])
    assert "dropped repeated scans" not in robot.diagnosis()


def detection_array(x):
    found = msg.Detection()
    found.position.x, found.position.y = x, 3.0
    return msg.DetectionArray(detections=[found, msg.Detection()])


def point_cloud(x, count=1):
    from sensor_msgs.msg import PointCloud2, PointField

    fields = [
        PointField(name=name, offset=4 * k, datatype=7, count=1) for k, name in enumerate("xyz")
    ]
    data = np.tile(np.float32([x, 3, 0]), count).tobytes()
    return PointCloud2(height=1, width=count, fields=fields, point_step=12, data=data)


def boxes_2d(x):
    vision = pytest.importorskip("vision_msgs.msg", reason="needs vision_msgs")
    box = vision.Detection2D()
    box.bbox.center.position.x, box.bbox.center.position.y = x, 3.0
    return vision.Detection2DArray(detections=[box])


def boxes_3d(x):
    vision = pytest.importorskip("vision_msgs.msg", reason="needs vision_msgs")
    box = vision.Detection3D(results=[vision.ObjectHypothesisWithPose()])
    box.bbox.center.position.x = 320.0
    box.results[0].pose.pose.position.x, box.results[0].pose.pose.position.y = x, 3.0
    return vision.Detection3DArray(detections=[box])


def radar_scan(x):
    radar = pytest.importorskip("radar_msgs.msg", reason="needs radar_msgs")
    hit = radar.RadarReturn(range=float(np.hypot(x, 3)), azimuth=float(np.arctan2(3, x)))
    return radar.RadarScan(returns=[hit])


def radar_tracks(x):
    radar = pytest.importorskip("radar_msgs.msg", reason="needs radar_msgs")
    track = radar.RadarTrack()
    track.position.x, track.position.y = x, 3.0
    return radar.RadarTracks(tracks=[track])


def pose_stamped(x):
    from geometry_msgs.msg import PoseStamped

    return PoseStamped(pose=poses(0, [(x, 3)]).poses[0])


def point_stamped(x):
    from geometry_msgs.msg import PointStamped

    return PointStamped(point=pose_stamped(x).pose.position)


def yolo_2d(x):
    yolo = pytest.importorskip("yolo_msgs.msg", reason="needs yolo_msgs")
    found = yolo.Detection(class_name="person", score=0.9, id="7")
    found.bbox.center.position.x, found.bbox.center.position.y = x, 3.0
    found.mask.data, found.keypoints.data = [yolo.Point2D(x=1.0)], [yolo.KeyPoint2D(id=2)]
    found.keypoints3d.data = [yolo.KeyPoint3D(id=3)]
    return yolo.DetectionArray(detections=[found])


def yolo_3d(x):
    (found,) = (message := yolo_2d(320.0)).detections
    found.bbox3d.center, found.bbox3d.frame_id = pose_stamped(x).pose, "base_link"
    return message


def zed_objects(x):
    zed = pytest.importorskip("zed_msgs.msg", reason="needs zed_msgs")
    found = zed.Object(label="Person", confidence=90.0, position=[x, 3.0, 0.0], tracking_state=1)
    return zed.ObjectsStamped(objects=[found, zed.Object(position=[9.0] * 3, tracking_state=2)])


DRIVERS = [boxes_2d, boxes_3d, radar_scan, radar_tracks, yolo_2d, yolo_3d, zed_objects]


@pytest.mark.parametrize(
    "build", [detection_array, point_cloud, pose_stamped, point_stamped, *DRIVERS]
)
def test_the_type_is_found_from_the_graph(robot, build):
    kind = type(build(0.0))
    robot.tracker()
    driver = robot.driver(kind)
    for time in range(1, 9):
        message = build(float(time))
        message.header = header(time)
        output = robot.send(driver, message)
    assert rows_in([output]) == pytest.approx(np.array([[8, 1, 8, 3]]), abs=1e-4)


@pytest.mark.parametrize("build", DRIVERS)
def test_bags_without_definitions_use_the_real_layouts(ros, build):
    from rclpy.serialization import serialize_message

    def plain(value):
        """Nested dicts and lists, of rclpy's message or rosbags'."""
        if isinstance(value, list | np.ndarray):
            return [plain(item) for item in value]
        names = getattr(value, "_fields_and_field_types", getattr(value, "__dict__", None))
        if names is None:
            return float(np.float32(value)) if isinstance(value, float) else value
        return {name: plain(getattr(value, name)) for name in names if name[0].islower()}

    store, message = pytest.importorskip("bag_helpers").STORE, build(4.0)
    name = f"{type(message).__module__.split('.')[0]}/msg/{type(message).__name__}"
    data = serialize_message(message)
    read = store.deserialize_cdr(data, name)
    assert len(data) - len(store.serialize_cdr(read, name)) in range(4)
    assert plain(read) == plain(message)


def test_a_depth_camera_keeps_its_depth_with_no_setting(robot):
    robot.tracker()
    driver = robot.driver(type(boxes_3d(0.0)))
    for time, ((x, y, z),) in noisy(lambda t: [[0.3, 0.1, 6 - t]], 1 + np.arange(40) / 15, 0.02):
        message = boxes_3d(x)
        message.header, place = header(time, "camera_optical_frame"), message.detections[0]
        place.results[0].pose.pose.position.y, place.results[0].pose.pose.position.z = y, z
        last = robot.send(driver, message)
    (track,) = last.tracks
    assert [track.position.z, track.velocity.z] == pytest.approx([z, -1], abs=0.1)


def test_a_missing_message_package_says_what_to_install(robot):
    if importlib.util.find_spec("radar_msgs"):
        pytest.skip("radar_msgs is installed")
    robot.tracker(input_type="radar_msgs/RadarScan")
    assert "apt install ros-$ROS_DISTRO-radar-msgs" in robot.diagnosis()["message"]


def test_an_unsupported_type_is_named(robot):
    from std_msgs.msg import String

    robot.tracker()
    robot.node.create_publisher(String, "detections", 1)
    text = robot.diagnosis(
        lambda report: "std_msgs/msg/String is not a supported type" in report["message"]
    )["message"]
    assert (ROOT / re.search(r"examples/\S+", text)[0]).is_file()


def test_it_survives_dense_broken_and_non_finite_clouds(robot):
    robot.tracker()
    driver, broken = robot.driver(type(point_cloud(0))), point_cloud(1)
    broken.width = 50
    for message in (
        point_cloud(1, 300_000),
        point_cloud(1, 500_000),
        broken,
        point_cloud(np.nan, 2),
    ):
        message.header = header(1)
        driver.publish(message)
    report = robot.diagnosis(lambda report: "dropped non-finite detections" in report)
    assert (report["dropped refused scans"], report["dropped non-finite detections"]) == ("3", "2")
    assert "not a dense cloud" in robot.log and robot.process.poll() is None


def test_diagnostics_say_when_the_noise_is_wrong_by_a_thousand(robot):
    robot.tracker(position_std=0.001)
    driver = robot.driver()
    for time, points in noisy(walker, range(100, 130)):
        robot.send(driver, poses(time, points))
    report = robot.diagnosis(lambda report: "far too small" in report["message"])
    assert float(report["processing time (ms)"]) > 0 and float(report["clutter rate"]) > 0


def test_diagnostics_count_what_is_detected_steadily_and_not_reported(robot):
    robot.tracker(min_speed=5.0)
    driver = robot.driver()
    for time, points in noisy(lambda t: [[30, 40]], range(100, 130)):
        robot.send(driver, poses(time, points))
    report = robot.diagnosis(lambda report: "withheld: slower than min_speed" in report)
    assert (report["withheld: slower than min_speed"], report["tracks"]) == ("1", "0")


def test_no_message_of_a_burst_is_lost(robot):
    outputs, driver = robot.tracker(max_backlog=30), robot.driver()
    burst = [poses(100 + part / 1e4, [[5 + part, 3]]) for part in range(900)]
    robot.process.send_signal(signal.SIGSTOP)  # as if a scan took long
    for message in burst:
        driver.publish(message)
    robot.process.send_signal(signal.SIGCONT)
    robot.until(lambda: len(outputs) >= len(burst))
    assert "dropped scans lost to overload" not in robot.diagnosis()


def test_a_table_a_bag_and_a_topic_give_the_same_tracks_filters_included(robot, tmp_path, capsys):
    from rclpy.serialization import serialize_message

    bags = pytest.importorskip("bag_helpers")
    kinds = [(0.9, "person"), (np.nan, "person"), (0.1, "person"), (0.9, "chair"), (0.9, "person")]
    places = [[5, 3], [5, 13], [5, 23], [5, 33], [500, 0]]
    scans = [
        (time, [(*at, *kind) for at, kind in zip(points.tolist(), kinds, strict=True)])
        for time, points in noisy(lambda t: np.add(places, [t - 100, 0]), range(100, 125), 0.3)
    ]
    scans = [(time, [*rows, (0.0, 0.0, 1.0, "person")]) for time, rows in scans]
    filters = {"min_score": 0.5, "classes": "person", "max_range": 100, "position_std": 0.3}

    def message(time, rows):
        found = [msg.Detection(score=score, class_id=name) for *_, score, name in rows]
        for detection, row in zip(found, rows, strict=True):
            detection.position.x, detection.position.y = row[:2]
        return msg.DetectionArray(header=header(time), detections=found)

    def tracked(path):
        main(["track", str(path), *(f"--{k.replace('_', '-')}={v}" for k, v in filters.items())])
        return rows_of(capsys.readouterr().out)

    robot.tracker(**filters)
    driver = robot.driver(msg.DetectionArray)
    live = rows_in([robot.send(driver, message(*scan)) for scan in scans])
    assert sorted(live[live[:, 0] == 124, 3].round(-1)) == [0, 10]

    lines = [",".join(map(str, (time, *row))) for time, rows in scans for row in rows]
    (tmp_path / "table.csv").write_text("\n".join(["time,x,y,score,class", *lines]))
    assert tracked(tmp_path / "table.csv") == pytest.approx(live)
    kind = "tfot_ros/msg/DetectionArray"
    records = [
        ("/seen", scan[0], bags.STORE.deserialize_cdr(serialize_message(message(*scan)), kind))
        for scan in scans
    ]
    assert tracked(bags.write_bag(tmp_path / "bag", records)) == pytest.approx(live)


def test_overloaded_it_drops_the_oldest_counts_them_and_stays_current(robot):
    outputs, driver = robot.tracker(max_backlog=0.01), robot.driver()
    message = poses(0, np.random.default_rng(0).uniform(-1000, 1000, (500, 2)))
    for time in range(1, 101):
        message.header = header(time)
        driver.publish(message)
    robot.until(lambda: outputs and seconds(outputs[-1].header.stamp) >= 100)
    answered = len({round(seconds(output.header.stamp)) for output in outputs})
    assert answered < 100
    assert robot.diagnosis()["dropped scans lost to overload"] == str(100 - answered)


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_a_real_radar_gives_the_commands_tracks(robot, capsys, method):
    scans, _ = joyride()
    main(
        [
            "track",
            str(recording("joyride") / "detections.csv"),
            "--position-std=15",
            f"--method={method}",
        ]
    )
    expected = rows_of(capsys.readouterr().out)
    robot.tracker(position_std=15, method=method)
    driver = robot.driver()
    outputs = [robot.send(driver, poses(EPOCH + time, points)) for time, points in scans]
    assert rows_in(outputs) - [EPOCH, 0, 0, 0] == pytest.approx(expected, abs=1e-3)


def test_a_real_drivers_clouds_give_tracks(robot):
    from sensor_msgs.msg import PointCloud2

    highlevel = pytest.importorskip("rosbags.highlevel")
    with highlevel.AnyReader([recording("ti_mmwave")]) as reader:
        clouds = [bytes(data) for _, _, data in reader.messages()][:150]
    outputs = robot.tracker("--params-file", str(ROOT / "config" / "mmwave_radar.yaml"))
    driver = robot.driver(PointCloud2)
    for cloud in clouds[:60]:
        driver.publish(cloud)
        robot.pause(0.1)
    assert np.unique(rows_in(outputs)[:, 1], return_counts=True)[1].max() > 20
