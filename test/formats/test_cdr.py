"""The messages that we write and read as bytes, against rosbags' and rclpy's own codecs."""

import math
from dataclasses import replace

import numpy as np
import pytest
from bag_helpers import STORE, header, make, pose_array

from tfot_ros.core import Track, Trajectory
from tfot_ros.formats.messages import cdr
from tfot_ros.formats.messages.adapters import read_detections
from tfot_ros.formats.objects import VERTICAL

FRAMES = ["", "m", "map", "odom", "base_link", "käfig"]
POSES = "geometry_msgs/msg/PoseArray"


def by_rclpy(data, kind):
    messages = pytest.importorskip("tfot_ros.msg", reason="needs colcon")
    serialization = pytest.importorskip("rclpy.serialization", reason="needs ROS 2")
    return serialization.deserialize_message(data, getattr(messages, kind))


def by_rosbags(data, kind):
    return STORE.deserialize_cdr(data, f"tfot_ros/msg/{kind}")


def some_track(identity, axes, terms):
    rng, size = np.random.default_rng(identity), axes * terms
    fit = Trajectory(7.5, (5.0, 7.25), rng.random((terms, axes)), rng.random((size, size)), 0.3)
    state = rng.random(axes), rng.random(axes), rng.random((axes, axes))
    traits = {"score": 0.7, "yaw": -1.0, "class_id": "é" * identity} if identity > 1 else {}
    return Track(identity, 8.0, *state, fit, identity == 2, 0.9, 0.8, **traits)


def xyz(point):
    return [point.x, point.y, point.z]


def assert_is(message, track):
    axes, fit = len(track.position), track.trajectory
    assert (message.id, message.coasting, message.dimensions) == (track.id, track.coasting, axes)
    assert xyz(message.position) == [*track.position, 0][:3]
    assert xyz(message.velocity) == [*track.velocity, 0][:3]
    assert list(message.covariance) == list(np.pad(track.covariance, (0, 3 - axes)).flat)
    assert (message.existence, message.detection_rate, message.agility) == (0.9, 0.8, 0.3)
    stamps = message.last_detection, message.reference_stamp, message.span
    assert [each.sec + each.nanosec / 1e9 for each in stamps] == [7.25, 7.5, 2.25]
    assert list(message.coefficients) == list(fit.coefficients.flat)
    assert list(message.coefficient_covariance) == list(fit.coefficient_covariance.flat)


@pytest.mark.parametrize("decode", [by_rclpy, by_rosbags])
@pytest.mark.parametrize(("axes", "terms", "count"), [(2, 2, 3), (3, 1, 5), (3, 3, 1), (2, 2, 0)])
@pytest.mark.parametrize("frame", FRAMES)
def test_our_messages_decode_to_what_was_given(decode, axes, terms, count, frame):
    tracks = [some_track(identity + 1, axes, terms) for identity in range(count)]
    message = decode(cdr.track_array((8_000_000_005, frame), tracks), "TrackArray")
    stamp = message.header.stamp
    assert (stamp.sec, stamp.nanosec, message.header.frame_id) == (8, 5, frame)
    for found, track in zip(message.tracks, tracks, strict=True):
        assert_is(found, track)

    box = {"size": np.array([4.0, 5, 6][:axes]), "_attributes": {VERTICAL: [3.0, 6.0]}}
    objects = [replace(track, detection=track.id - 1 or None, **box) for track in tracks]
    message = decode(cdr.object_array((8, "map"), (-1, frame), objects), "TrackedObjectArray")
    assert (message.input_header.stamp.sec, message.input_header.frame_id) == (-1, frame)
    for found, track in zip(message.objects, tracks, strict=True):
        assert_is(found.track, track)
        assert xyz(found.center) == [*track.position, 3][:3]
        assert xyz(found.size) == [4, 5, 6]
        assert (found.class_id, found.detection) == (track.class_id or "", track.id - 1 or -1)
        expected = [0.7, -1] if track.id > 1 else [math.nan] * 2
        assert [found.score, found.yaw] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("frame", FRAMES)
def test_lists_of_numbers_give_the_detections_that_their_messages_give(frame):
    names = "range", "azimuth", "elevation", "doppler_velocity", "amplitude"
    rows = np.random.default_rng(0).random((4, 5)).tolist()
    returns = [make("radar_msgs/RadarReturn", **dict(zip(names, row, strict=True))) for row in rows]
    radar = make("radar_msgs/RadarScan", header=header(1.5, frame), returns=returns)
    for message in (pose_array(1.5, [row[:3] for row in rows], frame), radar):
        kind = message.__msgtype__
        data = bytes(STORE.serialize_cdr(message, kind))
        quick, plain = cdr.records(kind, data), STORE.deserialize_cdr(data, kind)
        stamp = quick.header.stamp
        assert (stamp.sec, stamp.nanosec, quick.header.frame_id) == (1, 500_000_000, frame)
        np.testing.assert_equal(*(vars(read_detections(kind, each)) for each in (quick, plain)))


def test_anything_unusual_is_left_to_the_usual_codec():
    message = pose_array(1.0, [(1, 2), (3, 4)])
    data = bytes(STORE.serialize_cdr(message, POSES))
    spoilt = [data[:length] for length in range(len(data))]
    spoilt += [data.replace(b"map", other) for other in (b"m\0p", b"m\xffp")]
    spoilt += [data.replace(b"map\0\x02\0\0\0", b"map\0\xff\xff\xff\xff")]
    spoilt += [bytes(STORE.serialize_cdr(message, POSES, little_endian=False))]
    assert cdr.records(POSES, data) and not any(cdr.records(POSES, each) for each in spoilt)
    assert cdr.records("sensor_msgs/msg/PointCloud2", data) is None


@pytest.mark.parametrize("text", FRAMES)
def test_markers_are_the_bytes_that_rosbags_writes_and_that_rclpy_reads(text):
    points = np.arange(6.0).reshape(2, 3)
    line = cdr.Marker(
        text, 7, 4, (1, 2, 3), (0.5, 0.25, 0, 1), (4, 5, 6), (0, 1, 0, 0), points, text
    )
    gone = cdr.Marker("labels", 8, is_deleted=True)
    data = cdr.marker_array((8_000_000_005, text), 2.5, [line, gone, line])
    kind = "visualization_msgs/msg/MarkerArray"
    assert bytes(STORE.serialize_cdr(STORE.deserialize_cdr(data, kind), kind)) == data

    serialization = pytest.importorskip("rclpy.serialization", reason="needs ROS 2")
    from visualization_msgs.msg import Marker, MarkerArray

    first, deleted, last = serialization.deserialize_message(data, MarkerArray).markers
    assert first == last
    assert (deleted.ns, deleted.id, deleted.action) == ("labels", 8, Marker.DELETE)
    assert (last.header.frame_id, last.ns, last.text) == (text, text, text)
    assert (last.id, last.type, last.action) == (7, Marker.LINE_STRIP, Marker.ADD)
    assert [*xyz(last.scale), *xyz(last.pose.position)] == [1, 2, 3, 4, 5, 6]
    assert (last.pose.orientation.y, last.color.g, last.color.a) == (1, 0.25, 1)
    assert (last.lifetime.sec, last.lifetime.nanosec) == (2, 500_000_000)
    assert [xyz(point) for point in last.points] == points.tolist()
