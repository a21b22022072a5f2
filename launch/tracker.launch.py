"""Start the tracker on a driver's topic."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node, PushRosNamespace
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    def config(name: str) -> PathJoinSubstitution:
        return PathJoinSubstitution([FindPackageShare("tfot_ros"), "config", name])

    arguments = [
        ("params_file", config("tracker.yaml"), "The tracker's parameters"),
        ("detections", "detections", "The driver's topic"),
        ("namespace", "", "For the tracker and its topics"),
        ("use_sim_time", "false", "Follow /clock"),
        ("rviz", "false", "Also start rviz2"),
    ]
    clock = {"use_sim_time": LaunchConfiguration("use_sim_time")}
    tracker = Node(
        package="tfot_ros",
        executable="tracker_node",
        parameters=[LaunchConfiguration("params_file"), clock],
        remappings=[("detections", LaunchConfiguration("detections"))],
        output="screen",
    )
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        arguments=["-d", config("tracker.rviz")],
        parameters=[clock],
        condition=IfCondition(LaunchConfiguration("rviz")),
    )
    return LaunchDescription(
        [
            *(DeclareLaunchArgument(n, default_value=v, description=d) for n, v, d in arguments),
            GroupAction([PushRosNamespace(LaunchConfiguration("namespace")), tracker, rviz]),
        ]
    )
