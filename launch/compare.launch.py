"""The demo, with a Bernoulli filter on the same detections and a score for both."""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from tfot_ros.evaluation.bernoulli import Model, make_filter
from tfot_ros.evaluation.scenarios import named
from tfot_ros.nodes.includer import warn_of_unknown
from tfot_ros.nodes.launch_actions import essential_node
from tfot_ros.nodes.launching import namespace


def check_rival(context: LaunchContext) -> None:
    """Before any node starts, so that the reason for a refusal is the launch's last line."""
    given = context.launch_configurations
    make_filter(given["filter"], Model(named(given.get("scenario", "linear"))))


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    warn_of_unknown(context, __file__)
    rival = {name: given[name] for name in ("scenario", "filter")}
    scope = namespace(given)
    return [
        essential_node("bernoulli_node", namespace=scope, parameters=[rival]),
        essential_node("score_node", namespace=scope, parameters=[{"scenario": given["scenario"]}]),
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
            OpaqueFunction(function=check_rival),
            IncludeLaunchDescription(demo, launch_arguments=[("subscribers", "2")]),
            OpaqueFunction(function=nodes),
        ]
    )
