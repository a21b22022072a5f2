"""Stamps, clocks, silence and frames."""

import importlib.util
import signal

import numpy as np
import pytest
from helpers import EPOCH, as_rows, joyride, noisy, seen_from, track_all, walker
from robot import header, ids_in, poses, rows_in, seconds


@pytest.mark.parametrize("every", [1, 10])
def test_zero_stamps_take_the_arrival_time_with_one_warning(robot, every):
    outputs, driver = robot.tracker(position_std=0.2), robot.driver()
    for scan in range(1, 42):
        robot.send(
            driver, poses(0 if scan % every == 0 else 500 + scan / 20, walker(scan / 20), "")
        )
        robot.pause(0.045)
    assert ids_in(outputs) == {1} and outputs[-1].tracks
    assert robot.log.count("WARN") == 1 and "zero stamp" in robot.log


def test_a_looping_bag_starts_afresh(robot):
    outputs, driver = robot.tracker(), robot.driver()
    stamps = np.arange(100, 110.1, 0.5).tolist()
    for stamp in stamps * 2:
        driver.publish(poses(stamp, walker(stamp)))
        robot.pause(0.02)
    robot.until(lambda: len(outputs) >= 2 * len(stamps))
    assert [seconds(output.header.stamp) for output in outputs[:42]] == stamps * 2
    assert [ids_in([outputs[index]]) for index in (20, 21, 41)] == [{1}, set(), {2}]


def test_tracks_expire_when_the_driver_falls_silent(robot):
    outputs, driver = robot.tracker(), robot.driver()
    for time in np.arange(100, 101, 0.1):
        last = robot.send(driver, poses(time, walker(time)))
    assert last.tracks
    robot.until(lambda: not outputs[-1].tracks)
    assert seconds(outputs[-1].header.stamp) >= seconds(last.header.stamp)
    robot.diagnosis(lambda report: "silent" in report["message"])


def test_simulated_time_stamps_the_scans_and_paused_it_expires_nothing(robot):
    from rosgraph_msgs.msg import Clock

    outputs = robot.tracker("-r", "/clock:=clock", use_sim_time=True, stamp_source="arrival")
    assert "/clock" in robot.diagnosis()["message"]
    clock, driver = robot.driver(Clock, "clock"), robot.driver()
    for time in np.arange(50, 51, 0.1):
        clock.publish(Clock(clock=header(time).stamp))
        robot.pause(0.1)
        robot.send(driver, poses(7777, walker(time)))
    robot.pause(1.5)
    assert outputs[-1].tracks and seconds(outputs[-1].header.stamp) == pytest.approx(50.9)
    clock.publish(Clock(clock=header(60).stamp))
    robot.until(lambda: not outputs[-1].tracks)


def test_two_sensors_one_late_keep_one_identity(robot):
    outputs = robot.tracker(
        sensors=["near", "far"], position_std=0.1, **{"far.position_std": 0.2, "far.topic": "slow"}
    )
    drivers = {"near": robot.driver(topic="near"), "far": robot.driver(topic="slow")}
    scans = [(t, "near", t, p) for t, p in noisy(walker, np.arange(100, 106, 0.1), 0.1)]
    scans += [
        (t + 0.13, "far", t, p) for t, p in noisy(walker, np.arange(100.02, 106, 0.25), 0.2, 1)
    ]
    for _, sensor, time, points in sorted(scans, key=lambda scan: scan[0]):
        robot.send(drivers[sensor], poses(time, points))
    assert ids_in(outputs) == {1} and all(output.tracks for output in outputs[8 : len(scans)])
    assert np.diff([seconds(output.header.stamp) for output in outputs]).min() >= 0
    report = robot.diagnosis()
    assert not [key for key in report if key.startswith("dropped")]
    assert float(report["far: detection rate"]) > 0.9


def test_without_tf2_a_tracking_frame_says_what_to_install(robot):
    if importlib.util.find_spec("tf2_ros"):
        pytest.skip("tf2_ros is installed")
    robot.tracker(tracking_frame="odom")
    robot.driver().publish(poses(1, [[1, 1]], "radar"))
    robot.diagnosis(lambda report: "tf2-ros-py" in report["message"])


@pytest.fixture
def place_sensor(robot):
    """Starts the tracker in the frame map, and returns a function that says where the radar is."""
    tf2_ros = pytest.importorskip("tf2_ros", reason="needs tf2_ros")

    def start(**parameters):
        broadcaster = tf2_ros.TransformBroadcaster(robot.node)
        robot.tracker(tracking_frame="map", **parameters)
        robot.until(broadcaster.pub_tf.get_subscription_count)

        def place(time, x, y, yaw):
            stamped = tf2_ros.TransformStamped(header=header(time), child_frame_id="radar")
            stamped.transform.translation.x, stamped.transform.translation.y = float(x), float(y)
            stamped.transform.rotation.z, stamped.transform.rotation.w = (
                np.sin(yaw / 2),
                np.cos(yaw / 2),
            )
            broadcaster.sendTransform(stamped)

        return place

    return start


def test_a_node_that_was_busy_finds_the_transforms_that_came_meanwhile(robot, place_sensor):
    place, driver = place_sensor(transform_timeout=0), robot.driver()
    robot.process.send_signal(signal.SIGSTOP)
    try:
        for step in range(81):
            place(100 + step / 100, 0, 0, 0)
        driver.publish(poses(100.8, [[20, 5]], "radar"))
        robot.pause(0.2)
    finally:
        robot.process.send_signal(signal.SIGCONT)
    robot.until(lambda: robot.outputs or "cannot move a scan" in robot.log)
    assert "cannot move a scan" not in robot.log


def test_a_scan_waits_for_its_transform_in_each_lap_of_a_bag(robot, place_sensor):
    import tf2_ros

    place, driver = place_sensor(broadcast_tf=True, transform_timeout=5), robot.driver()
    for lap in range(2):
        for time in range(100, 115):
            where = (time - 100, lap, 0.3 * time)
            driver.publish(poses(time, seen_from(where, np.array([[20.0, 5]])), "radar"))
            robot.pause(0.04)
            place(time, *where)
            if time == 101 and lap:  # the jump has cleared the buffer only now
                place(100, 0, lap, 30)
        robot.until(
            lambda lap=lap: (
                rows_in(robot.outputs[-1:]).tolist()[:1]
                and rows_in(robot.outputs[-1:])[0, :2].tolist() == [114, lap + 1]
            )
        )
        assert rows_in(robot.outputs[-1:])[0, 2:] == pytest.approx([20, 5], abs=1e-6)
    frames = tf2_ros.Buffer()
    tf2_ros.TransformListener(frames, robot.node)
    robot.pause(0.5)
    place(115, 0, 0, 0)
    driver.publish(poses(115, [[20, 5]], "radar"))
    robot.until(lambda: frames.can_transform("map", "track_2", tf2_ros.Time()))


def mount(robot, child, x, z=0.0, rotation=(0.0, 0.0, 0.0, 1.0)):
    """Latch a static transform from the frame map."""
    tf2_ros = pytest.importorskip("tf2_ros", reason="needs tf2_ros")
    stamped = tf2_ros.TransformStamped(header=header(0), child_frame_id=child)
    place, turn = stamped.transform.translation, stamped.transform.rotation
    place.x, place.z, (turn.x, turn.y, turn.z, turn.w) = x, z, rotation
    broadcaster = tf2_ros.StaticTransformBroadcaster(robot.node)
    broadcaster.sendTransform(stamped)
    return broadcaster


def test_static_transforms_outlive_a_loop_and_their_publisher(robot):
    broadcaster = mount(robot, "radar", x=10.0)
    outputs, driver = robot.tracker(tracking_frame="map", transform_timeout=5), robot.driver()
    for time in range(100, 110):
        robot.send(driver, poses(time, [[4, 4]], "radar"))
    robot.node.destroy_publisher(broadcaster.pub_tf)
    for time in range(100, 110):
        driver.publish(poses(time, [[4, 4]], "radar"))
    robot.until(lambda: 2 in ids_in(outputs))
    assert rows_in(outputs)[-1, 2:] == pytest.approx([14, 4])


@pytest.mark.parametrize("is_latched", [True, False])
def test_image_boxes_stand_on_the_ground_by_a_binned_cameras_info(robot, is_latched):
    from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
    from sensor_msgs.msg import CameraInfo

    vision = pytest.importorskip("vision_msgs.msg", reason="needs vision_msgs")
    mount(robot, "camera", x=0.0, z=10.0, rotation=(1.0, 0.0, 0.0, 0.0))
    info = CameraInfo(k=[100.0, 0.0, 50.0, 0.0, 100.0, 50.0, 0.0, 0.0, 1.0], binning_x=2)
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    qos = latched if is_latched else qos_profile_sensor_data
    camera = robot.node.create_publisher(CameraInfo, "camera_info", qos)
    camera.publish(info)
    robot.tracker(tracking_frame="map", transform_timeout=5)
    driver, box = robot.driver(vision.Detection2DArray), vision.Detection2D()
    box.bbox.center.position.x, box.bbox.center.position.y = 110 / 2, 40.0
    for time in range(1, 9):
        if not is_latched:
            robot.until(camera.get_subscription_count)
            camera.publish(info)
        boxes = vision.Detection2DArray(header=header(time, "camera"), detections=[box])
        output = robot.send(driver, boxes)
    assert rows_in([output])[0, 2:] == pytest.approx([6, 1]) and "WARN" not in robot.log


def test_a_foreign_clock_is_named_and_arrival_time_can_be_chosen(robot, place_sensor):
    place, driver = place_sensor(), robot.driver()

    def drive():
        for _ in range(12):
            now = robot.node.get_clock().now().nanoseconds / 1e9
            driver.publish(poses(now - 5000, [[4, 4]], "radar"))
            place(now, 1, 0, 0)
            robot.pause(0.1)

    drive()
    assert not robot.outputs and "5000.0 s behind" in robot.log
    assert robot.set("stamp_source", "arrival").successful
    drive()
    assert rows_in(robot.outputs)[-1, 2:] == pytest.approx([5, 4])


def test_a_real_radar_in_its_own_moving_frame_gives_the_fixed_frames_tracks(robot, place_sensor):
    (scans, places), outputs = joyride(), []
    # A learned shape would follow the line of sight, which the fixed frame does not tell.
    noise = {"position_std": 15, "learn_noise": False}
    place, driver = place_sensor(**noise, transform_timeout=5), robot.driver()
    for (time, points), where in zip(scans, places, strict=True):
        place(EPOCH + time, *where)
        outputs.append(robot.send(driver, poses(EPOCH + time, seen_from(where, points), "radar")))
    expected = as_rows(track_all(scans, **noise))
    assert rows_in(outputs) - [EPOCH, 0, 0, 0] == pytest.approx(expected, abs=1e-3)
