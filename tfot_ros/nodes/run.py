"""Start a node, spin it, and stop quietly on SIGINT or SIGTERM."""

from __future__ import annotations

import importlib
import os
import signal
import sys
import traceback
from pathlib import Path

from tfot_ros.core.errors import InputError

NODES = {
    "tracker_node": ("tracker", "TrackerNode"),
    "simulator_node": ("simulator", "SimulatorNode"),
    "bernoulli_node": ("bernoulli", "BernoulliNode"),
    "score_node": ("score", "ScoreNode"),
}
VIEWER = "_viewer"
"""The node that the launch files put before rviz2. It has no executable."""
NO_ROS = "ROS 2 is not available: source its setup file, or install this package's ros extra"


def main(argv: list[str] | None = None) -> int:
    """Run the node that ``argv[0]`` is named after."""
    argv = sys.argv if argv is None else argv
    signals: list[int] = []
    # Before the slow imports; and not rclpy's handlers, which leave no time for a last message.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    # The matrices are tiny: more threads would only spin on the robot's other cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if (name := Path(argv[0]).name if argv else "") not in (*NODES, VIEWER):
        return _fail(f"name a node to run: {', '.join(NODES)}")
    try:
        import rclpy
        from rclpy.executors import SingleThreadedExecutor
        from rclpy.signals import SignalHandlerOptions
    except ImportError as error:
        return _fail(f"{NO_ROS} ({error})")

    from tfot_ros.nodes.arguments import mended_arguments

    module, class_name = NODES.get(name, ("viewer", "ViewerNode"))
    node_class = getattr(importlib.import_module(f"tfot_ros.nodes.{module}"), class_name)
    try:
        with mended_arguments(argv, node_class.NAME) as (arguments, warnings):
            rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        node = node_class(argv[1:]) if name == VIEWER else node_class()
    except (InputError, RuntimeError, OSError) as error:
        return _fail(f"{name}: {error}")
    for warning in warnings:
        node.journal.note(warning, is_warning=True)
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    while not (signals or node.is_finished):
        try:
            executor.spin_once(timeout_sec=0.2)
        except Exception as error:  # a robot is better served by the next scan than by a crash
            if not rclpy.ok():
                raise
            node.journal.drop(
                f"callbacks that raised {type(error).__name__}", traceback.format_exc()
            )
    node.close()
    executor.shutdown()
    node.destroy_node()
    rclpy.shutdown()
    # ros2 launch follows the terminal's signal with its own.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    return int(node.has_failed and not signals)


def _fail(reason: str) -> int:
    print(reason, file=sys.stderr)
    return 2
