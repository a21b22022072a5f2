"""From raw detections to tracks, the same for a live topic, a bag and a table."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from tfot_ros.core import Track, Tracker
from tfot_ros.core.arrays import Array, identity
from tfot_ros.core.config import MAX_DETECTIONS
from tfot_ros.core.errors import InputError, TransformError
from tfot_ros.core.status import LATE
from tfot_ros.formats.frame_names import is_named_fixed, is_named_optical
from tfot_ros.formats.messages.adapters import CLOUD_TYPES, RADAR_TRACKS_TYPE
from tfot_ros.formats.messages.camera import Camera
from tfot_ros.formats.messages.stamps import SECOND, from_seconds, nanoseconds, seconds
from tfot_ros.formats.messages.topic_reader import TopicReader
from tfot_ros.pipeline.arrival import Arrival
from tfot_ros.pipeline.clock import ClockState, InputClock, Timing, is_abandoned
from tfot_ros.pipeline.journal import Journal
from tfot_ros.pipeline.output import Contents, Origin, Output, SensorPose
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.poses import Lookup, Poses
from tfot_ros.pipeline.selection import Selector
from tfot_ros.pipeline.tracking import Tracking

MAX_WAITING = MAX_DETECTIONS
"""Messages of one input: a whole scan fits, even at one detection a message."""


@dataclass
class Input:
    """One topic, or one sensor of a table."""

    selector: Selector
    reader: TopicReader = field(default_factory=TopicReader)
    clock: InputClock = field(default_factory=InputClock)
    waiting: deque[Arrival] = field(default_factory=deque)
    """For their transforms."""
    held: deque[Arrival] = field(default_factory=lambda: deque(maxlen=MAX_WAITING))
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
        kind: type[Tracker] = Tracker,
    ) -> None:
        self.parameters, self._journal = parameters, journal
        self._poses, self._on_jump = Poses(lookup, journal), on_jump
        self.tracker = kind(parameters.tracker, parameters.sensors)
        self.inputs = {
            name: Input(Selector(config, journal)) for name, config in parameters.inputs.items()
        }
        self.contents = Contents()
        self.tracking = Tracking(self.tracker, parameters, journal)
        self._resets = -1
        self.reset()

    def reset(self) -> None:
        self.tracking.reset()
        self._resets += 1
        self.contents = Contents(self.contents.traits)
        self.frame = self.parameters.node.tracking_frame.lstrip("/")
        self.newest: Timing | None = None
        """Of the tracked scan with the latest stamp."""
        self._sensors: dict[str, SensorPose] = {}
        for source in self.inputs.values():
            source.clock.forget_tracked()

    def configure(self, parameters: Parameters) -> None:
        before, self.parameters = self.parameters, parameters
        self.tracking.configure(parameters)
        for name, source in self.inputs.items():
            source.selector.config = parameters.input(name)
        has_new_frame = parameters.node.tracking_frame != before.node.tracking_frame
        if has_new_frame or self.tracker.time is None:
            self.reset()

    def calibrate(self, name: str, camera_info: Any) -> None:
        self.inputs[name].selector.ground.camera = Camera.of(camera_info)

    def receive(self, name: str, type_name: str, message: Any, received: int) -> None:
        """Queue a message that arrived at ``received``, in ns on the node's or the bag's clock."""
        config, source, header = self.parameters.input(name), self.inputs[name], message.header
        own_stamp, own_frame = nanoseconds(header.stamp), header.frame_id.lstrip("/")
        stamp = received if config.stamp_source == "arrival" else own_stamp
        if not stamp and config.stamp_source == "header":
            self._journal.note("scans with a zero stamp get their arrival time", is_warning=True)
        timing, had_frame = source.clock.timing(stamp, received), source.reader.frame
        try:
            detections = source.reader.read(type_name, message)
        except InputError as error:
            self._refuse(seconds(timing.stamp), error)
            return
        named = own_frame or config.default_frame.lstrip("/")
        frame = source.reader.frame or named
        if frame != named == self.frame and not had_frame and self._is_free_to_choose_frame():
            self.reset()  # the scans so far could not tell their frame
        has_camera = detections.is_in_image and self.parameters.node.tracking_frame
        if not (own_frame or source.reader.frame or has_camera):
            self._journal.note(f"scans with no frame_id get default_frame, {named!r}")
        is_polar = self.parameters.sensor(name).is_polar
        if is_polar and is_named_fixed(frame) and detections.covariances is None:
            self._journal.note(f"polar noise takes the sensor to be at the origin of {frame!r}")
        arrival = Arrival(
            detections,
            name or named,  # sensors that share a topic differ by their frames
            frame,
            timing,
            seconds(timing.stamp),
            header_stamp=own_stamp,
            header_frame=own_frame,
            may_be_cloud=type_name in CLOUD_TYPES,
            may_be_absolute=type_name == RADAR_TRACKS_TYPE,
        )
        self.queue(name, arrival)

    def queue(self, name: str, arrival: Arrival) -> None:
        """Put a scan in line for ``drain``, unless its stamp is far behind the newest."""
        if name not in self.inputs:
            self.inputs[name] = Input(Selector(self.parameters.input(name), self._journal))
        source, max_delay = self.inputs[name], from_seconds(self.parameters.tracker.max_delay)
        source.clock.advance(arrival.timing, arrival.frame, self.newest, max_delay)
        match source.clock.state:
            case ClockState.IN_STEP:
                self._give_up_as_late(source)
                source.waiting.append(arrival)
            case ClockState.FELL_BACK:
                self._hold(source, arrival)
            case ClockState.BEHIND:
                self._give_up_as_late(source)
                self._hold(source, arrival)
            case ClockState.RESTARTED:
                self._start_again(source, arrival)
        if len(source.waiting) > MAX_WAITING:
            self._give_up(source.waiting.popleft(), TransformError("too many scans are waiting"))

    def drain(self, now: int | None, may_give_up: bool = True) -> Iterator[Output]:
        """Track each scan whose transform is there, oldest first. None is the end of time."""
        blocked: set[str] = set()
        while ready := [n for n, each in self.inputs.items() if each.waiting and n not in blocked]:
            name = min(ready, key=lambda name: self.inputs[name].waiting[0].timing.stamp)
            source, node = self.inputs[name], self.parameters.node
            timing, patience = source.waiting[0].timing, node.transform_timeout * SECOND
            may_wait = not may_give_up or (
                now is not None and 0 <= now - timing.received < patience
            )
            self.frame = self.frame or source.waiting[0].frame
            try:
                pose = self._poses.of(source.waiting[0], source.selector, self.frame)
                arrival = self._poses.deskewed(source.waiting[0], pose, self.frame, may_wait)
            except TransformError as error:
                if not node.tracking_frame and is_abandoned(self.newest, timing):
                    self.reset()  # the driver has changed its frame
                elif may_wait:
                    blocked.add(name)
                else:
                    self._give_up(source.waiting.popleft(), error)
            else:
                source.waiting.popleft()
                yield from self._track(source, arrival, pose)

    def output(self, stamp: int, tracks: list[Track], origin: Origin | None = None) -> Output:
        tracker = self.tracker
        return Output(
            stamp,
            self.frame,
            tracks,
            tracker.detections,
            tracker.scan_interval,
            tracker.time or 0.0,
            self._resets,
            origin or Origin(),
            self.tracking.sides,
            self.contents,
            self.tracking.backgrounds,
            self.parameters.areas,
            self._sensors,
        )

    def _is_free_to_choose_frame(self) -> bool:
        return not self.parameters.node.tracking_frame and len(self.inputs) == 1

    def _track(self, source: Input, arrival: Arrival, pose: Array | None) -> Iterator[Output]:
        try:
            tracks, chosen, origin = self.tracking.step(arrival, source.selector, pose, self.frame)
        except InputError as error:
            self._refuse(arrival.time, error)
            return
        source.clock.note_tracked(arrival.timing, arrival.frame)
        if self.newest is None or arrival.timing.stamp >= self.newest.stamp:
            self.newest = arrival.timing
        self.contents = Contents(
            self.contents.traits | chosen.traits(),
            self.contents.is_in_pixels or (chosen.is_in_image and pose is None),
            self.contents.has_grounded or origin.is_grounded,
        )
        source.is_placed_by_header = arrival.header_frame == arrival.frame and (
            pose is None or arrival.header_stamp == arrival.timing.stamp
        )
        self._place_sensor(arrival, pose)
        yield self.output(self.newest.stamp, tracks, origin)

    def _place_sensor(self, arrival: Arrival, pose: Array | None) -> None:
        """Record the sensor's pose. It is unknown for tracks in pixels, and for a message that
        comes in a fixed frame."""
        is_in_image, is_message = arrival.detections.is_in_image, arrival.header_stamp is not None
        if (is_in_image and pose is None) or (is_message and is_named_fixed(arrival.frame)):
            return
        is_optical = is_in_image or is_named_optical(arrival.frame)
        placed = SensorPose(arrival.frame, identity(4) if pose is None else pose, is_optical)
        # A new dict, since earlier outputs still refer to the old one.
        self._sensors = {**self._sensors, arrival.sensor or "sensor": placed}

    def _hold(self, source: Input, arrival: Arrival) -> None:
        source.held.append(arrival)
        self._journal.count(LATE)

    def _give_up_as_late(self, source: Input) -> None:
        if source.held:
            source.held.clear()
            self._journal.warn(
                LATE,
                "dropping scans far over max_delay late; "
                "for a sensor on a clock of its own, set stamp_source to arrival",
            )

    def _start_again(self, source: Input, arrival: Arrival) -> None:
        jump = (self.tracker.time or 0) - arrival.time
        self._journal.warn("jump", f"time went back by {jump:.1f} s: starting afresh")
        self._journal.take_back(LATE, len(source.held))
        for each in self.inputs.values():
            self._journal.count("scans from before a jump in time", len(each.waiting))
            each.waiting.clear()
        source.waiting.extend([*source.held, arrival])
        source.held.clear()
        self.reset()
        self._on_jump()

    def _refuse(self, time: float, error: InputError) -> None:
        self._journal.drop("refused scans", f"refused the scan at {time:.3f} s: {error}")

    def _give_up(self, arrival: Arrival, error: TransformError) -> None:
        text = f"cannot move a scan from frame {arrival.frame!r} into {self.frame!r}: {error}"
        if abs(offset := seconds(arrival.timing.stamp - arrival.timing.received)) > 1:
            text += (
                f" Its stamp is {abs(offset):.1f} s {'ahead of' if offset > 0 else 'behind'} the "
                "clock: with such an offset, set stamp_source to arrival, or for a bag use_sim_time"
            )
        self._journal.drop("scans without a transform", text)
