"""What the nodes share: parameters that derive from settings, message types, and a journal."""

from __future__ import annotations

import array
import importlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import SimpleNamespace
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import ParameterException
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSPolicyKind
from rclpy.qos_overriding_options import QoSOverridingOptions

from tfot_ros.core.declaration import Setting, Settings, unknown_name
from tfot_ros.core.errors import InputError
from tfot_ros.formats.messages.builders import TYPE_NAMES, Messages
from tfot_ros.journal import Journal
from tfot_ros.pipeline.parameters import QOS_OVERRIDES, ROS_OWN

POLICIES = ("reliability", "durability", "history", "depth")
"""Those of a publisher that ``qos_overrides`` may set."""


def message_class(type_name: str) -> Any:
    """``ImportError`` says what to install."""
    package, _, name = type_name.split("/")
    try:
        return getattr(importlib.import_module(f"{package}.msg"), name)
    except (ImportError, AttributeError):
        if package == "tfot_ros":
            raise ImportError("tfot_ros/msg needs colcon: build this package with it") from None
        debian = f"ros-$ROS_DISTRO-{package.replace('_', '-')}"
        raise ImportError(
            f"{type_name} needs {package}: source the workspace that has it, "
            f"or sudo apt install {debian}"
        ) from None


def queued_messages(subscription: Any, as_bytes: bool = False) -> Iterator[Any]:
    """Take every message queued in the middleware. The executor takes only one at each turn."""
    while True:
        with subscription.handle:
            taken = subscription.handle.take_message(subscription.msg_type, as_bytes)
        if taken is None:
            return
        yield taken[0]


class BaseNode(Node):
    NAME: str

    def __init__(self) -> None:
        super().__init__(self.NAME, automatically_declare_parameters_from_overrides=True)
        self.is_finished = False
        self.has_failed = False
        """Whether the process is to exit with an error once the node is finished."""
        # A line each, since rclpy ties a severity to the line that logs.
        self.journal = Journal(
            lambda text: self.get_logger().info(text),
            lambda text: self.get_logger().warning(text),
        )
        self.messages = Messages(self._message_types())
        self.has_own_messages = hasattr(self.messages.types, "TrackArray")
        self.values: dict[str, Any] = {}
        """Of the declared parameters, at start-up."""
        self.given: dict[str, Any] = {}
        """Of those set at start-up, declared or not."""
        self._idle_overrides: set[str] = set()
        for key, parameter in self.get_parameters_by_prefix("").items():
            if key.startswith(QOS_OVERRIDES):  # the publisher declares it again, as read-only
                self._idle_overrides.add(key)
                self.undeclare_parameter(key)
            elif not key.startswith(ROS_OWN):
                self.given[key] = parameter.value
                self.undeclare_parameter(key)

    def declare(self, defaults: Settings, prefix: str = "", fixed: Iterable[str] = ()) -> None:
        """A parameter for each setting, with the value given at start-up or else the default."""
        for declared in defaults.declared():
            name = prefix + declared.name
            value = declared.checked(self.given.get(name, getattr(defaults, declared.name)))
            self.values[name] = value
            descriptor = _descriptor(declared, is_fixed=declared.name in fixed)
            value = (list(value) or [""]) if isinstance(value, tuple) else value
            self.declare_parameter(name, value, descriptor, ignore_override=True)

    def advertise(self, kind: Any, topic: str, depth: int) -> Any:
        """A reliable publisher, unless ``qos_overrides`` say otherwise."""
        prefix = f"{QOS_OVERRIDES}.{self.resolve_topic_name(topic)}.publisher."
        policies = [name for name in POLICIES if prefix + name in self._idle_overrides]
        self._idle_overrides -= {prefix + name for name in policies}
        options = QoSOverridingOptions([QoSPolicyKind[name.upper()] for name in policies])
        try:
            return self.create_publisher(kind, topic, depth, qos_overriding_options=options)
        except (ParameterException, AssertionError, TypeError) as error:
            raise InputError(f"{prefix}{' or '.join(policies)} is wrong: {error}") from None

    def fixed_settings(self, defaults: Any) -> Any:
        """Declare a group that cannot change while the node runs, and return its values."""
        self.declare(defaults, fixed=vars(defaults))
        return defaults.changed(defaults.picked(self.values))

    def finish_declaring(self, apply: Callable[[Mapping[str, Any]], None] | None = None) -> None:
        """Report misspelt names. ``apply`` gets the values that change, and may refuse them."""
        for name in self.given.keys() - self.values.keys():
            self.journal.note(unknown_name(name, self.values, "parameter"), is_warning=True)
        for name in sorted(self._idle_overrides):
            self.journal.note(
                f"{name} has no effect: overrides are for the {', '.join(POLICIES)} of an output, "
                "under its full name. An input follows its driver's QoS",
                is_warning=True,
            )

        def on_set(parameters: list[Parameter]) -> SetParametersResult:
            changes = {p.name: p.value for p in parameters if p.name in self.values}
            try:
                if changes and apply:
                    apply(changes)
            except InputError as error:
                return SetParametersResult(successful=False, reason=str(error))
            return SetParametersResult(successful=True)

        self.add_on_set_parameters_callback(on_set)

    def every(self, period: float, callback: Callable[[], None]) -> Any:
        """A timer that also runs while simulated time stands still."""
        return self.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def now(self) -> int:
        return self.get_clock().now().nanoseconds

    def close(self) -> None:
        """Say the last words, while publishing is still possible."""

    def _message_types(self) -> SimpleNamespace:
        types = SimpleNamespace(
            octets=lambda values: array.array("B", values.tobytes()),
            floats=lambda values: array.array("f", values.tolist()),
        )
        for name, type_name in TYPE_NAMES.items():
            try:
                setattr(types, name, message_class(type_name))
            except ImportError as error:
                if not type_name.startswith("vision_msgs"):  # the tracker alone misses those
                    self.journal.note(f"{error}; until then, standard messages alone are used")
        return types


def _descriptor(declared: Setting, is_fixed: bool) -> ParameterDescriptor:
    """Typed dynamically, so that 2 may stand for 2.0; the settings check the type."""
    unit = f" [{declared.unit}]" if declared.unit else ""
    descriptor = ParameterDescriptor(
        description=declared.help + unit, read_only=is_fixed, dynamic_typing=True
    )
    if declared.choices:
        descriptor.additional_constraints = f"One of: {', '.join(declared.choices)}"
    if declared.limits and isinstance(declared.default, int):
        low, high = map(int, declared.limits)
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
    elif declared.limits:
        least, most = map(float, declared.limits)
        descriptor.floating_point_range = [FloatingPointRange(from_value=least, to_value=most)]
    return descriptor
