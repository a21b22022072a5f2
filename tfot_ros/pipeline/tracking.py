"""One scan whose pose is known, from its raw detections to the tracks that are shown."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np

from tfot_ros.core import SensorConfig, Track, Tracker
from tfot_ros.core.arrays import Array, padded
from tfot_ros.core.background.movers import Movers
from tfot_ros.core.background.travel import Travel
from tfot_ros.core.config import MAX_SENSORS, BodySensorConfig
from tfot_ros.core.errors import InputError
from tfot_ros.core.status import Status
from tfot_ros.formats.frame_names import is_named_fixed, is_named_optical
from tfot_ros.formats.raw import RawDetections
from tfot_ros.pipeline.arrival import Arrival
from tfot_ros.pipeline.foreground import Foreground
from tfot_ros.pipeline.journal import Journal
from tfot_ros.pipeline.output import Origin, Sides, with_footprints
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.radar_velocities import RadarVelocities
from tfot_ros.pipeline.selection import Selector
from tfot_ros.pipeline.upright import along_axes, stand_upright

NOTHING_MOVES = "nothing is seen to move, and the background is removed"


class Tracking:
    def __init__(self, tracker: Tracker, parameters: Parameters, journal: Journal) -> None:
        self._tracker, self._parameters, self._journal = tracker, parameters, journal
        self._updates = 0
        self.reset()

    def reset(self) -> None:
        self._tracker.reset()
        self.sides: Sides = {}
        self._foregrounds: dict[str, Foreground] = {}
        self._movers = Movers()
        self._travel: Travel | None = None
        self._radars: dict[str, RadarVelocities] = defaultdict(
            partial(RadarVelocities, self._journal)
        )
        self._naming: set[str] = set()
        """The sensors whose classes are not bare numbers."""
        self._needs_depth, self._emptied_by = False, ""
        self.configure(self._parameters)

    def configure(self, parameters: Parameters) -> None:
        """Where the pipeline finds the objects itself, it knows their noise. A gait errs too
        smoothly for that to be learned."""
        self._parameters, sensors = parameters, dict(parameters.sensors)
        for name, foreground in self._foregrounds.items():
            if foreground.is_at_work:
                config = parameters.sensor(name)
                values = SensorConfig.picked(vars(config))
                values["learn_noise"] &= config.is_noise_set
                sensors[name] = BodySensorConfig(**values)
        shared = parameters.tracker.changed({"dimensions": 3} if self._needs_depth else {})
        self._tracker.configure(shared, sensors)

    @property
    def backgrounds(self) -> list[Array]:
        return [each.detector.background for each in self._foregrounds.values() if each.is_at_work]

    def step(
        self, arrival: Arrival, selector: Selector, pose: Array | None, frame: str
    ) -> tuple[list[Track], RawDetections, Origin]:
        """With the detections that the tracker got. ``InputError`` if it is no scan."""
        background = selector.config.background
        chosen, rows = self._detections(arrival, selector, pose, frame)
        self._emptied_by = selector.emptied_by
        if is_named_optical(frame):
            self._keep_depth(chosen, pose, frame)
            if pose is None:  # z points ahead, so there is no yaw
                chosen = along_axes(chosen, np.eye(3))
        if arrival.may_be_absolute and pose is not None:
            chosen = self._radars[arrival.sensor].made_relative(chosen, arrival.time, pose)
        chosen, pose = stand_upright(chosen, pose)
        tracks = self._tracker.update(
            arrival.time,
            chosen.positions,
            chosen.covariances,
            sensor=arrival.sensor,
            sensor_pose=pose,
            range_rates=chosen.range_rates,
            sizes=_with_axes(chosen.sizes, self._tracker.config.dimensions),
            yaws=chosen.yaws,
            scores=chosen.scores,
            classes=self._classes(arrival.sensor, chosen.classes),
            intensities=chosen.intensities,
        )
        hides_standing = background == "remove" and chosen.footprints is None
        origin = _origin(arrival, self._updates, chosen, rows, pose, hides_standing)
        self._updates += 1
        self.sides = origin.remembered(self.sides, tracks)
        if self.backgrounds:
            self._movers.follow(self._tracker.time or 0.0, tracks, chosen.footprints)
        if hides_standing and self._travel is None:
            self._travel = Travel()
        if self._travel is not None:
            self._travel.note(tracks, hides_standing)
        return self._shown(tracks), chosen, origin

    def tracks_at(self, time: float) -> list[Track]:
        return self._shown(self._tracker.tracks_at(time))

    def status(self) -> Status:
        """The tracker's, which knows neither of the filters nor of the background."""
        status, time = self._tracker.status(), self._tracker.time
        if status.why_no_tracks and self._emptied_by:
            return replace(status, why_no_tracks=f"all are dropped, as {self._emptied_by}")
        if status.why_no_tracks:
            is_still = any(map(len, self.backgrounds)) and not len(self._tracker.detections)
        else:
            is_still = time is not None and not self.tracks_at(time)
        return replace(status, why_no_tracks=NOTHING_MOVES) if is_still else status

    def _keep_depth(self, chosen: RawDetections, pose: Array | None, frame: str) -> None:
        """In an optical frame z is the distance, which two dimensions would drop."""
        if self._tracker.config.dimensions == 3 or chosen.is_in_image:
            return
        heights = chosen.positions[:, 2:]
        if heights.size and (pose is not None or (np.abs(heights) > 0).any()):
            self._journal.note(
                f"{frame!r} is an optical frame, whose z is the depth: tracking in 3 dimensions. "
                "For tracks on the floor's plane, set tracking_frame"
            )
            self._needs_depth = True
            self.configure(self._parameters)

    def _classes(self, sensor: str, classes: Array | None) -> Array | None:
        """One sensor's numbers would contradict another's names, and outvote them."""
        if classes is None or sensor in self._naming:
            return classes
        if not all(name.isdigit() for name in classes if name):
            self._naming.add(sensor)
        elif self._naming:
            return None
        return classes

    def _shown(self, tracks: list[Track]) -> list[Track]:
        moved = tracks if self._travel is None else self._travel.moved(tracks)
        return with_footprints(moved, self.sides)

    def _detections(
        self, arrival: Arrival, selector: Selector, pose: Array | None, frame: str
    ) -> tuple[RawDetections, Array]:
        """Those to track, and their rows in the message."""
        foreground, background = self._foreground(arrival.sensor), selector.config.background
        config, was_at_work = self._parameters.sensor(arrival.sensor), foreground.is_at_work
        if foreground.takes(arrival, background, config) != was_at_work:
            self.configure(self._parameters)
        chosen, rows = selector.select(arrival.detections, pose)
        if not foreground.is_at_work:
            return chosen, rows
        is_fixed = arrival.header_stamp is not None and is_named_fixed(frame)
        chosen, rows = foreground.objects(arrival, pose, rows, background, is_fixed)
        return replace(chosen, covariances=None) if config.is_noise_set else chosen, rows

    def _foreground(self, sensor: str) -> Foreground:
        if sensor not in self._foregrounds:
            if len(self._foregrounds) == MAX_SENSORS:
                raise InputError(f"sensor {sensor!r} is over the limit of {MAX_SENSORS} sensors")
            self._foregrounds[sensor] = Foreground(self._movers, self._journal)
        return self._foregrounds[sensor]


@np.errstate(all="ignore")
def _origin(
    arrival: Arrival,
    update: int,
    chosen: RawDetections,
    rows: Array,
    pose: Array | None,
    hides_standing: bool,
) -> Origin:
    uprights = None
    if chosen.sizes is not None and chosen.sizes.shape[1] == 3:
        points = padded(chosen.positions, (3,))
        z = points[:, 2] if pose is None else points @ pose[2, :3] + pose[2, 3]
        uprights = np.column_stack([z, chosen.sizes[:, 2]])
    return Origin(
        stamp=arrival.timing.stamp if arrival.header_stamp is None else arrival.header_stamp,
        frame=arrival.header_frame or arrival.frame,
        update=update,
        rows=rows,
        image_boxes=chosen.image_boxes,
        uprights=uprights,
        is_grounded=chosen.is_in_image and pose is not None,
        sensor=arrival.sensor,
        time=arrival.time,
        ground_widths=chosen.ground_widths,
        footprints=chosen.footprints,
        hides_standing=hides_standing,
    )


def _with_axes(sizes: Array | None, dimensions: int) -> Array | None:
    return None if sizes is None else padded(sizes[:, :dimensions], (dimensions,))
