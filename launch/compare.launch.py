"""The demo, with a Bernoulli filter on the same detections and a score for both."""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from tfot_ros.nodes.includer import warn_of_unknown
from tfot_ros.nodes.launching import namespace


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    warn_of_unknown(context, __file__)
    rival = {name: given[name] for name in ("scenario", "filter")}
    common = {"package": "tfot_ros", "namespace": namespace(given), "output": "screen"}
    return [
        Node(executable="bernoulli_node", parameters=[rival], **common),
        Node(executable="score_node", parameters=[{"scenario": given["scenario"]}], **common),
    ]


def generate_launch_description() -> LaunchDescription:
    demo = PythonLaunchDescriptionSource(str(Path(__file__).with_name("demo.launch.py")))
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "filter",
                default_value="extended",
                description="linear, extended, unscented or particle",
            ),
            IncludeLaunchDescription(demo, launch_arguments=[("subscribers", "2")]),
            OpaqueFunction(function=nodes),
        ]
    )
