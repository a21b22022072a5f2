"""The launch actions that several launch files share."""

from __future__ import annotations

import shlex
import sys
from typing import Any

from launch.actions import Shutdown
from launch_ros.actions import Node

from tfot_ros.nodes.run import VIEWER


def essential_node(executable: str, **settings: Any) -> Node:
    """A node of this package whose exit ends the launch, so that no other waits for ever."""
    ending = Shutdown(reason=f"{executable} has ended")
    return Node(
        package="tfot_ros", executable=executable, on_exit=ending, output="screen", **settings
    )


def rviz(source: str, **settings: Any) -> Node:
    """rviz2, framed for the data of the node named ``source``. ``settings`` are ``Node``'s."""
    viewer = shlex.join([sys.executable, "-m", "tfot_ros.nodes", VIEWER, source])
    settings |= {"package": "rviz2", "executable": "rviz2", "exec_name": "rviz2"}
    return Node(prefix=viewer, output="screen", **settings)
