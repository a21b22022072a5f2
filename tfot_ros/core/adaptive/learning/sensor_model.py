"""All that has been learned of one sensor, and what that makes of its scans."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.cues import CUES, Cue, Quality, Size
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.learning.births import Births
from tfot_ros.core.adaptive.learning.calibration import Calibration
from tfot_ros.core.adaptive.learning.camera_motion import CameraMotion
from tfot_ros.core.adaptive.learning.chains import chain_factors
from tfot_ros.core.adaptive.learning.clutter import ClutterMap
from tfot_ros.core.adaptive.learning.doppler_check import DopplerCheck
from tfot_ros.core.adaptive.learning.exits import Exits
from tfot_ros.core.adaptive.learning.ghosts import PER_HIT, PER_SECOND, Ghosts
from tfot_ros.core.adaptive.learning.offset import Offset
from tfot_ros.core.adaptive.learning.visibility import Visibility
from tfot_ros.core.adaptive.priors import MATURE
from tfot_ros.core.adaptive.targets import CONFIRMED, Targets
from tfot_ros.core.arrays import Array
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.status import Learned

OVERDUE = 1.25
"""In intervals: how long after its last detection a target counts as missed."""
SUREST = 3.0
"""The greatest odds that one detection is a new target's."""
CLAIMED = 0.25
"""A detection that is more than this probably a target's is not learned as clutter."""


@dataclass(slots=True)
class Background:
    """At each detection, if it is no known target's."""

    density: Array
    """Of such detections, per scan and m^d."""
    birth: Array
    """The probability that it is a new target's, not clutter."""
    local_clutter: Array
    """The clutter map's own estimate there."""


class SensorModel:
    def __init__(self, sensor: Sensor, axes: int) -> None:
        self.sensor = sensor
        self.calibration = Calibration(sensor)
        self.clutter = ClutterMap(axes)
        self.births = Births()
        self.visibility = Visibility()
        self.exits = Exits()
        self.ghosts = Ghosts()
        self.doppler = DopplerCheck()
        self.offset = Offset(axes)
        self.camera = CameraMotion(axes)
        self.cues: dict[str, Cue] = {}
        """Those of which it has told."""
        self.present: list[Cue] = []
        """Those of its last scan."""
        self.has_noisier_targets = False
        """Whether any has a noise of its own."""
        self.scans, self.time = 0, -math.inf
        """How many scans it has given, and the time of the newest."""
        self.learned_at, self.next_learning = -math.inf, 0.0
        """The time when it last learned from the tracks, and the count of scans when it will."""
        self.interval, self.cycle = 1.0, 0.0
        """The s between its looks at one place, and the same if a scan shows only a part of all."""
        self.evidence_per_hit = PER_HIT

    @property
    def fresh(self) -> float:
        """Its detections from this time on are its latest of their places."""
        return self.time - OVERDUE * self.cycle

    @property
    def trust(self) -> Array:
        """The share of an image box's offset from the filter's that is no passing noise. The same
        edges make its centre and its sides, so it is the square of the sides' gain."""
        size = self.cues.get(Size.name)
        return size.gain * size.gain if isinstance(size, Size) else np.zeros(1)

    def calibrated(self, scan: Measurements, now: float) -> CalibratedScan:
        """``now`` is the time of the filters."""
        detections = self.calibration.given(scan)
        rhythm = self.sensor.rhythm
        if rhythm.coverage.cycle and self.clutter.scans == self.scans:  # each counted as whole
            self.clutter.recount(rhythm.gap / rhythm.interval)
            self.next_learning = 0
        self.interval = rhythm.interval if rhythm.gap > 0 else 1.0
        self.cycle = rhythm.coverage.cycle
        self.present = [self._cue(name) for name in CUES if getattr(detections, name) is not None]
        position, offset = detections.position, self.offset.vector.tolist()
        if any(offset) or any(self.camera.shift.tolist()):
            position = position - (self.camera.shift + offset)
        noise, variance = self.calibration.noise.of(detections)
        shared = scan.time, min(scan.time - now, 0.0), self.sensor.index, self.interval
        return CalibratedScan(*shared, offset, detections, position, noise, variance)

    def _cue(self, name: str) -> Cue:
        cue = self.cues[name] = self.cues.get(name) or CUES[name]()
        if isinstance(cue, Quality):
            self.evidence_per_hit = min(PER_SECOND * self.interval, PER_HIT)
        return cue

    def background(self, scan: CalibratedScan) -> Background:
        credibility, novelty = [], [self.births.odds(self.clutter.rate, scan.interval)]
        for cue in self.present:
            credibility.append(cue.credibility(cue.column(scan)))
            novelty.append(cue.novelty(scan))
        local = self.clutter.local_density(scan) if len(scan) else scan.variance
        # Dense clutter may be a weak object's own trail, so the two doubts do not multiply.
        bounds = (SUREST, 3 * self.clutter.typical) if self.cues else (math.inf, math.inf)
        clutter = self.clutter.moderated(local)
        return Background(*kernels.background(clutter, credibility, novelty, *bounds), local)

    def realness_factors(self, targets: Targets) -> dict[str, Array]:
        """Their product is each target's odds of being a real object, not a ghost."""
        factors = self.ghosts.factors(targets, self.sensor.index)
        if self.calibration.is_guessed:
            factors["a noise that is still a guess"] = chain_factors(
                targets, self.sensor, self.clutter
            )
        for name, cue in self.cues.items():
            factors[name] = cue.credibility(targets.traits[name])
        return factors

    def count(
        self, scan: CalibratedScan, background: Background, claims: Array, hit: Targets, rows: Array
    ) -> None:
        """Take note of a scan. ``claims`` is the probability that each detection is a known
        target's, and ``hit`` are the targets that took these rows."""
        share = min(max(scan.time - self.time, 0) / scan.interval, 1) if self.cycle else 1.0
        _, strays = kernels.split(claims, CLAIMED)
        self.clutter.add(scan, strays, background.local_clutter, share)
        lives = list(zip(hit.stage.tolist(), hit.hit_count.tolist(), strict=True))
        self.births.count(scan, lives.count((CONFIRMED, MATURE)), share)
        if self.present:
            is_lasting = np.zeros(len(scan))
            is_lasting[rows] = hit.steadiness >= PER_SECOND  # about a second of hits
            for cue in self.present:
                cue.count(scan, is_lasting)
        self.scans, self.time = self.scans + 1, max(self.time, scan.time)

    def learned(self) -> Learned:
        config, offset = self.sensor.config, self.offset.vector
        agreeing, reversed_, neither = self.doppler.shares.tolist()
        settings = self.calibration.settings()
        if self.sensor.clusters.radius and not config.cluster_radius:
            settings["cluster_radius"] = self.sensor.clusters.radius
        return Learned(
            self.clutter.rate,
            self.clutter.typical,
            self.visibility.detection_rate,
            math.sqrt(self.calibration.noise.factor),
            agreeing - reversed_ if config.range_rate_std else math.nan,
            neither if config.range_rate_std else math.nan,
            self.sensor.rhythm.description,
            ", ".join(
                f"{name}: {np.format_float_positional(value, 3, fractional=False, trim='0')}"
                for name, value in settings.items()
            ),
            ", ".join(f"{axis:.3g}" for axis in offset) if offset.any() else "",
        )
