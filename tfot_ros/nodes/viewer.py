"""Run rviz2 with a view that suits a node's data, once there is any.

rviz2 reads its frame and its scale only at start-up, and both are known only from the data. So the
launch files put this node before rviz2's command line, and both get the same ROS arguments.
"""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import yaml
from rclpy.logging import get_logging_directory
from std_msgs.msg import String

from tfot_ros.core.errors import TransformError
from tfot_ros.formats.frame_names import is_named_fixed
from tfot_ros.formats.messages.robot import BASE
from tfot_ros.formats.rviz import View, configuration
from tfot_ros.nodes.base import BaseNode
from tfot_ros.nodes.frames import Frames
from tfot_ros.nodes.view_topic import LATCHED, VIEW_TOPIC

POLL_PERIOD = 0.1
ENOUGH_SCANS, LEAST_WAIT, LONGEST_WAIT = 5, 2.0, 10.0
"""rviz2 opens ``LEAST_WAIT`` s after the first data if ``ENOUGH_SCANS`` have come, and else after
``LONGEST_WAIT`` s."""
DISCOVERY_TIME = 4.0
"""The least time in s from this node's start until it looks up the robot's frames in tf. Fast DDS
announces each participant every 3 s, so discovering a publisher of tf can take that long."""
ESCALATION = ((signal.SIGINT, 1.0), (signal.SIGKILL, 3.0))
"""Each signal that ends rviz2, and the wait before it in s. ros2 launch allows this node 5."""


class ViewerNode(BaseNode):
    NAME = "tfot_viewer"

    def __init__(self, arguments: Sequence[str]) -> None:
        """The name of the node whose data is to be shown, and then rviz2's command line."""
        super().__init__()
        source, self._program, *self._program_arguments = arguments
        self._frames = Frames(self)
        with contextlib.suppress(TransformError):  # without tf2_ros, the view follows nothing
            self._frames.listen()
        self._view: View | None = None
        self._scans, self._first_heard, self._started = 0, 0.0, time.monotonic()
        self._rviz: subprocess.Popen[bytes] | None = None
        topic = f"{source}/{VIEW_TOPIC}"
        self._subscription = self.create_subscription(String, topic, self._on_view, LATCHED)
        self.every(POLL_PERIOD, self._poll)
        self.journal.note(
            f"rviz2 opens once {self.resolve_topic_name(source)} has data, "
            "which gives the view its frame and its scale"
        )

    def close(self) -> None:
        """A terminal's Ctrl-C has reached rviz2 too, and a second signal would spoil its exit."""
        if self._rviz is not None:
            for number, timeout in ESCALATION:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    self._rviz.wait(timeout)
                self._rviz.send_signal(number)  # which does nothing once it has ended

    def _on_view(self, message: String) -> None:
        if self._view is None:
            self._first_heard = time.monotonic()
        self._view = View.from_json(message.data)
        self._scans += 1

    def _poll(self) -> None:
        if self._rviz is not None:
            self.is_finished = self._rviz.poll() is not None
            self.has_failed = bool(self._rviz.returncode)
        elif self._view is not None:
            wait = LEAST_WAIT if self._scans >= ENOUGH_SCANS else LONGEST_WAIT
            due = max(self._first_heard + wait, self._started + DISCOVERY_TIME)
            if self._view.is_final or time.monotonic() > due:
                try:
                    self._open(self._view)
                except OSError as error:
                    self.get_logger().error(f"cannot open rviz2: {error}")
                    self.is_finished = self.has_failed = True

    def _open(self, view: View) -> None:
        self.destroy_subscription(self._subscription)  # which spares the source its work
        with contextlib.suppress(TransformError):
            if not self._frames.is_known(view.frame):
                self._frames.announce(view.frame)
            view = view if view.is_final else self._following_the_robot(view)
        self._frames.stop_listening()
        if self.count_publishers(description := self.resolve_topic_name("robot_description")):
            view = replace(view, robot_description=description)
        # Among the logs, and not in a temporary file, since rviz2 saves a user's changes there.
        path = Path(get_logging_directory(), f"tfot_view_{time.time():.0f}_{os.getpid()}.rviz")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(yaml.safe_dump(configuration(view), sort_keys=False), encoding="utf-8")
        following = f", following {view.followed_frame!r}" if view.followed_frame else ""
        self.journal.note(f"opening rviz2 in the frame {view.frame!r}{following}: {path}")
        self._rviz = subprocess.Popen([self._program, "-d", path, *self._program_arguments])

    def _following_the_robot(self, view: View) -> View:
        """The view, made to follow base_link if tf has no sensor frame to follow, as when the
        detections come in odom. ``TransformError`` if tf lacks base_link too."""
        may_drive = bool(view.followed_frame) or is_named_fixed(view.frame)
        if not may_drive or view.kind != "ground" or self._frames.is_known(view.followed_frame):
            return view
        prefix, slash, _ = view.frame.rpartition("/")
        base = f"{prefix}{slash}{BASE}"
        position = self._frames.lookup(view.frame, base, stamp=0)[:3, 3]
        return view.following(base, position, view.reach_from(position))
