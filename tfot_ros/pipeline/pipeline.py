"""From messages to tracks, the same for a live topic and a bag: stamps, loops and frames."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from tfot_ros.core import Track, Tracker
from tfot_ros.core.arrays import Array
from tfot_ros.core.status import LATE
from tfot_ros.formats.messages.adapters import IMAGE_TYPE
from tfot_ros.formats.messages.geometry import intrinsics
from tfot_ros.formats.messages.stamps import SECOND, nanoseconds, seconds
from tfot_ros.pipeline.journal import Journal
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.scan_reader import ScanReader

JUMP = 1.0
"""Stamps that go back by this many s more than max_delay may be a bag starting again."""
ABANDONED = 2 * SECOND
"""After this long without a usable scan, another clock or frame may take over."""
MAX_WAITING = 256

Lookup = Callable[[str, str, int], Array]
"""Target frame, source frame and stamp to a 4 x 4 transform; ``LookupError`` says why not."""


@dataclass(frozen=True)
class Arrival:
    type_name: str
    message: Any
    frame: str
    stamp: int
    received: int


@dataclass(frozen=True)
class Output:
    """Stamps are in ns."""

    stamp: int
    frame: str
    tracks: list[Track]
    detections: Array
    interval: float
    """Between the scans of the slowest sensor, in s; 0 until it is known."""

    @classmethod
    def of(cls, tracker: Tracker, stamp: int, frame: str, tracks: list[Track]) -> Output:
        return cls(stamp, frame, tracks, tracker.detections, tracker.scan_interval)


@dataclass
class Channel:
    """One input topic."""

    reader: ScanReader
    waiting: deque[Arrival] = field(default_factory=deque)
    clock_offset: int = 0
    """Stamp less arrival time, of the last message that had a stamp."""
    used: dict[str, int] = field(default_factory=dict)
    """The stamp of the last scan that was tracked, by its frame."""
    suspect: Arrival | None = None
    """A scan from far back, until the next shows whether it was late or time began again."""


class Pipeline:
    def __init__(
        self,
        parameters: Parameters,
        lookup: Lookup,
        journal: Journal,
        on_jump: Callable[[], None] = lambda: None,
    ) -> None:
        self.parameters, self._lookup, self._journal = parameters, lookup, journal
        self._on_jump = on_jump
        self.tracker = Tracker(parameters.tracker, parameters.sensors)
        self.channels = {
            name: Channel(ScanReader(config, journal)) for name, config in parameters.inputs.items()
        }
        self.reset()

    def reset(self) -> None:
        self.tracker.reset()
        self.frame = self.parameters.node.tracking_frame
        self.newest: Arrival | None = None
        """The used scan with the latest stamp."""
        for channel in self.channels.values():
            channel.used.clear()

    def configure(self, parameters: Parameters) -> None:
        before, self.parameters = self.parameters, parameters
        self.tracker.configure(parameters.tracker, parameters.sensors)
        for name, channel in self.channels.items():
            channel.reader.config = parameters.inputs[name]
        has_new_frame = parameters.node.tracking_frame != before.node.tracking_frame
        if has_new_frame or self.tracker.time is None:
            self.reset()

    def calibrate(self, sensor: str, camera_info: Any) -> None:
        self.channels[sensor].reader.camera = intrinsics(camera_info)

    def receive(self, sensor: str, type_name: str, message: Any, received: int) -> None:
        """Queue a message that arrived at ``received``, in ns on the node's or the bag's clock."""
        channel = self.channels[sensor]
        config, stamp = channel.reader.config, nanoseconds(message.header.stamp)
        if config.stamp_source == "arrival":
            stamp, channel.clock_offset = received, 0
        elif stamp:
            channel.clock_offset = stamp - received
        else:
            stamp = received + channel.clock_offset
            self._journal.note("scans with a zero stamp get their arrival time", is_warning=True)
        if not message.header.frame_id:
            self._journal.note(
                f"scans with no frame_id get default_frame, {config.default_frame!r}"
            )
        frame = message.header.frame_id.lstrip("/") or config.default_frame
        self._queue(channel, Arrival(type_name, message, frame, stamp, received))

    def drain(self, now: int | None, may_give_up: bool = True) -> Iterator[Output]:
        """Track each scan whose transform is there, oldest first. None is the end of time."""
        blocked: set[str] = set()
        while ready := [n for n, c in self.channels.items() if c.waiting and n not in blocked]:
            sensor = min(ready, key=lambda name: self.channels[name].waiting[0].stamp)
            waiting = self.channels[sensor].waiting
            try:
                pose = self._pose(sensor, waiting[0])
            except LookupError as error:
                patience = self.parameters.node.transform_timeout * SECOND
                is_recent = now is not None and 0 <= now - waiting[0].received < patience
                if not self.parameters.node.tracking_frame and self._is_abandoned(waiting[0]):
                    self.reset()  # the driver has changed its frame
                elif is_recent or not may_give_up:
                    blocked.add(sensor)
                else:
                    self._give_up(waiting.popleft(), error)
            else:
                yield from self._track(sensor, waiting.popleft(), pose)

    def _queue(self, channel: Channel, arrival: Arrival) -> None:
        """One scan from far back is late. Two in a row mean that time has begun again."""
        suspect, channel.suspect = channel.suspect, None
        limit = (self.parameters.tracker.max_delay + JUMP) * SECOND
        lag = self.newest.stamp - arrival.stamp if self.newest else 0
        went_back = channel.used.get(arrival.frame, arrival.stamp) - arrival.stamp > limit
        is_in_a_row = suspect is not None and suspect.stamp < arrival.stamp
        if lag <= limit:
            channel.waiting.append(arrival)
        elif suspect and is_in_a_row and (went_back or self._is_abandoned(arrival)):
            self._journal.dropped -= Counter([LATE])  # the suspect was not late after all
            self._start_again(seconds(lag))
            channel.waiting.extend([suspect, arrival])
            return
        else:
            channel.suspect = arrival
            self._journal.count(LATE)
        if suspect:
            advice = "for a sensor on a clock of its own, set stamp_source to arrival"
            self._journal.warn(
                LATE, f"dropping scans over {seconds(int(limit)):g} s late; {advice}"
            )
        if len(channel.waiting) > MAX_WAITING:
            self._give_up(channel.waiting.popleft(), LookupError("too many scans are waiting"))

    def _is_abandoned(self, arrival: Arrival) -> bool:
        return self.newest is None or abs(arrival.received - self.newest.received) > ABANDONED

    def _start_again(self, jump: float) -> None:
        self._journal.warn("jump", f"time went back by {jump:.1f} s: starting afresh")
        for channel in self.channels.values():
            self._journal.count("scans from before a jump in time", len(channel.waiting))
            channel.waiting.clear()
        self.reset()
        self._on_jump()

    def _pose(self, sensor: str, arrival: Arrival) -> Array | None:
        self.frame = self.frame or arrival.frame
        if arrival.frame == self.frame:
            return None
        reader = self.channels[sensor].reader
        if arrival.type_name == IMAGE_TYPE and reader.camera is None:
            raise LookupError(
                f"no calibrated CameraInfo has come on {reader.config.camera_info!r}; "
                "to track in pixels, leave tracking_frame empty"
            )
        return self._lookup(self.frame, arrival.frame, arrival.stamp)

    def _give_up(self, arrival: Arrival, error: LookupError) -> None:
        text = f"cannot move a scan from frame {arrival.frame!r} into {self.frame!r}: {error}"
        if abs(offset := seconds(arrival.stamp - arrival.received)) > 1:
            text += (
                f" Its stamp is {abs(offset):.1f} s {'ahead of' if offset > 0 else 'behind'} the "
                "clock: with such an offset, set stamp_source to arrival, or for a bag use_sim_time"
            )
        self._journal.drop("scans without a transform", text)

    def _track(self, sensor: str, arrival: Arrival, pose: Array | None) -> Iterator[Output]:
        channel = self.channels[sensor]
        name = sensor or arrival.frame  # sensors that share a topic differ by their frames
        try:
            time = seconds(arrival.stamp)
            scan = channel.reader.read(arrival.type_name, arrival.message, time, name, pose)
            tracks = scan.feed(self.tracker)
        except ValueError as error:
            self._journal.drop("refused scans", f"refused a scan: {error}")
            return
        channel.used[arrival.frame] = arrival.stamp
        if self.newest is None or arrival.stamp >= self.newest.stamp:
            self.newest = Arrival("", None, arrival.frame, arrival.stamp, arrival.received)
        yield Output.of(self.tracker, self.newest.stamp, self.frame, tracks)
