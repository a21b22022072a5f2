"""The demo, with a Bernoulli filter on the same detections and a score for both."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node


def generate_launch_description() -> LaunchDescription:
    demo = PythonLaunchDescriptionSource(str(Path(__file__).with_name("demo.launch.py")))
    rival = {name: LaunchConfiguration(name) for name in ("scenario", "filter")}
    common = {
        "package": "tfot_ros",
        "namespace": LaunchConfiguration("namespace"),
        "output": "screen",
    }
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "filter",
                default_value="extended",
                description="linear, extended, unscented or particle",
            ),
            IncludeLaunchDescription(demo, launch_arguments=[("subscribers", "2")]),
            Node(executable="bernoulli_node", parameters=[rival], **common),
            Node(executable="score_node", **common),
        ]
    )
