"""Look up and broadcast transforms through tf2_ros, which is loaded only when it is needed."""

from __future__ import annotations

from itertools import islice
from typing import Any

import numpy as np
import yaml
from rclpy.time import Time

from tfot_ros.core.arrays import Array
from tfot_ros.core.errors import TransformError
from tfot_ros.formats.messages import robot
from tfot_ros.formats.messages.geometry import pose_matrix, rigid_motion
from tfot_ros.nodes.base import BaseNode, queued_messages
from tfot_ros.pipeline.output import Output


def load_tf2() -> Any:
    try:
        import tf2_ros
    except ImportError:
        raise TransformError(
            "frames need tf2_ros: sudo apt install ros-$ROS_DISTRO-tf2-ros-py"
        ) from None
    return tf2_ros


class Frames:
    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._buffer: Any = None
        self._static: dict[str, Any] = {}
        self._listener: Any = None
        self._broadcaster: Any = None
        self._static_broadcaster: Any = None

    def listen(self) -> None:
        if self._buffer is None:
            self._buffer = _new_buffer(self._static)
            self._listener = load_tf2().TransformListener(self._buffer, self._node)

    def stop_listening(self) -> None:
        if self._buffer is not None:
            self._listener.unregister()
            self._buffer = self._listener = None

    def is_known(self, frame: str) -> bool:
        """Whether any received transform has this frame as its parent or child."""
        self._catch_up()
        children = yaml.load(self._buffer.all_frames_as_yaml(), yaml.BaseLoader) or {}
        return frame in children or any(each["parent"] == frame for each in children.values())

    def announce(self, frame: str) -> None:
        """Put a frame into tf, by a child at its origin. rviz2 faults a frame that tf lacks."""
        node, child = self._node, f"{frame}_tfot_anchor"
        transform = robot.transform(node.messages, node.now(), frame, child, np.zeros(3))
        self._static_broadcaster = load_tf2().StaticTransformBroadcaster(node)
        self._static_broadcaster.sendTransform(transform)

    def lookup(self, target: str, source: str, stamp: int) -> Array:
        """Never waits: the pipeline asks again."""
        self._catch_up()
        try:
            found = self._buffer.lookup_transform(target, source, Time(nanoseconds=max(stamp, 0)))
        except load_tf2().TransformException as error:
            raise TransformError(str(error)) from None
        return pose_matrix(*rigid_motion(found.transform))

    def clear(self) -> None:
        """After a jump back, tf2 would refuse the new transforms as old.

        Static ones are not sent again, and from Lyrical on ``Buffer.clear`` forgets them too. So a
        new buffer takes them over, which works alike on every distribution.
        """
        if self._buffer is not None:
            self._buffer = self._listener.buffer = _new_buffer(self._static)

    def broadcast(self, output: Output) -> None:
        if self._broadcaster is None:
            self._broadcaster = load_tf2().TransformBroadcaster(self._node)
        messages = self._node.messages
        header = messages.header(output.stamp, output.frame)
        if output.tracks:
            self._broadcaster.sendTransform([messages.transform(header, t) for t in output.tracks])

    def _catch_up(self) -> None:
        """Read the queued transforms, or a busy node would drop a scan whose transform has come."""
        self.listen()
        for subscription in (self._listener.tf_static_sub, self._listener.tf_sub):
            # Bounded, or the loop would never end if transforms came faster than they are read.
            for message in islice(queued_messages(subscription), subscription.qos_profile.depth):
                subscription.callback(message)


def _new_buffer(static: dict[str, Any]) -> Any:
    """A tf2 buffer that starts from these static transforms, and adds to them those it is given."""

    class Buffer(load_tf2().Buffer):  # type: ignore[misc]
        def set_transform_static(self, transform: Any, authority: str) -> None:
            static[transform.child_frame_id] = transform
            super().set_transform_static(transform, authority)

    buffer = Buffer()
    for transform in list(static.values()):
        buffer.set_transform_static(transform, "default_authority")
    return buffer
