"""A LaserScan topic, over DDS."""

import numpy as np
import pytest
from robot import header, ids_in, msg
from sensor_msgs.msg import LaserScan
from visualization_msgs.msg import MarkerArray


def scan(step, has_moved=True):
    """A round wall at 5 m, and something 3 m away that goes round."""
    ranges = np.full(300, 5.0)
    ranges[50 + 4 * step * has_moved :][:12] = 3
    limits = {"angle_increment": 0.01, "range_min": 0.1, "range_max": 10.0}
    return LaserScan(header=header(1 + step / 10, "laser"), ranges=ranges.tolist(), **limits)


def test_a_best_effort_laser_is_tracked_and_its_background_drawn(robot):
    robot.tracker("-r", "detections:=scan", "-p", "exclude_area:=[8, 8, 9.5, 8, 9, 9]")
    objects = robot.listen("tfot_tracker/objects", msg.TrackedObjectArray)
    drawings = robot.listen("tfot_tracker/markers", MarkerArray)
    driver = robot.driver(LaserScan, "scan", is_reliable=False)
    (track,) = [robot.send(driver, scan(step)) for step in range(25)][-1].tracks
    bearing = 0.01 * (50 + 4 * 24 + 5.5)
    place = 3.1 * np.cos(bearing), 3.1 * np.sin(bearing)
    assert (track.position.x, track.position.y) == pytest.approx(place, abs=0.1)
    robot.until(lambda: len(objects) == 25 and len(drawings) > 20)
    (found,) = objects[-1].objects
    assert found.size.x == pytest.approx(0.36, abs=0.05) and 146 <= found.detection < 158
    assert {"background", "exclude_area"} <= {marker.ns for marker in drawings[-1].markers}


def test_the_diagnostics_say_that_nothing_moves_and_settings_change_while_it_runs(robot):
    robot.tracker()
    driver = robot.driver(LaserScan)
    for step in range(15):
        robot.send(driver, scan(step, has_moved=False))
    report = robot.diagnosis(lambda values: "nothing is seen to move" in values["why no tracks"])
    assert int(report["dropped background returns"]) > 1000 and not ids_in(robot.outputs)
    assert "three or more corners" in robot.set("include_area", [1.0, 2.0]).reason
    assert robot.set("include_area", [0, 0, 4, 0, 0, 8]).successful
    assert robot.set("background", "keep").successful
    assert [robot.send(driver, scan(step)) for step in range(15, 22)][-1].tracks
