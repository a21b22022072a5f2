"""Write bags with rosbags, for the tests that read them."""

import functools

import numpy as np
import pytest

pytest.importorskip("rosbags")
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tfot_ros.formats.bags import types

STORE = types.known_types()
ROS1 = get_typestore(Stores.ROS1_NOETIC)
ROS1.register(
    get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage")
)


def make(name, /, store=STORE, **fields):
    return types.make(store, name.replace("/", "/msg/"), **fields)


def header(time, frame, store=STORE):
    sec, nanosec = divmod(round(time * 1e4) * 10**5, 10**9)
    stamp = make("builtin_interfaces/Time", store, sec=sec, nanosec=nanosec)
    return make("std_msgs/Header", store, stamp=stamp, frame_id=frame)


def pose(x, y, z=0.0, store=STORE):
    return make(
        "geometry_msgs/Pose", store, position=make("geometry_msgs/Point", store, x=x, y=y, z=z)
    )


def pose_array(time, points, frame="map", store=STORE):
    poses = [pose(*point, store=store) for point in points]
    return make("geometry_msgs/PoseArray", store, header=header(time, frame, store), poses=poses)


def transforms(time, parent, child, place, rotation=None):
    x, y, z_or_yaw = place
    z, quaternion = (
        (z_or_yaw, rotation)
        if rotation
        else (0, (0, 0, np.sin(z_or_yaw / 2), np.cos(z_or_yaw / 2)))
    )
    transform = make(
        "geometry_msgs/Transform",
        translation=make("geometry_msgs/Vector3", x=x, y=y, z=z),
        rotation=make("geometry_msgs/Quaternion", **dict(zip("xyzw", quaternion, strict=True))),
    )
    stamped = make(
        "geometry_msgs/TransformStamped",
        header=header(time, parent),
        child_frame_id=child,
        transform=transform,
    )
    return make("tf2_msgs/TFMessage", transforms=[stamped])


def write_bag(path, records, storage="mcap", compress=False, foreign=()):
    """``records`` are (topic, time in s, message). Returns the bag's path.

    ``compress`` is True for chunks, or ROS 2's mode "file" or "message". Each of ``foreign`` is a
    topic, its type and its definition, and gets one message that nothing can decode.
    """
    if storage == "ros1":
        path, store = path.with_suffix(".bag"), ROS1
        writer, encode = rosbag1.Writer(path), ROS1.serialize_ros1
        if compress:
            writer.set_compression(rosbag1.Writer.CompressionFormat.LZ4)
    else:
        plugin = rosbag2.StoragePlugin[storage.upper()]
        writer, store = rosbag2.Writer(path, version=8, storage_plugin=plugin), STORE
        encode = STORE.serialize_cdr
        if compress:
            mode = rosbag2.CompressionMode["STORAGE" if compress is True else compress.upper()]
            writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
    with writer:
        for topic, kind, definition in foreign:
            added = writer.add_connection(topic, kind, msgdef=definition, rihs01="RIHS01_00")
            writer.write(added, 0, b"\0\1\0\0")
        connect = functools.cache(functools.partial(writer.add_connection, typestore=store))
        for topic, time, message in records:
            kind = message.__msgtype__
            writer.write(connect(topic, kind), round(time * 1e4) * 10**5, encode(message, kind))
    return path
