"""Boxes in, and objects, boxes and obstacles out."""

import numpy as np
import pytest
from helpers import EPOCH, noisy, track_all, walker
from robot import header, msg, poses, seconds
from test_outputs import shown

from tfot_ros.convert import trajectory_from_message
from tfot_ros.core import Tracker, TrackerConfig


def people():
    """The arguments of each update: two boxes that cross, in either order, after a faint one."""
    rng = np.random.default_rng(0)
    for frame in range(30):
        order = [0, *rng.permutation([1, 2])]
        centres = np.array([[600, 50], [100 + 8 * frame, 200], [340 - 8 * frame, 220]])
        yield {
            "time": 100 + frame / 8,
            "positions": rng.normal(centres, 1)[order],
            "sizes": rng.normal([[20, 20], [40, 120], [70, 60]], 1)[order],
            "scores": np.array([0.05, 0.9, 0.7])[order],
            "classes": np.array(["kite", "person", "=1+1"])[order].tolist(),
        }


def result(vision, name, score):
    found = vision.ObjectHypothesisWithPose()
    found.hypothesis.class_id, found.hypothesis.score = name, score
    return found


def image_message(vision, scan):
    message = vision.Detection2DArray(header=header(scan["time"], "camera"))
    for centre, size, score, name in zip(*list(scan.values())[1:], strict=True):
        found = vision.Detection2D(results=[result(vision, name, score)])
        box = found.bbox
        box.center.position.x, box.center.position.y, box.size_x, box.size_y = *centre, *size
        message.detections.append(found)
    return message


def test_image_boxes_out_equal_the_librarys(robot):
    from visualization_msgs.msg import MarkerArray

    vision = pytest.importorskip("vision_msgs.msg", reason="needs vision_msgs")
    robot.tracker(min_score=0.1, end_misses=50)
    boxes = robot.listen("tfot_tracker/boxes_2d", vision.Detection2DArray)
    objects = robot.listen("tfot_tracker/objects", msg.TrackedObjectArray)
    markers = robot.listen("tfot_tracker/markers", MarkerArray)
    driver, library = robot.driver(vision.Detection2DArray), Tracker(TrackerConfig(end_misses=50))
    for count, scan in enumerate(people(), 1):
        message = image_message(vision, scan)
        robot.send(driver, message)
        robot.until(lambda count=count: len(boxes) == len(objects) == count)
        kept = {name: column[1:] for name, column in scan.items() if name != "time"}
        tracks = library.update(scan["time"], **kept)
        assert boxes[-1].header == objects[-1].input_header == message.header
        for track, found, own in zip(
            tracks, boxes[-1].detections, objects[-1].objects, strict=True
        ):
            box, guess = found.bbox, found.results[0].hypothesis
            assert (found.id, guess.class_id) == (str(track.id), track.class_id)
            sent = [box.center.position.x, box.center.position.y, box.size_x, box.size_y]
            assert [*sent, guess.score] == pytest.approx(
                [*track.position, *track.size, track.score]
            )
            assert [own.size.x, own.size.y, own.size.z] == pytest.approx([*track.size, 0])
            assert own.detection == (-1 if track.detection is None else track.detection + 1)
            assert own.class_id == track.class_id and np.isnan(own.yaw)
    assert len(tracks) == 2
    robot.until(lambda: markers[-1].markers[0].header == message.header)
    for track in tracks:
        assert shown(markers)["labels", track.id].text == f"{track.id} {track.class_id}"
        assert shown(markers)["boxes", track.id].scale.y == pytest.approx(track.size[1])


@pytest.mark.parametrize("dimensions", [2, 3])
def test_lidar_boxes_out_equal_the_librarys(robot, dimensions):
    vision = pytest.importorskip("vision_msgs.msg", reason="needs vision_msgs")
    settings = {"position_std": 0.1, "dimensions": dimensions, "end_misses": 50}
    robot.tracker(**settings)
    boxes = robot.listen("tfot_tracker/boxes_3d", vision.Detection3DArray)
    driver, library = robot.driver(vision.Detection3DArray), Tracker(TrackerConfig(**settings))
    for time, (centre,) in noisy(lambda t: [[5 + t, t, 0.8]], 1 + np.arange(12) / 8, 0.05):
        found = vision.Detection3D(results=[result(vision, "car", 0.0)])  # a score left unfilled
        place, turn, size = (
            found.bbox.center.position,
            found.bbox.center.orientation,
            found.bbox.size,
        )
        place.x, place.y, place.z, size.x, size.y, size.z = *centre, 4.0, 2.0, 1.5
        turn.z, turn.w = np.sin(0.4), np.cos(0.4)
        last = robot.send(driver, vision.Detection3DArray(header=header(time), detections=[found]))
        tracks = library.update(time, [centre], sizes=[[4, 2, 1.5]], yaws=[0.8], classes=["car"])
    robot.until(lambda: boxes and boxes[-1].header == last.header)
    (track,), (sent,) = tracks, boxes[-1].detections
    place, turn, size = sent.bbox.center.position, sent.bbox.center.orientation, sent.bbox.size
    assert [place.x, place.y, place.z] == pytest.approx([*track.position, centre[2]][:3])
    assert [size.x, size.y, size.z, turn.z] == pytest.approx([4, 2, 1.5, np.sin(0.4)])
    assert sent.id == str(track.id)


def test_a_planner_gets_the_librarys_forecast_and_obstacles_that_end_with_the_track(robot):
    from sensor_msgs.msg import PointCloud2

    robot.tracker(position_std=0.05, forecast_time=2, marker_size=0.6)
    clouds, driver = robot.listen("tfot_tracker/obstacles", PointCloud2), robot.driver()
    scans = noisy(walker, np.arange(16) / 4, 0.05)
    last = [robot.send(driver, poses(EPOCH + time, points)) for time, points in scans][-1]
    (track,), sent = track_all(scans, position_std=0.05)[-1], last.tracks[0]
    own, rebuilt, ahead = track.trajectory, trajectory_from_message(sent), 3.75 + np.arange(3)
    for name in ("position", "velocity", "covariance"):
        assert getattr(rebuilt, name)(EPOCH + ahead) == pytest.approx(getattr(own, name)(ahead))
    assert np.array(rebuilt.span) - EPOCH == pytest.approx(own.span)

    cloud = robot.until(lambda: [each for each in clouds if each.header == last.header])[0]
    assert [field.name for field in cloud.fields] == ["x", "y", "z", "ahead", "id"]
    points = np.frombuffer(cloud.data, "<f4").reshape(cloud.width, 5).astype(float)
    offsets = points[:, :2] - own.position(3.75 + points[:, 3])
    assert np.hypot(*offsets.T) == pytest.approx(0.3, abs=1e-4)
    assert (points[:, 3].min(), points[:, 3].max()) == (0, 2)
    robot.until(lambda: clouds[-1].width == 0)
    assert seconds(clouds[-1].header.stamp) >= seconds(last.header.stamp)


def test_in_a_room_markers_are_small_outlines_suit_a_person_and_none_outlasts_the_node(robot):
    from sensor_msgs.msg import PointCloud2
    from visualization_msgs.msg import MarkerArray

    robot.tracker(coast_time=100)
    clouds = robot.listen("tfot_tracker/obstacles", PointCloud2)
    markers, driver = robot.listen("tfot_tracker/markers", MarkerArray), robot.driver()
    for time, points in noisy(walker, np.arange(20) / 4, 0.1):
        last = robot.send(driver, poses(EPOCH + time, points))
    robot.until(
        lambda: markers and markers[-1].markers[0].header == last.header == clouds[-1].header
    )
    assert 0.1 < shown(markers)["tracks", 1].scale.x < 0.5
    points = np.frombuffer(clouds[-1].data, "<f4").reshape(-1, 5)
    assert np.ptp(points[points[:, 3] == 0, 0]) == pytest.approx(0.6, abs=0.01)
    robot.process.terminate()
    robot.until(lambda: clouds[-1].width == 0)
