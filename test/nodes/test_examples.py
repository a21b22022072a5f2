"""Each program in examples/, as its own process."""

import sys

import numpy as np
import pytest
from helpers import ROOT
from robot import header, msg, rows_in
from test_objects import image_message, people


def start(robot, name):
    script = ROOT / "examples" / f"{name}.py"
    robot.run(sys.executable, script, "--ros-args", "-r", f"__ns:={robot.namespace}")


def test_boxes_come_back_with_identities(robot):
    vision = pytest.importorskip("vision_msgs.msg", reason="needs vision_msgs")
    start(robot, "boxes_with_ids")
    robot.outputs = robot.listen("boxes", vision.Detection2DArray)
    driver = robot.driver(vision.Detection2DArray)
    answers = [robot.send(driver, image_message(vision, scan)) for scan in people()]
    named = {(d.results[0].hypothesis.class_id, d.id) for a in answers for d in a.detections}
    assert len(named) == len({identity for _, identity in named}) == 3
    assert [len(answers[frame].detections) for frame in (5, -1)] == [2, 3]  # the faint one is late
    again = [robot.send(driver, image_message(vision, scan)) for scan in people()]  # the bag loops
    assert [len(a.detections) for a in again] == [len(a.detections) for a in answers]


def test_markers_are_converted_and_tracked(robot):
    from visualization_msgs.msg import Marker, MarkerArray

    start(robot, "convert_markers")
    robot.tracker()
    robot.until(lambda: "listening to" in robot.log)
    driver = robot.driver(MarkerArray, "markers")
    for time in range(1, 9):
        ball = Marker(header=header(time), type=Marker.SPHERE)
        label = Marker(header=header(time), type=Marker.TEXT_VIEW_FACING)
        ball.pose.position.x, label.pose.position.y = float(time), 9.0
        last = robot.send(driver, MarkerArray(markers=[Marker(action=3), ball, label]))
    assert rows_in([last]) == pytest.approx(np.array([[8, 1, 8, 0]]), abs=1e-4)


def test_the_follower_keeps_to_the_person_who_was_nearest(robot):
    from geometry_msgs.msg import Point, PointStamped

    start(robot, "follow_nearest_person")
    robot.tracker(position_std=0.05)
    goals, driver = robot.listen("goal", PointStamped), robot.driver(msg.DetectionArray)
    robot.until(lambda: robot.node.count_subscribers(f"{robot.namespace}/tfot_tracker/objects"))
    robot.pause(0.3)
    for time in np.arange(41) / 10:
        scene = [("chair", 1.0, 0.0), ("person", 0.0, -4.0), ("person", 2 + time, 1.0)]
        found = [msg.Detection(position=Point(x=x, y=y), class_id=name) for name, x, y in scene]
        last = robot.send(driver, msg.DetectionArray(header=header(9 + time), detections=found))
    robot.until(lambda: goals and goals[-1].header == last.header)
    assert [goals[-1].point.x, goals[-1].point.y] == pytest.approx([7, 1], abs=0.1)


def test_the_driver_is_tracked(robot):
    robot.tracker()
    arrays = robot.listen("tfot_tracker/objects", msg.TrackedObjectArray)
    start(robot, "publish_detections")
    robot.until(lambda: sum(bool(array.objects) for array in arrays) > 15)
    (person,) = next(array.objects for array in reversed(arrays) if array.objects)
    assert (person.class_id, person.score) == ("person", pytest.approx(0.9))
    assert person.track.velocity.y == pytest.approx(1, abs=0.3)


def test_the_sweep_has_a_ray_to_every_cell_on_the_edge_of_a_costmap(robot):
    from sensor_msgs.msg import PointCloud2

    start(robot, "costmap_sweep")
    clouds = robot.listen("sweep", PointCloud2)
    ring = np.frombuffer(robot.until(lambda: clouds)[0].data, "<f4").reshape(-1, 3)[:, :2]
    half, cell = 10.0, 0.05
    reach = np.abs(ring).max(axis=1, keepdims=True)
    assert (reach > half).all()
    ends = np.floor(np.clip(ring * half / reach, -half, half - 1e-3) / cell)
    assert len(np.unique(ends, axis=0)) == 4 * (round(2 * half / cell) - 1)
