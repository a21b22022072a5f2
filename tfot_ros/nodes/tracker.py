"""tracker_node: detections in, tracks out."""

from __future__ import annotations

import functools
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from tfot_ros.core.config import longest_silence
from tfot_ros.core.errors import InputError, TransformError
from tfot_ros.formats.messages.adapters import IMAGE_TYPES
from tfot_ros.formats.messages.stamps import seconds
from tfot_ros.nodes.base import BaseNode
from tfot_ros.nodes.camera import CameraListener
from tfot_ros.nodes.diagnostics import Diagnostics
from tfot_ros.nodes.frames import Frames, load_tf2
from tfot_ros.nodes.inbox import Inbox
from tfot_ros.nodes.outputs import Outputs, marker_lifetime
from tfot_ros.pipeline.clock import Timing
from tfot_ros.pipeline.drawing import Drawing
from tfot_ros.pipeline.output import Output
from tfot_ros.pipeline.parameters import NODE_NAME, OVERRULED, Parameters, overruled, unknown_names
from tfot_ros.pipeline.pipeline import Pipeline

WATCH_PERIOD, RETRY_PERIOD, TIME_SLICE = 0.1, 0.01, 0.05
"""In s: between looks at the graph; between tries for a transform; of work without a break."""
LONGEST_SILENCE = 3.0
"""In s: a driver that replays faster than its stamps is given up after this."""


class TrackerNode(BaseNode):
    NAME = NODE_NAME

    def __init__(self) -> None:
        super().__init__()
        parameters = self._declare_parameters()
        self._frames = Frames(self)
        self._pipeline = Pipeline(parameters, self._frames.lookup, self.journal, self._on_jump)
        self._outputs = Outputs(self, parameters.node, Drawing(), self._scan_topics)
        self._outputs.sinks.append(self._broadcast)
        if not hasattr(self.messages.types, "Detection2DArray"):
            self.journal.note("there is no ~/boxes_2d or ~/boxes_3d without vision_msgs")
        self._inboxes = {
            name: Inbox(self, parameters.topic(name), self._work) for name in parameters.inputs
        }
        self._diagnostics = Diagnostics(self, self._pipeline, self._inboxes)
        self._cameras: dict[str, CameraListener] = {}
        self._output_timer: Any = None
        self._retry_timer = self.every(RETRY_PERIOD, self._work)
        self._more_work = self.create_guard_condition(self._work)
        self._is_silent = False
        self._configure(parameters)
        self.finish_declaring(self._on_change)
        self.create_service(Trigger, "~/reset", self._on_reset)
        self.every(WATCH_PERIOD, self._watch)
        self._watch()

    def close(self) -> None:
        self._outputs.close()

    def _work(self) -> None:
        """Track what has come, oldest first, and leave the executor its turn now and then."""
        pipeline, inboxes = self._pipeline, self._inboxes
        started = finished = time.monotonic()
        while True:
            sensor = min(inboxes, key=lambda name: inboxes[name].oldest)
            if mail := inboxes[sensor].take(pipeline.parameters.node.max_backlog):
                pipeline.receive(sensor, inboxes[sensor].type_name, *mail)
            for output in pipeline.drain(self.now()):
                self._is_silent = False
                self._outputs.label_image(output)
                if self._output_timer is None:
                    self._publish(output, is_hurried=any(inboxes.values()))
                self._diagnostics.processing_times.append(time.monotonic() - finished)
                finished = time.monotonic()
            if not any(inboxes.values()):
                break
            if time.monotonic() - started > TIME_SLICE:
                self._more_work.trigger()
                break
        is_waiting = any(source.waiting for source in pipeline.inputs.values())
        if is_waiting == self._retry_timer.is_canceled():
            (self._retry_timer.reset if is_waiting else self._retry_timer.cancel)()

    def _publish(self, output: Output, is_hurried: bool = False) -> None:
        last = self._outputs.last
        if last is not None and output.stamp < last.stamp:  # stamps never go back
            tracks = self._pipeline.tracking.reporter.tracks_at(seconds(last.stamp))
            output = replace(output, stamp=last.stamp, tracks=tracks)
        self._diagnostics.track_count = len(output.tracks)
        coast_time = self._pipeline.engine.config.coast_time
        lifetime = marker_lifetime(self._arrival_interval()) + coast_time
        self._outputs.publish(output, lifetime, is_hurried)

    def _broadcast(self, output: Output) -> None:
        if self._outputs.config.broadcast_tf:
            self._frames.broadcast(output)

    def _publish_present(self) -> None:
        reporter, newest = self._pipeline.tracking.reporter, self._pipeline.newest
        if newest is not None:
            present = self.now() + self._clock_offset(newest)
            tracks = [] if self._is_silent else reporter.tracks_at(seconds(present))
            self._publish(self._pipeline.output(present, tracks))

    def _clock_offset(self, scan: Timing) -> int:
        """How far the stamps' clock is ahead of the node's; 0 if latency could explain it."""
        offset, latency = scan.stamp - scan.received, max(2 * self._arrival_interval(), 1)
        return 0 if -latency < seconds(offset) < 1 else offset

    def _watch(self) -> None:
        """Find the drivers, and notice when all have fallen silent."""
        for name, inbox in self._inboxes.items():
            config = self._pipeline.parameters.inputs[name]
            inbox.connect(config.input_type)
            if inbox.type_name in IMAGE_TYPES and name not in self._cameras:
                on_info = functools.partial(self._pipeline.calibrate, name)
                self._cameras[name] = CameraListener(self, config.camera_info, on_info)
        for camera in self._cameras.values():
            camera.connect()
        self._outputs.catch_up()
        newest, engine = self._pipeline.newest, self._pipeline.engine
        if newest is None or self._is_silent or any(self._inboxes.values()):
            return
        silence, scans = seconds(self.now() - newest.received), longest_silence(engine.config)
        by_stamps = min(scans * engine.scan_interval or LONGEST_SILENCE, LONGEST_SILENCE)
        if silence > max(scans * self._arrival_interval(), by_stamps, engine.config.coast_time):
            self._is_silent = True
            # On a foreign clock, the next scan may follow the last however long the pause was.
            self._clear(newest.stamp + 1 if self._clock_offset(newest) else self.now())

    def _scan_topics(self) -> dict[str, str]:
        return {
            inbox.topic: inbox.type_name
            for name, inbox in self._inboxes.items()
            if self._pipeline.inputs[name].is_placed_by_header
        }

    def _arrival_interval(self) -> float:
        return max(inbox.cadence.interval for inbox in self._inboxes.values())

    def _clear(self, stamp: int | None = None) -> None:
        self._diagnostics.track_count = 0
        self._outputs.clear(stamp)

    def _on_jump(self) -> None:
        self._frames.clear()
        self._outputs.forget()

    def _on_reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._pipeline.reset()
        self._clear()
        self._outputs.forget()
        response.success, response.message = True, "forgot every track and all that was learned"
        return response

    def _declare_parameters(self) -> Parameters:
        strangers = unknown_names(self.given)
        self._set = {name: value for name, value in self.given.items() if name not in strangers}
        """What the user has set. A sensor's other parameters follow the shared ones."""
        self._is_following = False
        parameters, fixed = Parameters.from_values(self._set), ("sensors", "topic", "camera_info")
        for group in (parameters.tracker, parameters.node, parameters.shared_input):
            self.declare(group, fixed=fixed)
        for name, sensor in parameters.sensors.items():
            self.declare(sensor, f"{name}.")
            self.declare(parameters.inputs[name], f"{name}.", fixed)
        return parameters

    def _on_change(self, changes: Mapping[str, Any]) -> None:
        """Take all of these values, or raise ``InputError`` and take none."""
        if self._is_following:
            return
        self._configure(Parameters.from_values(self._set | dict(changes)))
        self._set |= changes
        copies = {f"{sensor}.{name}": changes[name] for sensor in self._inboxes for name in changes}
        following = copies.keys() & self.values.keys() - self._set.keys()
        self._is_following = True
        self.set_parameters([Parameter(name, value=copies[name]) for name in following])
        self._is_following = False
        for name in overruled(changes, self._set):
            self.journal.warn(name, f"{name} {OVERRULED}")

    def _configure(self, parameters: Parameters) -> None:
        config = parameters.node
        if config.broadcast_tf:
            try:
                load_tf2()
            except TransformError as error:
                raise InputError(f"broadcast_tf: {error}") from None
        if config.tracking_frame:
            try:
                self._frames.listen()
            except TransformError as error:  # scans that are in that frame already need none
                self.journal.note(str(error), is_warning=True)
        self._pipeline.configure(parameters)
        self._outputs.config = config
        if self._output_timer is not None:
            self.destroy_timer(self._output_timer)
        rate = config.output_rate and max(config.output_rate, 1e-3)
        self._output_timer = self.create_timer(1 / rate, self._publish_present) if rate else None
