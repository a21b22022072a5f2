"""Subscribe to a detection topic of whatever type and QoS its driver turns out to have."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from tfot_ros.core.errors import InputError
from tfot_ros.core.sensing.checks import NO_LIDAR
from tfot_ros.formats.messages import cdr
from tfot_ros.formats.messages.adapters import full_type_name
from tfot_ros.nodes.base import BaseNode, message_class, queued_messages
from tfot_ros.nodes.cadence import Cadence

DEPTH = 2000
"""The middleware drops, uncounted, what a burst brings beyond this while a scan is tracked."""
LARGEST_MESSAGE = 4_000_000
"""In bytes. No scan within the limit on detections comes near, and decoding more takes seconds."""
MOST_BYTES = 8 * LARGEST_MESSAGE
HANDOVER = 1.0
"""In s: a subscription outlives a change of QoS by this long, while the new one finds writers."""


class Inbox:
    """Messages wait here as bytes, so that those dropped under overload cost next to nothing."""

    def __init__(self, node: BaseNode, topic: str, on_mail: Callable[[], None]) -> None:
        self._node, self._name, self._on_mail = node, topic, on_mail
        self.topic = node.resolve_topic_name(topic)
        self.type_name = ""
        self.problem = ""
        """Why there is no publisher to listen to, if there is none."""
        self._subscriptions: list[Any] = []
        """The current one is the last."""
        self._is_reliable, self._subscribed_at = False, 0.0
        self._heard: set[int] = set()
        """During a handover: the hashes of the messages that only one subscription has heard."""
        self._mail: deque[tuple[int, float, bytes]] = deque()
        self._bytes = 0
        self.cadence = Cadence()

    def __len__(self) -> int:
        return len(self._mail)

    @property
    def oldest(self) -> float:
        return self._mail[0][1] if self._mail else math.inf

    def connect(self, chosen_type: str = "") -> None:
        """Follow the graph. Only a best-effort reader hears every writer, but it may lose scans,
        so the reader is reliable for as long as all writers are."""
        if len(self._subscriptions) > 1 and time.monotonic() - self._subscribed_at > HANDOVER:
            self._unsubscribe(keep=1)
            self._on_mail()
        publishers = self._node.get_publishers_info_by_topic(self.topic)
        offered = sorted({publisher.topic_type for publisher in publishers})
        self.problem = "" if offered else f"nothing publishes on {self.topic}"
        wanted = chosen_type or (self.type_name if self.type_name in offered else "")
        if not (wanted or offered):
            return
        try:
            wanted = full_type_name(wanted or offered[0])
            kind = message_class(wanted)
            if offered and wanted not in offered:
                raise InputError(f"input_type is {wanted}, but {offered[0]} is published")
        except (ImportError, InputError) as error:
            self.problem = f"cannot read {self.topic}: {error}"
            self._node.journal.warn(self.topic, self.problem)
            return
        policies = {publisher.qos_profile.reliability for publisher in publishers}
        is_reliable = policies == {ReliabilityPolicy.RELIABLE}
        if wanted != self.type_name or (offered and is_reliable != self._is_reliable):
            self._subscribe(wanted, kind, is_reliable)

    def take(self, max_backlog: float) -> tuple[Any, int] | None:
        """The oldest message that is still current, and when it arrived on the node's clock."""
        self.collect()
        while len(self._mail) > 1 and time.monotonic() - self.oldest > max_backlog:
            self._drop_oldest()
        if not self._mail:
            return None
        received, _, data = self._mail.popleft()
        self._bytes -= len(data)
        if message := cdr.records(self.type_name, data):
            return message, received
        try:
            return deserialize_message(data, self._subscriptions[-1].msg_type), received
        except (RuntimeError, ValueError, MemoryError) as error:
            self._node.journal.drop("refused scans", f"cannot decode a {self.type_name}: {error}")
            return None

    def collect(self) -> None:
        """Empty the middleware's queue, which would drop scans without counting them."""
        for subscription in self._subscriptions:
            for data in queued_messages(subscription, as_bytes=True):
                self._put(data)

    def _subscribe(self, type_name: str, kind: Any, is_reliable: bool) -> None:
        if type_name != self.type_name:
            self._unsubscribe(keep=0)
            while self._mail:
                self._drop_oldest()
        policy = ReliabilityPolicy.RELIABLE if is_reliable else ReliabilityPolicy.BEST_EFFORT
        qos = QoSProfile(depth=DEPTH, reliability=policy)
        self._subscriptions.append(
            self._node.create_subscription(kind, self._name, self._on_message, qos, raw=True)
        )
        self.type_name, self._is_reliable = type_name, is_reliable
        self._subscribed_at = time.monotonic()
        self._node.journal.note(f"listening to {self.topic}: {type_name}, {policy.name.lower()}")

    def _unsubscribe(self, keep: int) -> None:
        self.collect()
        while len(self._subscriptions) > keep:
            self._node.destroy_subscription(self._subscriptions.pop(0))
        self._heard.clear()

    def _on_message(self, data: bytes) -> None:
        self._put(data)
        self._on_mail()

    def _put(self, data: bytes) -> None:
        if len(self._subscriptions) > 1:
            self._heard ^= {key := hash(data)}
            if key not in self._heard:
                return
        self.cadence.note_arrival()
        if len(data) > LARGEST_MESSAGE:
            self._node.journal.drop(
                "refused scans",
                f"refused a message of {len(data) / 1e6:.1f} MB, over the limit of "
                f"{LARGEST_MESSAGE / 1e6:g}: {NO_LIDAR}",
            )
            return
        self._mail.append((self._node.now(), time.monotonic(), data))
        self._bytes += len(data)
        while self._bytes > MOST_BYTES:
            self._drop_oldest()

    def _drop_oldest(self) -> None:
        self._bytes -= len(self._mail.popleft()[2])
        explanation = f"{self.topic} comes faster than it is tracked: dropping the oldest scans"
        self._node.journal.drop("scans lost to overload", explanation)
