"""Follow an input's stamps: stand in for missing ones, and tell a late scan from a new start."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from tfot_ros.formats.messages.stamps import SECOND

JUMP = SECOND
"""Stamps that go back by this much more than max_delay may be a bag starting again."""
ABANDONED = 2 * SECOND
"""After this long without a usable scan, another clock or frame may take over."""
ONE_SCAN = SECOND // 1000
"""Messages whose stamps are this close may be parts of one scan."""


@dataclass(frozen=True)
class Timing:
    """When a scan was measured, and when it came on the node's or the bag's clock; in ns."""

    stamp: int
    received: int


class ClockState(Enum):
    IN_STEP = auto()
    """The last scan was no further behind the newest than a late one may be."""
    FELL_BACK = auto()
    """One scan came from far back. The next will show whether it was just late."""
    BEHIND = auto()
    """Scans keep coming from far back while another input is tracked: a clock of its own."""
    RESTARTED = auto()
    """Two scans in a row came from far back, and time has begun again with the first."""


class InputClock:
    def __init__(self) -> None:
        self.state = ClockState.IN_STEP
        self.offset = 0
        """Stamp less arrival time, of the last message that had a stamp."""
        self._far_back = 0
        """The stamp of the last scan from far back."""
        self._tracked: dict[str, int] = {}
        """The stamp of the last scan that was tracked, by its frame."""

    def timing(self, stamp: int, received: int) -> Timing:
        """For a zero stamp the arrival time stands in, moved onto the sensor's clock."""
        if stamp:
            self.offset = stamp - received
        return Timing(received + self.offset, received)

    def advance(self, scan: Timing, frame: str, newest: Timing | None, max_delay: int) -> None:
        """Take the state that this scan shows. ``newest`` is the latest that any input gave."""
        limit = max_delay + JUMP
        step = scan.stamp - self._far_back
        was_far_back = self.state in (ClockState.FELL_BACK, ClockState.BEHIND)
        has_gone_back = self._tracked.get(frame, scan.stamp) - scan.stamp > limit
        if newest is None or newest.stamp - scan.stamp <= limit:
            self.state = ClockState.IN_STEP
        elif not was_far_back:
            self.state = ClockState.FELL_BACK
        elif abs(step) <= ONE_SCAN:
            return
        elif step > 0 and (has_gone_back or is_abandoned(newest, scan)):
            self.state = ClockState.RESTARTED
        else:
            self.state = ClockState.BEHIND
        self._far_back = scan.stamp

    def note_tracked(self, scan: Timing, frame: str) -> None:
        self._tracked[frame] = scan.stamp

    def forget_tracked(self) -> None:
        self._tracked.clear()


def is_abandoned(newest: Timing | None, scan: Timing) -> bool:
    """Whether nothing has been tracked for so long that this scan may take over."""
    return newest is None or abs(scan.received - newest.received) > ABANDONED
