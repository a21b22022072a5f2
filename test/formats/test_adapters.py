"""Driver messages, as real CDR bytes that rosbags has decoded."""

import struct

import numpy as np
import pytest
from bag_helpers import STORE, make, pose, pose_array
from scipy.spatial.transform import Rotation

from tfot_ros.core import SensorConfig
from tfot_ros.core.errors import InputError
from tfot_ros.formats.messages.adapters import read_detections
from tfot_ros.formats.messages.camera import Camera
from tfot_ros.formats.messages.topic_reader import TopicReader
from tfot_ros.frontends import front_end_for
from tfot_ros.frontends.setup import InputConfig, Setup
from tfot_ros.journal import Journal

CODES = {"f": 7, "d": 8, "h": 3}


def read(message, sensor_pose=None, camera=None, **settings):
    """The detections that the message's front end keeps, as it leaves them in their own frame."""
    kind, log = message.__msgtype__, []
    decoded = STORE.deserialize_cdr(STORE.serialize_cdr(message, kind), kind)
    config, journal = InputConfig(**settings), Journal(log.append, log.append)
    setup = Setup(config, SensorConfig(), journal, None if camera is None else Camera(camera))
    raw = TopicReader(journal.note).read(kind, decoded, config.position_source)
    raw.sensor_pose, frame = sensor_pose, "" if sensor_pose is None else "map"
    with np.errstate(all="ignore"):
        measurements = front_end_for(raw, frame)(setup, frame, 2).measure(raw, [])
    return raw.take(np.sort(measurements.row)), journal.dropped, log


def cloud(points, layout, step, order="<", rows=1, padding=0):
    """``layout`` gives each field's offset and struct code; ``points`` are dicts."""
    width = len(points) // rows
    data = bytearray(b"\xff" * (width * step + padding) * rows)
    for index, point in enumerate(points):
        for name, (offset, code) in layout.items():
            struct.pack_into(
                order + code, data, index * step + index // width * padding + offset, point[name]
            )
    fields = [
        make("sensor_msgs/PointField", name=n, offset=o, datatype=CODES[c], count=1)
        for n, (o, c) in layout.items()
    ]
    return make(
        "sensor_msgs/PointCloud2",
        height=rows,
        width=width,
        fields=fields,
        is_bigendian=order == ">",
        point_step=step,
        row_step=width * step + padding,
        data=np.frombuffer(data, np.uint8),
    )


XYZ = {"x": (0, "f"), "y": (4, "f"), "z": (8, "f")}


@pytest.mark.parametrize(
    ("doppler", "layout", "details"),
    [
        (None, XYZ, {"step": 12}),
        ("velocity", XYZ | {"velocity": (20, "f")}, {"step": 32}),
        (
            "range_rate",
            {"range_rate": (35, "d"), "z": (1, "h"), "y": (3, "d"), "x": (13, "f")},
            {"step": 43},
        ),
        ("radial_speed", XYZ | {"radial_speed": (12, "f")}, {"step": 44, "order": ">"}),
        ("speed", XYZ | {"speed": (40, "d")}, {"step": 48, "rows": 2, "padding": 5}),
        ("v_r", XYZ | {"v_r": (60, "f")}, {"step": 64}),
        ("v_doppler_mps", XYZ | {"v_doppler_mps": (12, "f")}, {"step": 16}),
    ],
)
def test_point_clouds_of_any_layout(doppler, layout, details):
    points = [{"x": 1.5 + k, "y": -2.0, "z": 3, doppler: 0.25 * k} for k in range(4)]
    scan, _, _ = read(cloud(points, layout, **details))
    assert scan.positions.tolist() == [[1.5 + k, -2, 3] for k in range(4)]
    assert (
        scan.range_rates is None
        if doppler is None
        else scan.range_rates.tolist() == [0, 0.25, 0.5, 0.75]
    )


@pytest.mark.filterwarnings("error")
def test_random_and_cut_off_clouds_are_read_or_refused_cleanly():
    rng, refusals = np.random.default_rng(0), 0
    for _ in range(600):
        message = cloud([{"x": 1, "y": 2, "z": 3}] * 6, XYZ, 16, rows=2)
        message.data = np.frombuffer(rng.bytes(rng.choice([96, 96, rng.integers(96)])), np.uint8)
        odd = int(rng.choice([0, 1, 13, 255, 2**31]))
        if rng.random() < 0.5:
            setattr(message, rng.choice(["height", "width", "point_step", "row_step"]), odd)
        else:
            setattr(message.fields[rng.integers(3)], rng.choice(["offset", "datatype"]), odd % 256)
        try:
            points = read_detections(message.__msgtype__, message).positions
            assert points.shape == (message.height * message.width, 3)
        except InputError as error:
            assert "cloud" in str(error)
            refusals += 1
    assert 100 < refusals < 590


def test_radar_scan():
    hit = make(
        "radar_msgs/RadarReturn",
        range=2.0,
        azimuth=np.pi / 2,
        elevation=np.pi / 6,
        doppler_velocity=-1.5,
    )
    scan, _, _ = read(make("radar_msgs/RadarScan", returns=[hit]))
    assert scan.positions[0] == pytest.approx([0, np.sqrt(3), 1], abs=1e-6)
    assert scan.range_rates.tolist() == [-1.5]


def test_radar_tracks():
    track = make(
        "radar_msgs/RadarTrack",
        position=pose(3.0, 4.0).position,
        velocity=make("geometry_msgs/Vector3", x=5.0),
        position_covariance=np.arange(1, 7, dtype=np.float32),
    )
    scan, _, _ = read(make("radar_msgs/RadarTracks", tracks=[track]))
    assert scan.covariances.tolist() == [[[1, 2, 3], [2, 4, 5], [3, 5, 6]]]
    assert scan.range_rates.tolist() == [3]


def result(name="car", score=0.9, at=(0.0, 0.0)):
    covariance = np.diag([1.0, 2, 3, 9, 9, 9]).ravel()
    return make(
        "vision_msgs/ObjectHypothesisWithPose",
        hypothesis=make("vision_msgs/ObjectHypothesis", class_id=name, score=score),
        pose=make(
            "geometry_msgs/PoseWithCovariance", pose=pose(*at), covariance=covariance * any(at)
        ),
    )


def boxes_3d(*boxes):
    found = [
        make(
            "vision_msgs/Detection3D",
            bbox=make("vision_msgs/BoundingBox3D", center=pose(*centre)),
            results=results,
        )
        for centre, *results in boxes
    ]
    return make("vision_msgs/Detection3DArray", detections=found)


def test_a_3d_detections_position_is_chosen_logged_and_can_be_set():
    in_pixels = boxes_3d([(320.0, 240.0), result(at=(1.0, 2.0))], [(100.0, 50.0), result()])
    scan, dropped, log = read(in_pixels)
    assert scan.positions.tolist() == [[1, 2, 0]] and "results[0].pose" in log[0]
    assert scan.covariances[0].diagonal().tolist() == [1, 2, 3]
    assert dropped == {"unfilled detections": 1}
    assert read(in_pixels, position_source="bbox")[0].positions[0].tolist() == [320, 240, 0]
    scan, _, log = read(boxes_3d([(5.0, 6.0), result()], [(7.0, 8.0)]))
    assert scan.positions[:, 0].tolist() == [5, 7] and "bbox" in log[0]


def test_filters_for_score_class_and_range():
    message = boxes_3d(
        [(5.0, 0.0), result("dog", 0.2), result("car", 0.8)], [(6.0, 0.0), result("dog")],
        [(7.0, 0.0), result(score=0.3)], [(1.0, 0.0), result()], [(99.0, 0.0), result()],
    )  # fmt: skip
    scan, dropped, _ = read(message, classes=["car"], min_score=0.5, min_range=2, max_range=50)
    assert scan.positions.tolist() == [[5, 0, 0]]
    assert sorted(dropped.values()) == [1, 1, 2]


def test_min_score_spares_a_detection_that_has_no_score():
    message = boxes_3d(
        [(1.0, 0.0)], [(2.0, 0.0), result("", 0.0)], [(3.0, 0.0), result("dog", 0.0)]
    )
    scan, dropped, log = read(message, min_score=0.3)
    assert scan.positions[:, 0].tolist() == [1, 2] and scan.scores is None
    assert dropped == {"detections under min_score": 1} and "have no score" in log[-1]


def boxes_2d(*boxes):
    found = [make("vision_msgs/Detection2D") for _ in boxes]
    for each, (u, v, height) in zip(found, boxes, strict=True):
        each.bbox.center.position.x, each.bbox.center.position.y, each.bbox.size_y = u, v, height
    return make("vision_msgs/Detection2DArray", detections=found)


def test_image_boxes_are_pixels_or_stand_on_the_ground():
    camera, optical = np.array([[500.0, 0, 320], [0, 500, 240], [0, 0, 1]]), np.eye(4)
    optical[:3, :3], optical[:3, 3] = (
        Rotation.from_euler("xz", [-100, -90], degrees=True).as_matrix(),
        [1, 0, 2],
    )
    ray = camera @ (np.linalg.inv(optical) @ [9, 1.5, 0, 1])[:3]
    u, v = ray[:2] / ray[2]
    assert read(boxes_2d((u, v, 40.0)))[0].positions.tolist() == [[u, v, 0]]

    scan, dropped, _ = read(
        boxes_2d((u, v - 20, 40.0), (u, 10.0, 5.0)), optical, camera, pixel_std=2
    )
    assert optical @ [*scan.positions[0], 1] == pytest.approx([9, 1.5, 0, 1])
    assert dropped == {"boxes above the horizon": 1}
    shaken = np.random.default_rng(0).normal([u, v, 0], [2, 2, 0], (2000, 3))
    sampled = np.cov((read(boxes_2d(*shaken), optical, camera)[0].positions @ optical[:2, :3].T).T)
    assert optical[:2, :3] @ scan.covariances[0] @ optical[:2, :3].T == pytest.approx(
        sampled, rel=0.15
    )


def test_ground_height_is_where_the_feet_are():
    camera, looking_down = np.diag([100.0, 100, 1]), np.diag([1.0, -1, -1, 1])
    looking_down[2, 3] = 10
    scan, _, _ = read(boxes_2d((50.0, 0.0, 0.0)), looking_down, camera, ground_height=2)
    assert looking_down @ [*scan.positions[0], 1] == pytest.approx([4, 0, 2, 1])


def test_a_cameras_binning_and_region_of_interest_move_its_pixels():
    info = make(
        "sensor_msgs/CameraInfo",
        p=np.array([800.0, 0, 640, 0, 0, 800, 480, 0, 0, 0, 1, 0]),
        binning_x=2,
        binning_y=4,
        roi=make("sensor_msgs/RegionOfInterest", x_offset=100, y_offset=200),
    )
    # The full image has this ray at (840, 880).
    assert Camera.of(info).matrix @ [0.25, 0.5, 1] == pytest.approx([740 / 2, 680 / 4, 1])
    info.width, info.height, info.roi.width, info.roi.height = 1280, 960, 1000, 600
    assert Camera.of(info).size == (500, 150)


@pytest.mark.parametrize(
    ("kind", "field", "item"),
    [
        ("tfot_ros/DetectionArray", "detections", "tfot_ros/Detection"),
        ("geometry_msgs/PoseArray", "poses", "geometry_msgs/Pose"),
        ("vision_msgs/Detection2DArray", "detections", "vision_msgs/Detection2D"),
        ("vision_msgs/Detection3DArray", "detections", "vision_msgs/Detection3D"),
        ("radar_msgs/RadarScan", "returns", "radar_msgs/RadarReturn"),
        ("radar_msgs/RadarTracks", "tracks", "radar_msgs/RadarTrack"),
        ("yolo_msgs/DetectionArray", "detections", "yolo_msgs/Detection"),
        ("zed_msgs/ObjectsStamped", "objects", "zed_msgs/Object"),
    ],
)
def test_a_default_constructed_detection_is_no_target_at_the_origin(kind, field, item):
    assert len(read(make(kind))[0].positions) == 0
    scan, dropped, _ = read(make(kind, **{field: [make(item)]}))
    assert len(scan.positions) == 0 and dropped == {"unfilled detections": 1}


def test_too_many_detections_are_refused():
    with pytest.raises(ValueError, match="limit of 5000"):
        read(pose_array(1, np.ones((5001, 2))))
