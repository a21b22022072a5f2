"""Start the simulator, and the tracker with the scenario's noise."""

import os

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from tfot_ros.evaluation.scenarios import LASER_SCENES, named
from tfot_ros.formats.messages.robot import ODOM, SCAN_TOPIC
from tfot_ros.nodes.includer import warn_of_unknown
from tfot_ros.nodes.launch_actions import essential_node, rviz
from tfot_ros.nodes.launching import namespace
from tfot_ros.nodes.scene_view import scene_view


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    warn_of_unknown(context, __file__)
    scene = LASER_SCENES.get(given["scenario"]) or named(given["scenario"])
    is_laser, is_shown = given["scenario"] in LASER_SCENES, IfCondition(given["rviz"])
    tracker = {"topic": SCAN_TOPIC, "tracking_frame": ODOM} if is_laser else scene.node_parameters()
    tracker["method"] = given["method"]
    if is_shown.evaluate(context):  # the view holds whole runs, of which the tracker sees a part
        tracker["marker_size"] = scene_view(scene).marker_size
    playback = ("scenario", "seed", "speedup", "loop", "subscribers")
    simulator = {name: LaunchConfiguration(name) for name in playback}
    scope = namespace(given)
    return [
        essential_node("tracker_node", namespace=scope, parameters=[tracker]),
        essential_node("simulator_node", namespace=scope, parameters=[simulator]),
        rviz("tfot_simulator", namespace=scope, condition=is_shown),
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
