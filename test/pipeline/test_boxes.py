"""What becomes of sizes, orientations and scores on the way through."""

from dataclasses import replace

import numpy as np
import pytest
from bag_helpers import STORE, header, make, pose
from driver_helpers import placed
from scipy.spatial.transform import Rotation

from tfot_ros.core import Track, Trajectory
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.formats.bags.types import message_types
from tfot_ros.formats.messages.adapters import read_detections
from tfot_ros.formats.messages.builders import Messages
from tfot_ros.formats.messages.camera import Camera
from tfot_ros.formats.messages.obstacles import POINT, obstacle_cloud
from tfot_ros.formats.objects import VERTICAL, centre, sides
from tfot_ros.journal import Journal
from tfot_ros.pipeline.drawing import Drawing
from tfot_ros.pipeline.output import TRACK_TOPICS
from tfot_ros.pipeline.parameters import NodeConfig, Parameters
from tfot_ros.pipeline.pipeline import Pipeline

MESSAGES = Messages(message_types(STORE))
OPTICAL = Rotation.from_matrix([[0, 0, 1], [-1, 0, 0], [0, -1, 0]])
MOUNTS = {
    "level": Rotation.from_euler("z", 1.0),
    "upside down": Rotation.from_euler("xz", [np.pi, 0.3]),
    "optical": OPTICAL,
    "optical, looking down a little": Rotation.from_euler("yz", [0.5, 0.2]) * OPTICAL,
}
_, boxes_2d_message = TRACK_TOPICS["boxes_2d"]
PLACE = np.array([1.0, 2, 3])


def last_output(kind, detections, mount=None, frame="sensor", camera=None, **values):
    matrix = placed(PLACE, mount)
    values = {"position_std": 0.1, "tracking_frame": "" if mount is None else "map"} | values
    pipeline = Pipeline(Parameters.from_values(values), lambda *_: matrix, Journal(len, len))
    pipeline.inputs[""].setup.camera = None if camera is None else Camera(camera)
    for time in range(1, 12):
        message = make(kind, header=header(time, frame), detections=detections)
        pipeline.receive("", message.__msgtype__, message, 0)
        (output,) = pipeline.drain(0)
    return output


def box_3d(centre, size, turn=None, result_position=(0, 0, 0), score=0.9):
    found, result = make("vision_msgs/Detection3D"), make("vision_msgs/ObjectHypothesisWithPose")
    result.hypothesis.class_id, result.hypothesis.score = "car", score
    result.pose.pose, found.results = pose(*result_position), [result]
    found.bbox.center, found.bbox.size = pose(*centre), MESSAGES.vector(np.array(size, float))
    q = found.bbox.center.orientation
    q.x, q.y, q.z, q.w = (0, 0, 0, 0) if turn is None else turn.as_quat()
    return found


def marker_of(output, ns):
    data = Drawing().markers(output, NodeConfig(), lifetime=0)
    array = STORE.deserialize_cdr(data, "visualization_msgs/msg/MarkerArray")
    return next(marker for marker in array.markers if marker.ns == ns)


def objects_of(boxes, *arguments, **values):
    return last_output("vision_msgs/Detection3DArray", boxes, *arguments, **values).tracks


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("has_y_down", [False, True])
@pytest.mark.parametrize("mount", MOUNTS)
def test_a_box_is_the_same_in_the_world_however_the_sensor_is_mounted(
    mount, has_y_down, dimensions
):
    back, in_world = MOUNTS[mount].inv(), Rotation.from_euler("z", 0.7)
    own_axes = Rotation.from_euler("x", -np.pi / 2 * has_y_down)
    size = (4, 1.5, 2) if has_y_down else (4, 2, 1.5)
    box = box_3d(back.apply([9, 4, 0.75] - PLACE), size, back * in_world * own_axes)
    (found,) = objects_of([box], MOUNTS[mount], dimensions=dimensions)
    assert [*centre(found), *sides(found), found.yaw] == pytest.approx([9, 4, 0.75, 4, 2, 1.5, 0.7])


def test_an_unfilled_orientation_is_no_yaw_and_an_optical_frames_height_is_its_y():
    person = box_3d((0, 1, 5), (0.6, 1.8, 0.4))
    (found,) = objects_of([person], OPTICAL)
    assert found.yaw is None and sides(found) == pytest.approx((0.4, 0.6, 1.8))
    turned = box_3d((0, 1, 5), (0.6, 1.8, 0.4), Rotation.from_euler("y", 1.4))
    (found,) = objects_of([turned], frame="camera_optical_frame", dimensions=3)
    assert found.yaw is None and sides(found) == pytest.approx((0.4, 1.8, 0.6))


def test_a_box_in_pixels_beside_a_pose_in_metres_has_no_size():
    (found,) = objects_of([box_3d((60, 100, 0), (100, 200, 0), result_position=(2, 1, 0))])
    assert found.size is None and centre(found) == pytest.approx((2, 1, 0))
    (found,) = objects_of([box_3d((2, 1, 0), (1, 2, 3), result_position=(2, 1, 0))])
    assert sides(found) == pytest.approx((1, 2, 3))


def test_a_score_of_0_is_none_until_the_driver_gives_another():
    unscored = box_3d((5, 1, 0), (1, 1, 1), score=0.0)
    assert [found.score for found in objects_of([unscored])] == [None]
    assert [found.detection for found in objects_of([unscored, box_3d((9, 9, 0), (1, 1, 1))])] == [
        1
    ]


def test_boxes_on_the_ground_have_no_size_and_go_back_into_the_image_with_their_ids():
    places, boxes = [(0.0, 0.0), (10.0, 80.0), (90.0, 70.0)], []
    for u, v in places:
        boxes.append(box := make("vision_msgs/Detection2D"))
        box.bbox.center.position.x, box.bbox.center.position.y = u, v
        box.bbox.size_x, box.bbox.size_y = 10.0, 20.0
    camera = np.array([[100.0, 0, 50], [0, 100, 50], [0, 0, 1]])
    output = last_output("vision_msgs/Detection2DArray", boxes, OPTICAL, camera=camera)
    message = boxes_2d_message(MESSAGES, output)
    assert message.header.frame_id == "sensor" and len(message.detections) == 2
    for found, sent in zip(output.tracks, message.detections, strict=True):
        assert sides(found) == [0, 0, 0] and sent.id == str(found.id)
        assert sent.bbox == boxes[found.detection].bbox
        assert (centre(found)[1] > PLACE[1]) == (found.detection == 1)


def test_a_radars_strength_and_size_are_read():
    hits = [make("radar_msgs/RadarReturn", range=1.0, amplitude=7.0)]
    scan = make("radar_msgs/RadarScan", returns=hits)
    assert read_detections(scan.__msgtype__, scan).intensities.tolist() == [7]
    tracks = [make("radar_msgs/RadarTrack", size=MESSAGES.vector(np.array([4.0, 2, 1])))]
    scan = make("radar_msgs/RadarTracks", tracks=tracks)
    assert read_detections(scan.__msgtype__, scan).sizes.tolist() == [[4, 2, 1]]
    fields = [
        make("sensor_msgs/PointField", name=name, offset=4 * k, datatype=7, count=1)
        for k, name in enumerate(("x", "y", "SNR"))
    ]
    data = np.float32([1, 2, 30]).view(np.uint8)
    scan = make(
        "sensor_msgs/PointCloud2", height=1, width=1, fields=fields, point_step=12, data=data
    )
    assert read_detections(scan.__msgtype__, scan).intensities.tolist() == [30]


def test_an_obstacle_is_its_turned_box_swept_along_the_forecast_without_gaps():
    state = np.array([[10.0, 0], [0, 3]])
    line = Trajectory(0, (0, 0), state, np.eye(4))
    car = Track(7, 0, *state, np.eye(2), line, size=np.array([4.0, 2]), yaw=np.pi / 2)
    car = replace(car, _attributes={VERTICAL: [0.7, 1.4]})
    cloud = obstacle_cloud(MESSAGES, header(0, "map"), [car], 2, 1)
    points = np.frombuffer(cloud.data, POINT)
    assert set(points["id"]) == {7} and points["z"] == pytest.approx(0.7)
    now = points[points["ahead"] == 0]
    assert np.maximum(np.abs(now["x"] - 10), np.abs(now["y"]) / 2) == pytest.approx(1)
    flank = np.sort(points["y"][points["x"] > 10.999])
    assert flank[[0, -1]] == pytest.approx([-2, 8]) and np.diff(flank).max() < 0.051


def image_box(u, v, width, height, theta=0.0):
    found = make("vision_msgs/Detection2D")
    box = found.bbox
    box.center.position.x, box.center.position.y, box.center.theta = u, v, theta
    box.size_x, box.size_y = width, height
    return found


def outline(objects, width=0.0):
    """The present one, as x + iy about the centre."""
    points = np.frombuffer(
        obstacle_cloud(MESSAGES, header(0, "map"), objects, 0, width).data, POINT
    )
    return points["x"] + 1j * points["y"] - complex(*centre(objects[0])[:2])


def test_a_turned_box_is_turned_the_same_way_in_every_output():
    output = last_output("vision_msgs/Detection2DArray", [image_box(30.0, 20.0, 8.0, 2.0, 0.5)])
    (sent,), back = boxes_2d_message(MESSAGES, output).detections, np.exp(-0.5j)
    assert sent.bbox.center.theta == pytest.approx(0.5) == output.tracks[0].yaw
    corners = (Snapshot.of(0, output.tracks).outlines()[0] - [30, 20]) @ [1, 1j]
    for points in (outline(output.tracks) * back, corners * back):
        assert np.maximum(abs(points.real) / 4, abs(points.imag)) == pytest.approx(1, abs=1e-4)
    turn = marker_of(output, "boxes").pose.orientation
    assert 2 * np.arctan2(turn.z, turn.w) == pytest.approx(0.5)


def test_a_box_on_the_ground_is_as_wide_as_the_camera_saw_it_whatever_the_noise():
    camera = np.array([[500.0, 0, 320], [0, 500, 240], [0, 0, 1]])
    person = image_box(320.0, 340.0, 25.0, 100.0)  # 3 m below the camera at a depth of 10 m
    output = last_output(
        "vision_msgs/Detection2DArray", [person], OPTICAL, camera=camera, position_std=7
    )
    assert abs(outline(output.tracks, width=2)) == pytest.approx(0.5 / 2, abs=1e-4)
    assert 0.2 <= marker_of(output, "tracks").scale.x < 1


@pytest.mark.parametrize("noise", [0.02, 1.0, 7.0])
def test_an_object_of_unknown_size_is_as_wide_as_a_person_or_as_is_set(noise):
    objects = objects_of([box_3d((5, 1, 0), (0, 0, 0))], position_std=noise)
    assert abs(outline(objects)) == pytest.approx(0.3, abs=1e-4)
    assert abs(outline(objects, width=2)) == pytest.approx(1, abs=1e-4)
