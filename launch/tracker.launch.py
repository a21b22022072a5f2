"""Start the tracker on a driver's topic. Each of its parameters is an argument too."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.conditions import IfCondition
from launch_ros.actions import Node

from tfot_ros.nodes import includer, launching
from tfot_ros.nodes.launch_actions import rviz
from tfot_ros.pipeline.parameter_files import presets
from tfot_ros.pipeline.parameters import NODE_NAME


def nodes(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    passed = includer.passed_names(context, __file__)
    parameters, warnings = launching.tracker_parameters(given, passed)
    includer.warn(warnings)
    namespace = launching.namespace(given)
    tracker = Node(
        package="tfot_ros",
        executable="tracker_node",
        namespace=namespace,
        parameters=[parameters] if parameters else [],
        remappings=[("detections", given["detections"])],
        output="screen",
    )
    viewer = rviz(
        NODE_NAME,
        namespace=namespace,
        parameters=[{name: parameters[name]} for name in parameters.keys() & {"use_sim_time"}],
        condition=IfCondition(given["rviz"]),
    )
    return [tracker, viewer]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("detections", "detections", "The driver's topic"),
        ("preset", "", f"Start from one of {', '.join(presets())}"),
        ("params_file", "", "Parameters that go over the preset's. Arguments go over both"),
        ("namespace", "", "For the tracker and its topics"),
        ("rviz", "false", "Also start rviz2, framed for the data once that has come"),
        *((name, "", declared.help) for name, declared in launching.SETTINGS.items()),
    ]
    declared = [DeclareLaunchArgument(n, default_value=v, description=d) for n, v, d in arguments]
    # In a group, so that the empty defaults do not reach what a parent includes next.
    return LaunchDescription([GroupAction([*declared, OpaqueFunction(function=nodes)])])
