"""Stand in for the driver of a camera's detector or of a radar, which sees three people for 12 s.

    python3 stand_in.py camera              publishes the scene, again and again
    python3 stand_in.py radar --bag FOLDER  writes it once as a bag, which needs rosbags

Two of them cross each other's way. The third comes up to the sensor, stops and goes away.
"""

import argparse
import itertools
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import Quaternion, TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import serialize_message
from rclpy.time import Time
from sensor_msgs.msg import CameraInfo, PointCloud2, PointField
from std_msgs.msg import Header

RATE, DURATION, PAUSE = 10, 12, 3
WAYPOINTS = [  # the time, x and y of each
    [(0, 3.0, -2.0), (12, 9.0, 3.0)],
    [(0, 5.0, 2.0), (4, 8.0, 2.0), (12, 5.0, -3.5)],
    [(0, 4.0, 2.5), (5, 1.1, 0.2), (7, 1.1, 0.2), (12, 4.0, -2.5)],
]
PICTURE, FOCAL_LENGTH, CAMERA_HEIGHT = np.array([1280, 720]), 640.0, 1.0


def people(at: float) -> np.ndarray:
    ways = [np.transpose(way) for way in WAYPOINTS]
    return np.array([[np.interp(at, times, x), np.interp(at, times, y)] for times, x, y in ways])


def camera(at: float, header: Header, rng: np.random.Generator) -> dict[str, Any]:
    """It looks along base_link's x. The detector misses one box in twenty."""
    from tf2_msgs.msg import TFMessage
    from vision_msgs.msg import Detection2D, Detection2DArray, ObjectHypothesisWithPose

    header.frame_id = "camera_optical_frame"
    mount = TransformStamped(header=Header(frame_id="base_link"), child_frame_id=header.frame_id)
    mount.transform.translation.z = CAMERA_HEIGHT
    mount.transform.rotation = Quaternion(x=-0.5, y=0.5, z=-0.5, w=0.5)
    (width, height), (u, v) = PICTURE.tolist(), PICTURE / 2
    matrix = [FOCAL_LENGTH, 0.0, u, 0.0, FOCAL_LENGTH, v, 0.0, 0.0, 1.0]
    info = CameraInfo(header=header, width=width, height=height, k=matrix)
    boxes = Detection2DArray(header=header)
    for x, y in people(at)[rng.random(3) > 0.05]:
        outline = np.array([[-y - 0.25, CAMERA_HEIGHT - 1.7], [-y + 0.25, CAMERA_HEIGHT]])
        first, last = np.clip(rng.normal(PICTURE / 2 + FOCAL_LENGTH * outline / x, 2), 0, PICTURE)
        found = Detection2D(results=[ObjectHypothesisWithPose()])
        found.results[0].hypothesis.class_id = "person"
        found.results[0].hypothesis.score = rng.uniform(0.7, 0.95)
        found.bbox.center.position.x, found.bbox.center.position.y = (first + last) / 2
        found.bbox.size_x, found.bbox.size_y = last - first
        boxes.detections.append(found)
    tree = TFMessage(transforms=[mount])
    return {"/tf_static": tree, "/camera/camera_info": info, "/camera/detections": boxes}


def radar(at: float, header: Header, rng: np.random.Generator) -> dict[str, Any]:
    """About five returns from each person, and two false ones, all with Doppler."""
    header.frame_id = "radar"
    whose = np.repeat(range(3), rng.poisson(5, 3))
    places = rng.normal(people(at)[whose], 0.12)
    velocities = (people(at + 0.01) - people(at))[whose] / 0.01
    rates = rng.normal((places * velocities).sum(axis=1) / np.hypot(*places.T), 0.15)
    false = rng.uniform([0.5, -6, 0, -2], [9, 6, 0, 2], (rng.poisson(2), 4))
    rows = np.vstack([np.column_stack([places, np.zeros(len(places)), rates]), false])
    fields = [
        PointField(name=name, offset=4 * place, datatype=PointField.FLOAT32, count=1)
        for place, name in enumerate(("x", "y", "z", "velocity"))
    ]
    cloud = PointCloud2(header=header, height=1, width=len(rows), fields=fields, point_step=16)
    cloud.row_step, cloud.data = 16 * len(rows), rows.astype("<f4").tobytes()
    return {"/radar/points": cloud}


def scans(sensor: str, start: int) -> Iterator[tuple[int, dict[str, Any]]]:
    """The stamp of each in ns, and its messages by topic."""
    rng, sense = np.random.default_rng(0), {"camera": camera, "radar": radar}[sensor]
    for count in range(RATE * DURATION):
        stamp = start + count * 10**9 // RATE
        yield stamp, sense(count / RATE, Header(stamp=Time(nanoseconds=stamp).to_msg()), rng)


def publish(sensor: str) -> None:
    node, publishers = rclpy.create_node("stand_in"), {}
    latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    for lap in itertools.count():
        for stamp, messages in scans(sensor, time.time_ns() + bool(lap) * PAUSE * 10**9):
            time.sleep(max(stamp - time.time_ns(), 0) / 1e9)
            for topic, message in messages.items():
                if topic not in publishers:
                    publishers[topic] = node.create_publisher(type(message), topic, latched)
                publishers[topic].publish(message)


def record(sensor: str, folder: str) -> None:
    try:
        from rosbags.rosbag2 import Writer
    except ImportError:
        raise SystemExit("a bag needs rosbags: docs/building.md says how to install it") from None

    with Writer(folder, version=8) as bag:
        topics = {}
        for stamp, messages in scans(sensor, 10**9):
            for topic, message in messages.items():
                if topic not in topics:  # with no definition, as Humble records
                    kind = f"{type(message).__module__.split('.')[0]}/msg/{type(message).__name__}"
                    topics[topic] = bag.add_connection(topic, kind, msgdef="", rihs01="unknown")
                bag.write(topics[topic], stamp, serialize_message(message))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sensor", choices=("camera", "radar"))
    parser.add_argument("--bag", metavar="FOLDER")
    options, _ = parser.parse_known_args()  # the rest is for ROS
    if options.bag and Path(options.bag).exists():
        parser.error(f"{options.bag} exists already")
    rclpy.init()
    try:
        record(options.sensor, options.bag) if options.bag else publish(options.sensor)
    except KeyboardInterrupt:
        pass
    except Exception:
        if rclpy.ok():  # else a signal has ended ROS, in the middle of whatever used it
            raise
