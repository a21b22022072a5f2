"""Detections in space: in an optical frame, from yolo_ros and from a ZED."""

import numpy as np
import pytest
from bag_helpers import header, make, pose, pose_array
from driver_helpers import Player, camera_info, camera_poses, corners_of, image_boxes, placed
from helpers import ids_of, noisy

from tfot_ros.formats.messages.adapters import read_detections
from tfot_ros.formats.objects import centre, sides

OPTICAL = camera_poses()[1]
TIMES = 1 + np.arange(45) / 15


def coming_closer(frame):
    scans = noisy(lambda time: [[0.3, 0.1, 6 - time]], TIMES, 0.02)
    return [pose_array(0.9, [], frame), *(pose_array(*scan, frame) for scan in scans)]


@pytest.mark.parametrize("method", ["adaptive", "paper"])
@pytest.mark.parametrize("frame", ["camera_color_optical_frame", "Optical"])
def test_in_an_optical_frame_the_depth_is_kept(frame, method):
    player = Player(method=method)
    (track,) = player.play(coming_closer(frame))[-1].tracks
    assert track.position == pytest.approx([0.3, 0.1, 6 - TIMES[-1]], abs=0.05)
    assert track.velocity == pytest.approx([0, 0, -1], abs=0.1)
    assert "tracking in 3 dimensions" in player.notes[0]


def test_a_change_of_settings_keeps_the_depth_and_the_track():
    player, messages = Player(), coming_closer("optical")
    outputs = player.play(messages[:20])
    player.pipeline.configure(player.pipeline.parameters)
    outputs += player.play(messages[20:])
    assert ids_of(output.tracks for output in outputs) == {1}
    assert len(outputs[-1].tracks[0].position) == 3


@pytest.mark.parametrize(
    ("messages", "values"),
    [
        (coming_closer("radar"), {}),
        (coming_closer("optical"), {"tracking_frame": "odom"}),
        ([pose_array(time, [[300 + time, 200]], "optical") for time in TIMES], {}),
        ([image_boxes(time, [[300 + time, 200, 350 + time, 400]]) for time in TIMES], {}),
    ],
    ids=["another frame", "on the floor", "pixels", "image boxes"],
)
def test_where_z_is_no_depth_there_are_two_dimensions(messages, values):
    (track,) = Player({"optical": OPTICAL}, **values).play(messages)[-1].tracks
    assert len(track.position) == 2


def yolo(time, places, in_space):
    """As yolo_ros: the header is the image's, and a box in space is in base_link."""
    found = []
    for x, y in places:
        found.append(each := make("yolo_msgs/Detection", class_name="person", score=0.8))
        left, top, right, bottom = corners_of(x, y, OPTICAL)
        each.bbox.center.position.x = (left + right) / 2
        each.bbox.center.position.y = (top + bottom) / 2
        each.bbox.size.x, each.bbox.size.y = right - left, bottom - top
        if in_space:
            each.bbox3d.frame_id, each.bbox3d.center = "base_link", pose(x, y, 0.85)
            each.bbox3d.size = make("geometry_msgs/Vector3", x=0.3, y=0.5, z=1.7)
    return make("yolo_msgs/DetectionArray", header=header(time, "optical"), detections=found)


def yolo_run(in_space):
    """Nobody is there at first, and one scan misses the person."""
    return [
        yolo(time, [(7 - time, 1)] * (k > 4 and k != 30), in_space) for k, time in enumerate(TIMES)
    ]


def test_yolos_image_boxes_are_pixels_or_stand_on_the_ground():
    (found,) = Player().play(yolo_run(False))[-1].tracks
    left, top, right, bottom = corners_of(7 - TIMES[-1], 1, OPTICAL)
    expected = (left + right) / 2, (top + bottom) / 2, right - left, bottom - top
    assert (*centre(found)[:2], *sides(found)[:2]) == pytest.approx(expected, abs=3)
    assert (found.class_id, found.score) == ("person", pytest.approx(0.8))
    player = Player({"optical": OPTICAL}, tracking_frame="odom")
    player.pipeline.calibrate("", camera_info())
    (track,) = player.play(yolo_run(False))[-1].tracks
    assert track.position == pytest.approx([7 - TIMES[-1], 1], abs=0.02)


@pytest.mark.parametrize(("target", "shift"), [("", 0), ("odom", 10)])
def test_yolos_boxes_in_space_are_in_their_own_frame_and_need_no_camera(target, shift):
    frames = {"base_link": placed([10, 0, 0]), "optical": OPTICAL} if target else {}
    player = Player(frames, tracking_frame=target)
    outputs = player.play(yolo_run(True))
    assert len(outputs) == len(TIMES) and player.warnings == []
    assert ids_of(output.tracks for output in outputs) == {1}
    last, (found,) = outputs[-1], outputs[-1].tracks
    assert (last.frame, last.origin.frame) == (target or "base_link", "optical")
    expected = shift + 7 - TIMES[-1], 1, 0.85, 0.3, 0.5, 1.7
    assert (*centre(found), *sides(found)) == pytest.approx(expected, abs=0.02)
    assert not (last.contents.is_in_pixels or last.contents.has_grounded)


def test_a_yolo_box_with_no_depth_is_never_taken_for_metres():
    player = Player()
    player.play([yolo(1, [(5, 1)], True)])
    assert len(player.play([yolo(1.1, [(5, 1)], False)])[0].detections) == 0
    assert player.journal.dropped == {"unfilled detections": 1}


@pytest.mark.parametrize(("classes", "count"), [("person", 1), ("0", 1), ("1,dog", 0)])
def test_a_yolo_class_is_chosen_by_its_name_or_its_number(classes, count):
    player = Player(classes=classes)
    assert len(player.play(yolo_run(True))[-1].tracks) == count
    assert ("outside classes" in player.pipeline.tracking.status().why_no_tracks) == (not count)


def zed(time, states):
    objects = [
        make(
            "zed_msgs/Object",
            label="Person",
            confidence=80.0,
            position=np.float32([7 - time, 2 * row, -0.1]),
            position_covariance=np.float32([4, 1, 0, 2, 0, 3]) / 1000,
            dimensions_3d=np.float32([0.5, 1.7, 0.3]),
            tracking_state=state,
        )
        for row, state in enumerate(states)
    ]
    return make("zed_msgs/ObjectsStamped", header=header(time, "zed_left"), objects=objects)


def test_a_zeds_objects_are_tracked_but_for_those_that_it_only_predicts():
    player = Player(min_score=0.7)
    objects = player.play(zed(time, [2, 1, 3, 0]) for time in TIMES)[-1].tracks
    assert sorted(found.detection for found in objects) == [1, 3]
    assert player.journal.dropped == {"objects that the driver only predicts": 2 * len(TIMES)}
    for found in objects:
        expected = 7 - TIMES[-1], 2 * found.detection, -0.1, 0.3, 0.5, 1.7
        assert (*centre(found), *sides(found)) == pytest.approx(expected, abs=0.01)
        assert (found.class_id, found.score) == ("Person", pytest.approx(0.8))
    raw = read_detections("zed_msgs/msg/ObjectsStamped", zed(1, [1]))
    assert raw.covariances[0] * 1000 == pytest.approx(np.array([[4, 1, 0], [1, 2, 0], [0, 0, 3]]))
