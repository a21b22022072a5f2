"""The rest of a robot: it starts our nodes as processes, and talks to them over DDS."""

import json
import os
import signal
import subprocess
import sys
import time
import uuid

import numpy as np
import pytest

rclpy = pytest.importorskip("rclpy", reason="needs ROS 2")
msg = pytest.importorskip("tfot_ros.msg", reason="needs the messages that colcon builds")
from builtin_interfaces.msg import Time  # noqa: E402
from diagnostic_msgs.msg import DiagnosticArray  # noqa: E402
from geometry_msgs.msg import Point, Pose, PoseArray  # noqa: E402
from helpers import ROOT  # noqa: E402
from rcl_interfaces.msg import Parameter as ParameterMessage  # noqa: E402
from rcl_interfaces.srv import GetParameters, SetParameters  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402
from rclpy.parameter import Parameter  # noqa: E402
from rclpy.qos import QoSProfile, ReliabilityPolicy  # noqa: E402
from std_msgs.msg import Header  # noqa: E402

PATIENCE = 40


class Robot:
    def __init__(self, folder):
        self.namespace, self._folder = f"/test_{uuid.uuid4().hex[:8]}", folder
        self.node = rclpy.create_node("robot", namespace=self.namespace)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._processes = []

    def close(self):
        for process in self._processes:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGTERM)
            process.wait(PATIENCE)
        self._executor.shutdown()
        self.node.destroy_node()
        print(self.log)
        assert "Traceback" not in self.log

    @property
    def log(self):
        return "".join(path.read_text() for path in self._folder.glob("*.log"))

    def run(self, *command):
        with (self._folder / f"{len(self._processes)}.log").open("w") as log:
            process = subprocess.Popen(
                command, stdout=log, stderr=log, cwd=ROOT, start_new_session=True
            )
        self._processes.append(process)
        return process

    def start(self, name, *arguments, **parameters):
        command = [sys.executable, "-m", "tfot_ros.nodes", name, "--ros-args", *arguments]
        for key, value in parameters.items():
            command += ["-p", f"{key}:={json.dumps(value)}"]
        return self.run(*command, "-r", f"__ns:={self.namespace}")

    def tracker(self, *arguments, **parameters):
        """Start the tracker; return the list that its TrackArrays go into."""
        self.process = self.start("tracker_node", *arguments, **parameters)
        self.outputs = self.listen("tfot_tracker/tracks", msg.TrackArray)
        return self.outputs

    def listen(self, topic, kind, wait=True):
        heard = []
        self.node.create_subscription(kind, topic, heard.append, 1000)
        if wait:
            self.until(lambda: self.node.count_publishers(self.node.resolve_topic_name(topic)))
            self.pause(0.2)
        return heard

    def driver(self, kind=PoseArray, topic="detections", is_reliable=True):
        policy = ReliabilityPolicy.RELIABLE if is_reliable else ReliabilityPolicy.BEST_EFFORT
        publisher = self.node.create_publisher(
            kind, topic, QoSProfile(depth=1000, reliability=policy)
        )
        self.until(publisher.get_subscription_count)
        self.pause(0.3)  # the reader, too, must have found the writer
        return publisher

    def send(self, publisher, message):
        """Publish a scan, and return the tracker's answer."""
        count = len(self.outputs)
        publisher.publish(message)
        self.until(lambda: len(self.outputs) > count)
        return self.outputs[-1]

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline, "timed out"
            self._executor.spin_once(timeout_sec=0.02)
        return result

    def pause(self, seconds):
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self._executor.spin_once(timeout_sec=left)

    def call(self, service, kind, **request):
        client = self.node.create_client(kind, f"tfot_tracker/{service}")
        self.until(client.service_is_ready)
        self.pause(0.2)
        future = client.call_async(kind.Request(**request))
        self.until(future.done)
        return future.result()

    def get(self, *names):
        values = self.call("get_parameters", GetParameters, names=names).values
        messages = [ParameterMessage(name="any", value=value) for value in values]
        return [Parameter.from_parameter_msg(message).value for message in messages]

    def set(self, name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return self.call("set_parameters", SetParameters, parameters=parameters).results[0]

    def diagnosis(self, condition=lambda values: True):
        """The first new report that meets the condition, as a dict with its level and message."""
        heard = self.listen("/diagnostics", DiagnosticArray, wait=False)

        def reports():
            for status in (status for array in heard for status in array.status):
                if status.name == f"{self.namespace[1:]}/tfot_tracker: tracking":
                    values = {pair.key: pair.value for pair in status.values}
                    yield values | {"level": status.level, "message": status.message}

        return self.until(lambda: next(filter(condition, reports()), None))


def header(time, frame="map"):
    sec, nanosec = divmod(round(time * 1e4) * 10**5, 10**9)
    return Header(stamp=Time(sec=sec, nanosec=nanosec), frame_id=frame)


def poses(time, points, frame="map"):
    points = [Point(x=float(x), y=float(y)) for x, y in points]
    return PoseArray(header=header(time, frame), poses=[Pose(position=point) for point in points])


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


def ids_in(outputs):
    return {track.id for output in outputs for track in output.tracks}


def rows_in(outputs):
    """As ``helpers.as_rows``."""
    pairs = [(output, track) for output in outputs for track in output.tracks]
    return np.array([[seconds(o.header.stamp), t.id, t.position.x, t.position.y] for o, t in pairs])
