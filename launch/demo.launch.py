"""Start the simulator, and the tracker with the scenario's noise."""

import os
from pathlib import Path

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from tfot_ros.evaluation.scenarios import LASER_SCENES, named
from tfot_ros.formats.messages.robot import ODOM, SCAN_TOPIC
from tfot_ros.nodes.includer import warn_of_unknown
from tfot_ros.nodes.launching import namespace


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    warn_of_unknown(context, __file__)
    is_laser = given["scenario"] in LASER_SCENES
    tracker = {"topic": SCAN_TOPIC, "tracking_frame": ODOM, "method": given["method"]}
    if not is_laser:
        tracker = named(given["scenario"]).node_parameters() | {"method": given["method"]}
    playback = ("scenario", "seed", "speedup", "loop", "subscribers")
    simulator = {name: LaunchConfiguration(name) for name in playback}
    view = Path(__file__).parents[1] / "config" / ("laser.rviz" if is_laser else "tracker.rviz")
    common = {"namespace": namespace(given), "output": "screen"}
    return [
        Node(package="tfot_ros", executable="tracker_node", parameters=[tracker], **common),
        Node(
            package="tfot_ros",
            executable="simulator_node",
            parameters=[simulator],
            on_exit=Shutdown(reason="the simulator has ended"),
            **common,
        ),
        Node(
            package="rviz2",
            executable="rviz2",
            arguments=["-d", str(view)],
            condition=IfCondition(given["rviz"]),
            **common,
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    has_screen = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    can_show = bool(has_screen) and "rviz2" in get_packages_with_prefixes()
    arguments = [
        ("scenario", "linear", "As for tfot simulate"),
        ("method", "adaptive", "adaptive or paper"),
        ("seed", "0", "Of the simulator"),
        ("speedup", "5.0", "How much faster than real time"),
        ("loop", "true", "Go on with new runs; else all ends after one"),
        ("subscribers", "1", "The simulator starts once this many listen"),
        ("namespace", "", "For all nodes"),
        ("rviz", str(can_show).lower(), "Also start rviz2"),
    ]
    declared = [DeclareLaunchArgument(n, default_value=v, description=d) for n, v, d in arguments]
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])
