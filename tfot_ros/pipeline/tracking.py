"""One scan whose pose is known: through its front end, the engine and the reporter."""

from __future__ import annotations

from dataclasses import replace

from tfot_ros.core.arrays import Array
from tfot_ros.core.engine import Engine
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.quiet import quietly
from tfot_ros.core.reporting import NOTHING_MOVES, Reporter
from tfot_ros.core.sensing.checks import check_room, checked_pose, checked_time
from tfot_ros.core.status import Status
from tfot_ros.core.track import Track
from tfot_ros.formats.messages.stamps import from_seconds
from tfot_ros.formats.raw import RawDetections
from tfot_ros.frontends import front_end_for
from tfot_ros.frontends.points import FrontEnd
from tfot_ros.frontends.setup import Setup
from tfot_ros.pipeline.output import Origin


class Tracking:
    """Holds each sensor's front end, and the reporter, from one reset to the next."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self.reporter = engine, Reporter(engine)
        self._front_ends: dict[str, FrontEnd] = {}
        self._predictions: list[Track] = []
        self._naming: set[str] = set()
        """The sensors whose classes are not bare numbers."""
        self._emptied_by = ""

    @property
    def backgrounds(self) -> list[Array]:
        backgrounds = (front_end.background for front_end in self._front_ends.values())
        return [points for points in backgrounds if points is not None]

    def front_end(self, raw: RawDetections, setup: Setup, tracking_frame: str) -> FrontEnd:
        """The sensor's front end; or a new one, which is kept once it has measured a scan."""
        kind, known = front_end_for(raw, tracking_frame), self._front_ends.get(raw.sensor)
        if known is not None and type(known) is kind:
            return known
        return kind(setup, tracking_frame, self._engine.config.dimensions)

    @quietly
    def step(
        self, raw: RawDetections, front_end: FrontEnd, removes_background: bool
    ) -> tuple[list[Track], Origin]:
        """The tracks to show, and the scan that they answer. ``InputError`` for a bad scan."""
        raw.time, raw.sensor_pose = checked_time(raw.time), checked_pose(raw.sensor_pose)
        check_room(raw.sensor, self._front_ends)
        self._front_ends[raw.sensor] = front_end
        measurements = front_end.measure(raw, self._predictions)
        self._emptied_by = front_end.filters.emptied_by
        self._drop_numbers_beside_names(measurements)
        self._predictions = self._engine.step(measurements)
        hides_standing = removes_background and front_end.background is None
        stamp = from_seconds(raw.time) if raw.header_stamp is None else raw.header_stamp
        frame, kind, update = raw.header_frame or raw.frame, measurements.kind, self._engine.update
        origin = Origin(stamp, frame, raw.sensor, kind, raw.time, update, hides_standing)
        return self.reporter.report(self._predictions, hides_standing), origin

    def status(self) -> Status:
        """The reporter's status, with what only the front ends know of why nothing is tracked."""
        status = self.reporter.status()
        if status.why_no_tracks and self._emptied_by:
            return replace(status, why_no_tracks=f"all are dropped, as {self._emptied_by}")
        is_still = any(map(len, self.backgrounds)) and not len(self._engine.detections)
        if status.why_no_tracks and is_still:
            return replace(status, why_no_tracks=NOTHING_MOVES)
        return status

    def _drop_numbers_beside_names(self, measurements: Measurements) -> None:
        """One sensor's class numbers would contradict another's names, and outvote them."""
        if measurements.class_id is None or measurements.sensor in self._naming:
            return
        if not all(name.isdigit() for name in measurements.class_id if name):
            self._naming.add(measurements.sensor)
        elif self._naming:
            measurements.class_id = None
