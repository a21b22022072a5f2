import signal

import numpy as np
import pytest
from helpers import EPOCH, noisy, track_all, walker
from robot import poses, seconds

SCANS = noisy(lambda t: [[5 + t, 3 + t], [-20, t], [30, 30]][: 1 if t < 4 else 3], range(20), 0.3)


def test_every_output_agrees_with_the_library(robot):
    from nav_msgs.msg import Odometry, Path

    robot.tracker(path_length=8, forecast=3)
    path, forecast = (
        robot.listen(f"tfot_tracker/{name}", Path) for name in ("path", "predicted_path")
    )
    odometry, driver = robot.listen("tfot_tracker/odometry", Odometry), robot.driver()
    outputs = [robot.send(driver, poses(EPOCH + time, points, "dock")) for time, points in SCANS]
    robot.until(
        lambda: all(h and h[-1].header == outputs[-1].header for h in (path, forecast, odometry))
    )
    expected = track_all(SCANS)
    assert [len(output.tracks) for output in outputs] == [len(tracks) for tracks in expected]
    assert [seconds(output.header.stamp) - EPOCH for output in outputs] == list(range(20))
    assert outputs[-1].header.frame_id == "dock"

    sent, track = outputs[-1].tracks[0], expected[-1][0]
    lag = EPOCH + 21.5 - seconds(sent.reference_stamp)
    evaluated = np.polyval(np.reshape(sent.coefficients, (-1, sent.dimensions))[::-1], lag)
    assert evaluated == pytest.approx(track.trajectory.position(21.5))
    assert np.reshape(sent.covariance, (3, 3))[:2, :2] == pytest.approx(track.covariance)
    assert (seconds(sent.last_detection), sent.coasting) == (EPOCH + 19, False)
    assert seconds(sent.span) == 19 - track.trajectory.span[0]

    smoothed = track.trajectory.position(np.arange(12, 20))[:, 0]
    assert [p.pose.position.x for p in path[-1].poses] == pytest.approx(smoothed)
    assert smoothed != pytest.approx([tracks[0].position[0] for tracks in expected[-8:]], abs=0.01)
    assert forecast[-1].poses[-1].pose.position.y == pytest.approx(track.trajectory.position(22)[1])
    twist, turn = odometry[-1].twist.twist.linear, odometry[-1].pose.pose.orientation
    assert [twist.x, twist.y] == pytest.approx([np.hypot(*track.velocity), 0])
    assert 2 * np.arctan2(turn.z, turn.w) == pytest.approx(np.arctan2(*track.velocity[::-1]))
    assert turn.z**2 + turn.w**2 == pytest.approx(1)


def shown(arrays):
    """What rviz would show after these arrays, checked as rviz checks them."""
    visible = {}
    for array in arrays:
        assert len({(m.ns, m.id) for m in array.markers}) == len(array.markers)
        for marker in array.markers:
            if marker.action == marker.DELETE:
                visible.pop((marker.ns, marker.id), None)
                continue
            assert (
                marker.action == marker.ADD and marker.color.a > 0 and seconds(marker.lifetime) > 0
            )
            assert marker.scale.x > 0  # of a text, the width of a space
            assert marker.scale.z > 0 or marker.type == marker.LINE_STRIP
            assert marker.points or marker.type not in (marker.LINE_STRIP, marker.SPHERE_LIST)
            assert np.isfinite(
                [(p.x, p.y, p.z) for p in [marker.pose.position, *marker.points]]
            ).all()
            visible[marker.ns, marker.id] = marker
    return visible


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_no_marker_lingers_and_a_signal_ends_the_node_quietly(robot, stop):
    from visualization_msgs.msg import MarkerArray

    robot.tracker()
    arrays, driver = robot.listen("tfot_tracker/markers", MarkerArray), robot.driver()
    for scans, count in ((SCANS, 3), ([(t, [[5 + t, 3 + t]]) for t in range(20, 28)], 1)):
        last = [robot.send(driver, poses(100 + time, points)) for time, points in scans][-1]
        robot.until(lambda last=last: arrays and arrays[-1].markers[0].header == last.header)
        kinds = [ns for ns, _ in shown(arrays)]
        assert sorted(kinds) == sorted(
            ["detections", *["tracks", "labels", "covariances", "forecasts", "trails"] * count]
        )
    robot.process.send_signal(stop)
    robot.until(lambda: not shown(arrays))
    assert robot.process.wait(20) == 0
    assert "WARN" not in robot.log and "ERROR" not in robot.log


def test_a_fast_sensor_is_drawn_ten_times_a_second_and_at_its_last_scan(robot):
    from nav_msgs.msg import Path
    from visualization_msgs.msg import MarkerArray

    robot.tracker(position_std=0.05, end_misses=100)
    arrays, driver = robot.listen("tfot_tracker/markers", MarkerArray), robot.driver()
    paths = robot.listen("tfot_tracker/path", Path)
    outputs = [robot.send(driver, poses(100 + k / 30, walker(k / 30))) for k in range(60)]
    robot.until(lambda: paths and paths[-1].header == outputs[-1].header)
    robot.until(lambda: arrays[-1].markers[0].header == outputs[-1].header)
    assert 20 <= len(arrays) < 40
    assert len(paths[-1].poses) == sum(bool(output.tracks) for output in outputs)
    (track,), markers = outputs[-1].tracks, shown(arrays)
    assert markers["tracks", track.id].pose.position == track.position
    assert markers["forecasts", track.id].points[1].x == pytest.approx(5 + 64 / 30, abs=0.01)


def test_a_fast_sensors_path_is_smoothed_to_its_end_once_there_is_time(robot):
    from nav_msgs.msg import Path

    robot.tracker(position_std=0.1, coast_time=30)
    paths, driver = robot.listen("tfot_tracker/path", Path), robot.driver()
    scans = noisy(walker, np.arange(100) / 40, 0.1)
    for time, points in scans:
        robot.send(driver, poses(100 + time, points))
    (track,) = track_all(scans, position_std=0.1, coast_time=30)[-1]

    def is_smoothed(path):
        rows = np.array([(seconds(p.header.stamp) - 100, p.pose.position.x) for p in path.poses])
        return len(rows) > 80 and np.allclose(
            track.trajectory.position(rows[:, 0])[:, 0], rows[:, 1]
        )

    robot.until(lambda: is_smoothed(paths[-1]))


def test_fixed_rate_output_is_evaluated_at_the_present(robot):
    outputs, driver = robot.tracker(output_rate=50, position_std=0.05), robot.driver()
    start = robot.node.get_clock().now().nanoseconds / 1e9
    for _ in range(12):
        measured = round(robot.node.get_clock().now().nanoseconds / 1e9 - 0.1, 4)
        driver.publish(poses(measured, walker(measured - start)))
        robot.pause(0.25)
    tracked = [output for output in outputs if output.tracks]
    stamps = np.array([seconds(output.header.stamp) for output in tracked])
    assert len(set(stamps)) > 24 and np.diff(stamps).min() >= 0
    assert [o.tracks[0].position.x for o in tracked] == pytest.approx(5 + stamps - start, abs=0.01)
