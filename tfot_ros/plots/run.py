"""What there is to draw, and the part of it that the user asks for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tfot_ros.core.arrays import Array, thinned
from tfot_ros.core.declaration import SettingError, Settings, setting
from tfot_ros.core.errors import InputError
from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.plots.timeline import SAME_TIME, Timeline

BACKGROUND_CELL = 0.05
"""In m: one point of the background is drawn in each."""
MOST_BACKGROUND = 20_000
TRAIL_TIME, TRAIL_SCANS = 4.0, (40, 400)
"""In a moving picture a track's line reaches back this long, in s, but within so many scans."""
CLOCK_TIMES_FROM = 1e4
"""In s. A run that starts later has a clock's stamps, and is drawn from its first scan."""
STRAY_PERCENT = 0.5
"""So many detections may fall off each side, lest a few far ones shrink all else to a dot."""
SENSOR_WIDENING = 3.0
"""The map grows by at most this factor to hold the sensors, since a table's sensor may be wrongly
assumed at the origin of a map projection."""
ROOM = 10.0
"""In m: the least map width to which ``SENSOR_WIDENING`` applies, so a nearby sensor shows."""


@dataclass(frozen=True)
class Run:
    """All in one frame and on one clock. Only x and y are drawn."""

    title: str
    scans: Sequence[Scan]
    tracks: Sequence[Snapshot]
    """One after each scan, also where it is empty."""
    truth: Sequence[Snapshot] = ()
    unit: str = "m"
    """Or "px", for an image."""
    pillars: Sequence[tuple[float, float, float]] = ()
    """The x, y and radius of each."""
    points: str = "detections"
    """What the scans hold: those, or "clusters" of them."""
    background: Sequence[Scan] = ()
    """The returns that were taken for it."""
    areas: Sequence[tuple[str, Array]] = ()
    """The name of each one's setting, and its corners."""
    sensors: Sequence[Snapshot] = ()
    """Each sensor's position at each scan, with its name as the id, and its yaw if known."""


@dataclass(frozen=True, kw_only=True)
class View(Settings):
    plot_from: float = setting(0.0, "Draw from this time on the picture's axis", "s", (0, 1e12))
    plot_to: float = setting(0.0, "Draw up to this time. 0: the end", "s", (0, 1e12))
    plot_unit: str = setting(
        "auto", "Pixels are drawn with y downwards", choices=("auto", "m", "px")
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 < self.plot_to < self.plot_from:
            raise SettingError("plot_to must not be before plot_from")


class Stretch:
    """The chosen span of a run, as every kind of picture needs it."""

    def __init__(self, run: Run, view: View) -> None:
        if not run.tracks:
            raise InputError("there is no scan to draw")
        times = [snapshot.time for snapshot in run.tracks]
        origin = 0.0 if 0 <= min(times) < CLOCK_TIMES_FROM else min(times)
        first, last = view.plot_from - SAME_TIME, (view.plot_to or np.inf) + SAME_TIME

        def chosen(snapshots: Sequence[Snapshot]) -> Timeline:
            return Timeline((s for s in snapshots if first < s.time - origin < last), origin)

        self.tracks = chosen(run.tracks)
        if not len(self.tracks.scan_times):
            raise InputError(
                "no scan is between --plot-from and --plot-to: the run goes from "
                f"{min(times) - origin:g} to {max(times) - origin:g} s"
            )
        self.times = self.tracks.scan_times
        last = min(last, self.times[-1] + SAME_TIME)
        self.truth, self.detections = chosen(run.truth), chosen([*map(_nameless, run.scans)])
        self.background = _background([s for s in run.background if first < s.time - origin < last])
        self.areas = run.areas
        self.title, self.pillars, self.points = run.title, run.pillars, run.points
        self.unit = run.unit if view.plot_unit == "auto" else view.plot_unit
        self.sensors = chosen(() if self.is_image else run.sensors)
        self.time_label = f"time (s) since {origin:.3f}" if origin else "time (s)"

    @property
    def heading(self) -> str:
        count = len(np.unique(self.tracks.ids))
        return f"{self.title}: {count} track{'s' * (count != 1)} in {len(self.times)} scans"

    @property
    def is_image(self) -> bool:
        return self.unit == "px"

    @property
    def trail_scans(self) -> int:
        step = np.ptp(self.times) / max(len(self.times) - 1, 1)
        return int(np.clip(TRAIL_TIME / max(step, SAME_TIME), *TRAIL_SCANS))

    def limits(self) -> Array:
        """Rows for x and y, each from the left or bottom of the picture to its right or top."""
        shown = [np.reshape(self.pillars, (-1, 3))[:, :2]]
        for objects in (self.tracks, self.truth):
            shown += [objects.positions, objects.outlines(np.arange(len(objects))).reshape(-1, 2)]
        for dots in filter(len, (self.detections.positions, self.background)):
            shown.append(np.percentile(dots, [STRAY_PERCENT, 100 - STRAY_PERCENT], axis=0))
        points = np.concatenate(shown)
        points = points[np.isfinite(points).all(axis=1)] if len(points) else np.zeros((1, 2))
        with_sensors = np.concatenate([points, self.sensors.positions])
        widest = SENSOR_WIDENING * max(np.ptp(points, axis=0).max(), ROOM)
        if np.ptp(with_sensors, axis=0).max() <= widest:
            points = with_sensors
        low, high = points.min(axis=0), points.max(axis=0)
        margin = 0.04 * (high - low).max() or 1.0
        x, y = np.array([low - margin, high + margin]).T
        return np.array([x, y[::-1] if self.is_image else y])


def at_origin(scans: Sequence[Scan]) -> list[Snapshot]:
    """The ``sensors`` of a run whose one sensor stands at the origin, and looks all round."""
    return [Snapshot(scan.time, np.zeros(1, int), *np.zeros((2, 1, 2))) for scan in scans]


def _background(scans: Sequence[Scan]) -> Array:
    points = np.concatenate([np.zeros((0, 2)), *(scan.positions for scan in scans)])
    return thinned(points, BACKGROUND_CELL, MOST_BACKGROUND)


def _nameless(scan: Scan) -> Snapshot:
    positions = np.asarray(scan.positions, float)
    return Snapshot(scan.time, np.zeros(len(positions), int), positions, np.nan * positions)
