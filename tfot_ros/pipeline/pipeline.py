"""From raw detections to tracks, the same for a live topic, a bag and a table."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from tfot_ros.core import Track
from tfot_ros.core.arrays import Array, identity
from tfot_ros.core.config import MAX_DETECTIONS, TrackerConfig
from tfot_ros.core.engine import Engine
from tfot_ros.core.errors import InputError, TransformError
from tfot_ros.core.status import LATE
from tfot_ros.formats.frame_names import is_named_fixed, is_named_optical
from tfot_ros.formats.messages.camera import Camera
from tfot_ros.formats.messages.stamps import SECOND, from_seconds, nanoseconds, seconds
from tfot_ros.formats.messages.topic_reader import TopicReader
from tfot_ros.formats.raw import DataKind, RawDetections
from tfot_ros.frontends.points import FrontEnd
from tfot_ros.frontends.setup import Setup
from tfot_ros.journal import Journal
from tfot_ros.pipeline.clock import ClockState, InputClock, Timing, is_abandoned
from tfot_ros.pipeline.output import Contents, Origin, Output, SensorPose
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.tracking import Tracking

Lookup = Callable[[str, str, int], Array]
"""Target frame, source frame and stamp to a 4 x 4 transform; ``TransformError`` says why not."""
Queue = deque[tuple[Timing, RawDetections]]

MAX_WAITING = MAX_DETECTIONS
"""Messages of one input: a whole scan fits, even at one detection a message."""


@dataclass
class Input:
    """One topic, or one sensor of a table."""

    setup: Setup
    reader: TopicReader
    clock: InputClock = field(default_factory=InputClock)
    waiting: Queue = field(default_factory=deque)
    """The scans that wait for their transforms."""
    held: Queue = field(default_factory=lambda: deque(maxlen=MAX_WAITING))
    """The last scan from far back: counted as late, but kept in case time has begun again."""
    is_placed_by_header: bool = False
    """Whether the last scan's own frame and stamp gave its pose, so that a viewer finds it too."""


class Pipeline:
    def __init__(
        self,
        parameters: Parameters,
        lookup: Lookup,
        journal: Journal,
        on_jump: Callable[[], None] = lambda: None,
        engine_type: type[Engine] = Engine,
    ) -> None:
        self.parameters, self._journal = parameters, journal
        self._lookup, self._on_jump = lookup, on_jump
        self.engine = engine_type(parameters.tracker, parameters.sensors)
        self.inputs = {name: self._new_input(name) for name in parameters.inputs}
        self.contents = Contents()
        self._resets = -1
        self.reset()

    def reset(self, depth_frame: str = "") -> None:
        """Start afresh; with a ``depth_frame``, in that frame and in three dimensions."""
        self.frame = depth_frame or self.parameters.node.tracking_frame.lstrip("/")
        self._keeps_depth = bool(depth_frame)
        self.engine.reset()
        self.engine.configure(self._engine_config(), self.parameters.sensors)
        self.tracking = Tracking(self.engine)
        self._resets += 1
        self.contents = Contents(self.contents.traits)
        self.newest: Timing | None = None
        """The timing of the tracked scan with the latest stamp."""
        self._sensors: dict[str, SensorPose] = {}
        for source in self.inputs.values():
            source.clock.forget_tracked()

    def configure(self, parameters: Parameters) -> None:
        before, self.parameters = self.parameters, parameters
        self.engine.configure(self._engine_config(), parameters.sensors)
        for name, source in self.inputs.items():
            source.setup.config = parameters.input(name)
            source.setup.sensor = parameters.sensor(name)
        if parameters.node.tracking_frame != before.node.tracking_frame or self.engine.time is None:
            self.reset()

    def calibrate(self, name: str, camera_info: Any) -> None:
        self.inputs[name].setup.camera = Camera.of(camera_info)

    def receive(self, name: str, type_name: str, message: Any, received: int) -> None:
        """Queue a message that arrived at ``received``, in ns on the node's or the bag's clock."""
        config, source, header = self.parameters.input(name), self.inputs[name], message.header
        own_stamp, own_frame = nanoseconds(header.stamp), header.frame_id.lstrip("/")
        stamp = received if config.stamp_source == "arrival" else own_stamp
        if not stamp and config.stamp_source == "header":
            self._journal.note("scans with a zero stamp get their arrival time", is_warning=True)
        timing, had_frame = source.clock.timing(stamp, received), source.reader.frame
        try:
            raw = source.reader.read(type_name, message, config.position_source)
        except InputError as error:
            self._refuse(seconds(timing.stamp), error)
            return
        named = own_frame or config.default_frame.lstrip("/")
        raw.time, raw.frame = seconds(timing.stamp), source.reader.frame or named
        raw.sensor = name or named  # sensors that share a topic differ by their frames
        raw.header_stamp, raw.header_frame = own_stamp, own_frame
        is_free_to_choose = not self.parameters.node.tracking_frame and len(self.inputs) == 1
        if raw.frame != named == self.frame and not had_frame and is_free_to_choose:
            self.reset()  # the scans so far could not tell their frame
        has_camera = raw.kind is DataKind.IMAGE_BOXES and self.parameters.node.tracking_frame
        if not (own_frame or source.reader.frame or has_camera):
            self._journal.note(f"scans with no frame_id get default_frame, {named!r}")
        if source.setup.sensor.is_polar and is_named_fixed(raw.frame) and raw.covariances is None:
            self._journal.note(f"polar noise takes the sensor to be at the origin of {raw.frame!r}")
        self.queue(name, timing, raw)

    def queue(self, name: str, timing: Timing, raw: RawDetections) -> None:
        """Put a scan in line for ``drain``, unless its stamp is far behind the newest."""
        source = self.inputs[name] = self.inputs.get(name) or self._new_input(name)
        max_delay = from_seconds(self.parameters.tracker.max_delay)
        source.clock.advance(timing, raw.frame, self.newest, max_delay)
        if source.clock.state in (ClockState.IN_STEP, ClockState.BEHIND):
            self._give_up_as_late(source)
        if source.clock.state is ClockState.RESTARTED:
            self._start_again(source, raw.time)
        if source.clock.state in (ClockState.FELL_BACK, ClockState.BEHIND):
            source.held.append((timing, raw))
            self._journal.count(LATE)
        else:
            source.waiting.append((timing, raw))
        if len(source.waiting) > MAX_WAITING:
            self._give_up(*source.waiting.popleft(), TransformError("too many scans are waiting"))

    def drain(self, now: int | None, may_give_up: bool = True) -> Iterator[Output]:
        """Track each scan whose transform is there, oldest first. None is the end of time."""
        blocked: set[str] = set()
        while ready := [n for n, each in self.inputs.items() if each.waiting and n not in blocked]:
            name = min(ready, key=lambda name: self.inputs[name].waiting[0][0].stamp)
            source, node = self.inputs[name], self.parameters.node
            (timing, raw), patience = source.waiting[0], node.transform_timeout * SECOND
            may_wait = not may_give_up or (
                now is not None and 0 <= now - timing.received < patience
            )
            self._choose_frame(raw)
            front_end = self.tracking.front_end(raw, source.setup, self.frame)
            try:
                front_end.locate(raw, partial(self._pose, timing.stamp), may_wait)
            except TransformError as error:
                if not node.tracking_frame and is_abandoned(self.newest, timing):
                    self.reset()  # the driver has changed its frame
                elif may_wait:
                    blocked.add(name)
                else:
                    self._give_up(*source.waiting.popleft(), error)
            else:
                yield from self._track(source, front_end, *source.waiting.popleft())

    def output(self, stamp: int, tracks: list[Track], origin: Origin | None = None) -> Output:
        engine, origin = self.engine, origin or Origin()
        of_scan = engine.detections, engine.scan_interval, engine.time or 0.0, self._resets, origin
        scene = self.contents, self.tracking.backgrounds, self.parameters.areas, self._sensors
        return Output(stamp, self.frame, tracks, *of_scan, *scene)

    def _new_input(self, name: str) -> Input:
        setup = Setup(self.parameters.input(name), self.parameters.sensor(name), self._journal)
        return Input(setup, TopicReader(self._journal.note))

    def _engine_config(self) -> TrackerConfig:
        return self.parameters.tracker.changed({"dimensions": 3} if self._keeps_depth else {})

    def _choose_frame(self, raw: RawDetections) -> None:
        """In an optical frame z is the distance, which two dimensions would drop. So the first
        scan that has one starts the tracking afresh, as a new frame does."""
        self.frame = self.frame or raw.frame
        if self.engine.config.dimensions == 3 or not is_named_optical(self.frame):
            return
        depths = raw.positions[:, 2:] if raw.kind is not DataKind.IMAGE_BOXES else np.empty(0)
        if depths.size and (raw.frame != self.frame or (np.abs(depths) > 0).any()):
            self._journal.note(
                f"{self.frame!r} is an optical frame, whose z is the depth: tracking in 3 "
                "dimensions. For tracks on the floor's plane, set tracking_frame"
            )
            self.reset(depth_frame=self.frame)

    def _pose(self, stamp: int, frame: str, delay: float) -> Array:
        return self._lookup(self.frame, frame, stamp + from_seconds(delay))

    def _track(
        self, source: Input, front_end: FrontEnd, timing: Timing, raw: RawDetections
    ) -> Iterator[Output]:
        pose, removes_background = raw.sensor_pose, source.setup.config.background == "remove"
        try:
            tracks, origin = self.tracking.step(raw, front_end, removes_background)
        except InputError as error:
            self._refuse(raw.time, error)
            return
        source.clock.note_tracked(timing, raw.frame)
        if self.newest is None or timing.stamp >= self.newest.stamp:
            self.newest = timing
        self.contents = Contents(
            self.contents.traits | front_end.traits,
            self.contents.is_in_pixels or origin.kind.is_in_pixels,
            self.contents.has_grounded or origin.kind.is_projected,
        )
        source.is_placed_by_header = raw.header_frame == raw.frame and (
            pose is None or raw.header_stamp == timing.stamp
        )
        # Pixels, and a message in a fixed frame, do not tell where their sensor is.
        is_fixed = raw.header_stamp is not None and is_named_fixed(raw.frame)
        if not (origin.kind.is_in_pixels or is_fixed):
            is_optical = origin.kind.is_projected or is_named_optical(raw.frame)
            placed = SensorPose(raw.frame, identity(4) if pose is None else pose, is_optical)
            self._sensors = self._sensors | {raw.sensor or "sensor": placed}  # outputs keep the old
        yield self.output(self.newest.stamp, tracks, origin)

    def _give_up_as_late(self, source: Input) -> None:
        if source.held:
            source.held.clear()
            self._journal.warn(
                LATE,
                "dropping scans far over max_delay late; "
                "for a sensor on a clock of its own, set stamp_source to arrival",
            )

    def _start_again(self, source: Input, time: float) -> None:
        jump = (self.engine.time or 0) - time
        self._journal.warn("jump", f"time went back by {jump:.1f} s: starting afresh")
        self._journal.take_back(LATE, len(source.held))
        for each in self.inputs.values():
            self._journal.count("scans from before a jump in time", len(each.waiting))
            each.waiting.clear()
        source.waiting.extend(source.held)
        source.held.clear()
        self.reset()
        self._on_jump()

    def _refuse(self, time: float, error: InputError) -> None:
        self._journal.drop("refused scans", f"refused the scan at {time:.3f} s: {error}")

    def _give_up(self, timing: Timing, raw: RawDetections, error: TransformError) -> None:
        text = f"cannot move a scan from frame {raw.frame!r} into {self.frame!r}: {error}"
        if abs(offset := seconds(timing.stamp - timing.received)) > 1:
            text += (
                f" Its stamp is {abs(offset):.1f} s {'ahead of' if offset > 0 else 'behind'} the "
                "clock: with such an offset, set stamp_source to arrival, or for a bag use_sim_time"
            )
        self._journal.drop("scans without a transform", text)
