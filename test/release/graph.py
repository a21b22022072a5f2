"""Start the installed nodes and launch files, and describe them as another node sees them."""

import contextlib
import os
import re
import signal
import subprocess
import time
import uuid
from pathlib import Path

import pytest

rclpy = pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("tfot_ros.msg", reason="needs the messages that colcon builds")
from ament_index_python import get_package_prefix  # noqa: E402
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402
from rclpy.parameter import parameter_value_to_python  # noqa: E402

NODES = {
    "tracker_node": "tfot_tracker",
    "simulator_node": "tfot_simulator",
    "bernoulli_node": "tfot_bernoulli",
    "score_node": "tfot_score",
}
LAUNCHED = {
    "tracker.launch.py": ["tfot_tracker"],
    "demo.launch.py": ["tfot_tracker", "tfot_simulator"],
    "compare.launch.py": list(NODES.values()),
}
ROS_OWN = re.compile("parameter|rosout|type_description|qos_overrides|/_")
"""In the names of what every node has, which differs from one distribution to the next, and of
hidden topics, which are promised to no one."""
PATIENCE = 60


class Graph(contextlib.ExitStack):
    """A namespace with an observer in it. What it starts ends with it."""

    def __init__(self, namespace=None):
        super().__init__()
        self.namespace = namespace or f"/release_{uuid.uuid4().hex[:8]}"
        context = rclpy.Context()
        context.init(args=[])
        self.callback(context.shutdown)
        self.node = rclpy.create_node("observer", namespace=self.namespace, context=context)
        self.callback(self.node.destroy_node)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.node)
        self.callback(self._executor.shutdown)

    def run(self, *command):
        process = subprocess.Popen(command, start_new_session=True)
        self.callback(process.wait, PATIENCE)
        self.callback(lambda: process.poll() is None and os.killpg(process.pid, signal.SIGINT))

    def start(self, executable, *arguments):
        path = Path(get_package_prefix("tfot_ros"), "lib", "tfot_ros", executable)
        self.run(path, "--ros-args", "-r", f"__ns:={self.namespace}", *arguments)

    def until(self, condition, patience=PATIENCE):
        """Whether the condition came true in time."""
        deadline = time.monotonic() + patience
        while not (is_met := condition()) and time.monotonic() < deadline:
            self._executor.spin_once(timeout_sec=0.05)
        return is_met

    def values(self, node):
        names = self._call(node, "list_parameters", ListParameters).result.names
        names = [name for name in names if not ROS_OWN.search(name)]
        answer = self._call(node, "get_parameters", GetParameters, names=names)
        return dict(zip(names, map(parameter_value_to_python, answer.values), strict=True))

    def parameters(self, node):
        values = self.values(node)
        answer = self._call(node, "describe_parameters", DescribeParameters, names=list(values))
        return {
            name: _parameter(value, descriptor)
            for (name, value), descriptor in zip(values.items(), answer.descriptors, strict=True)
        }

    def connections(self, node):
        found = {
            "publishes": self.node.get_publisher_names_and_types_by_node,
            "subscribes": self.node.get_subscriber_names_and_types_by_node,
            "serves": self.node.get_service_names_and_types_by_node,
        }
        return {
            role: {
                name.removeprefix(f"{self.namespace}/"): {"type": kinds[0]}
                | (self._quality(node, name) if role == "publishes" else {})
                for name, kinds in find(node, self.namespace)
                if not ROS_OWN.search(name)
            }
            for role, find in found.items()
        }

    def _quality(self, node, topic):
        for each in self.node.get_publishers_info_by_topic(topic):
            if (each.node_namespace, each.node_name) == (self.namespace, node):
                return {"reliability": each.qos_profile.reliability.name}
        return {}

    def _call(self, node, service, kind, **request):
        client = self.node.create_client(kind, f"{node}/{service}")
        assert self.until(client.service_is_ready), f"{node} did not start"
        for _ in range(PATIENCE // 2):  # an answer is lost until the server has found the client
            future = client.call_async(kind.Request(**request))
            if self.until(future.done, patience=2):
                return future.result()
        raise AssertionError(f"{node} does not answer")


def _parameter(value, descriptor):
    described = {"default": repr(value)}
    for limits in [*descriptor.integer_range, *descriptor.floating_point_range]:
        described |= {"least": limits.from_value, "most": limits.to_value}
    if descriptor.additional_constraints.startswith("One of: "):
        described["choices"] = descriptor.additional_constraints[len("One of: ") :].split(", ")
    if not descriptor.read_only:
        described["can be set"] = True
    return described


def nodes(is_complete):
    """All four with their defaults. Discovery takes a while: it waits until ``is_complete``."""
    with Graph() as graph:
        for executable in NODES:
            graph.start(executable)
        for _ in range(3):  # under load, DDS may never tell one observer of some publisher
            if is_complete(described := _observed(graph.namespace, is_complete)):
                break
        return described


def _observed(namespace, is_complete):
    with Graph(namespace) as graph:
        parameters = {node: graph.parameters(node) for node in NODES.values()}

        def described():
            return {
                executable: {"parameters": parameters[node], **graph.connections(node)}
                for executable, node in NODES.items()
            }

        graph.until(lambda: is_complete(described()), patience=15)
        return described()


def launch_file(name):
    """Its arguments, and their defaults as they reach the nodes."""
    command = ["ros2", "launch", "tfot_ros", name]
    shown = subprocess.run([*command, "--show-args"], capture_output=True, text=True, check=True)
    with Graph() as graph:
        graph.run(*command, f"namespace:={graph.namespace}", "rviz:=false")
        return {
            "arguments": re.findall(r"^ +'(\S+)':$", shown.stdout, re.MULTILINE),
            "nodes": {node: graph.values(node) for node in LAUNCHED[name]},
        }
