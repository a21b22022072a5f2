"""What the markers show of the pipeline's outputs."""

import numpy as np
import pytest
from bag_helpers import STORE, pose_array
from driver_helpers import Player, camera_info, camera_poses, corners_of, image_boxes, placed
from scipy.spatial.transform import Rotation
from view_helpers import HEIGHT, xyz

from tfot_ros.pipeline.drawing import Drawing
from tfot_ros.pipeline.parameters import NodeConfig

DELETE = 2


def drawn(outputs, drawing=None):
    """For each output, its markers by namespace and id."""
    drawing = drawing or Drawing()
    arrays = [drawing.markers(output, NodeConfig(), lifetime=1) for output in outputs]
    decoded = [STORE.deserialize_cdr(data, "visualization_msgs/msg/MarkerArray") for data in arrays]
    return [{(each.ns, each.id): each for each in array.markers} for array in decoded]


def walkers(times, frame="radar", scale=1.0, is_seen=lambda time: True):
    """Two, which go along x at ``scale`` m/s."""
    places = [scale * np.array([[time, 2], [time, -3]][: 1 + is_seen(time)]) for time in times]
    return [pose_array(1 + time, each, frame) for time, each in zip(times, places, strict=True)]


def heading_of(marker):
    turn = marker.pose.orientation
    return Rotation.from_quat([turn.x, turn.y, turn.z, turn.w]).apply([1, 0, 0])


@pytest.mark.parametrize("rate", [10, 100])
def test_every_track_has_a_trail_of_five_seconds_with_few_points(rate):
    last = drawn(Player(position_std=0.01).play(walkers(np.arange(8 * rate + 1) / rate)))[-1]
    for id_ in (1, 2):
        trail = np.array([xyz(point) for point in last["trails", id_].points])
        assert trail[0, 0] == pytest.approx(3, abs=0.15)
        assert trail[-1].tolist() == xyz(last["tracks", id_].pose.position)
        assert np.ptp(trail[:, 1]) < 0.01
        assert 40 < len(trail) < 70


def test_a_track_that_was_hidden_comes_back_with_its_trail():
    scans = walkers(np.arange(40) / 10, is_seen=lambda time: not 2 < time < 3)
    arrays = drawn(Player(position_std=0.01).play(scans))
    (hidden,) = [id_ for id_ in (1, 2) if arrays[28]["trails", id_].action == DELETE]
    assert arrays[-1]["trails", hidden].points[0].x < 0.5


def test_a_coasting_track_is_a_ring_and_one_that_ends_is_deleted_several_times():
    scans = walkers(np.arange(100) / 10, is_seen=lambda time: time < 2)
    outputs = Player(position_std=0.01).play(scans)
    arrays = drawn(outputs)
    (lost,) = [track.id for track in outputs[20].tracks if track.coasting]
    ball, ring = arrays[19]["tracks", lost], arrays[20]["tracks", lost]
    assert (ball.type, ring.type) == (ball.SPHERE, ball.LINE_STRIP)
    assert np.linalg.norm([xyz(p) for p in ring.points], axis=1) == pytest.approx(ball.scale.x / 2)
    assert xyz(ring.pose.position) == pytest.approx([2, -3, 0], abs=0.01)
    actions = [array["tracks", lost].action for array in arrays if ("tracks", lost) in array]
    assert 10 < actions.count(DELETE) < 30
    assert ("tracks", lost) not in arrays[-1]


@pytest.mark.parametrize("scale", [1, 30, 1000])
def test_a_label_is_about_25_pixels_high_at_any_scale(scale):
    drawing = Drawing()
    scans = walkers(np.arange(30) / 10, scale=scale)
    label = drawn(Player(position_std=0.01 * scale).play(scans), drawing)[-1]["labels", 1]
    assert 18 < HEIGHT * label.scale.z / drawing.view.span < 33


def test_a_label_is_beside_its_ball_from_above_and_over_it_from_any_side():
    last = drawn(Player(position_std=0.01).play(walkers(np.arange(10) / 10)))[-1]
    ball, label = last["tracks", 1], last["labels", 1]
    _, north, up = np.subtract(xyz(label.pose.position), xyz(ball.pose.position))
    assert min(north, up) - label.scale.z / 2 >= ball.scale.x / 2


def test_in_pixels_a_label_is_over_its_box_and_there_is_no_sensor():
    boxes = [image_boxes(1 + k / 10, [(700, 200, 800, 500)], name="x" * 50) for k in range(10)]
    last = drawn(Player().play(boxes))[-1]
    label = last["labels", 1]
    assert label.pose.position.y + label.scale.z / 2 == pytest.approx(200)
    assert label.pose.position.z < 0  # the side from which a picture is seen
    assert label.text == f"1 {'x' * 37}..."
    assert ("sensors", 0) not in last


def test_each_sensor_is_drawn_where_it_is_and_as_it_looks():
    optical = camera_poses(height=0.9, pitch=0.3)[1]
    frames = {"radar": placed([1, 2, 0.5], Rotation.from_euler("z", 2.0)), "optical": optical}
    player = Player(frames, sensors=["front", "camera"], tracking_frame="odom")
    player.pipeline.calibrate("camera", camera_info())
    player.play(walkers([0]), "front")
    (last,) = drawn(player.play([image_boxes(1.1, [corners_of(4, 0, optical)])], "camera"))
    radar, radar_name, camera, camera_name = (last["sensors", id_] for id_ in range(4))
    assert (radar_name.text, camera_name.text) == ("front", "camera")
    assert xyz(radar.pose.position) == [1, 2, 0.5]
    assert heading_of(radar) == pytest.approx([np.cos(2), np.sin(2), 0])
    assert xyz(camera.pose.position) == [0, 0, 0.9]
    assert heading_of(camera) == pytest.approx([np.cos(0.3), 0, -np.sin(0.3)])


@pytest.mark.parametrize("frame", ["map", "robot1/odom"])
def test_detections_in_a_fixed_frame_put_no_sensor_at_its_origin(frame):
    assert ("sensors", 0) not in drawn(Player().play(walkers([0], frame)))[-1]
