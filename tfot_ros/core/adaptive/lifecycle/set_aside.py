"""Keep the other sensors' targets as they are, while a verdict on one sensor is revised."""

from __future__ import annotations

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.cues import add_unknown_traits
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import CalibratedScan, Hit
from tfot_ros.core.adaptive.priors import MATURE, SIGNIFICANT
from tfot_ros.core.adaptive.targets import CONFIRMED, Targets
from tfot_ros.core.arrays import mahalanobis

FEW = MATURE // 2
"""A target with this many hits by other sensors is set aside."""


class SetAside:
    def __init__(self, imm: Imm, targets: Targets, time: float, sensor: int) -> None:
        """``time`` is the filters' time, and ``sensor`` the index of the sensor to revise."""
        self._imm, self._time, self._sensor = imm, time, sensor
        by_others = [sum(hit.scan.sensor != sensor for hit in hits) for hits in targets.hits]
        # A younger one is tracked again, so that it may take the revised sensor's detections too.
        needed = np.minimum(np.where(targets.stage == CONFIRMED, targets.hit_count, FEW), FEW)
        self.targets = targets.where(needed <= by_others)
        self.rest = targets.where(needed > by_others)
        self._taken = {hit.source for hits in self.targets.hits for hit in hits}

    def unexplained(self, scan: CalibratedScan) -> CalibratedScan:
        """The scan less the detections that these tracks took or expect: they would start twins."""
        is_free = np.array([Hit(scan, row).source not in self._taken for row in range(len(scan))])
        if len(tracks := self.targets.confirmed) and len(scan):
            forecast = self._imm.forecast(self.targets.mixtures, scan.time - self._time)
            rows = kernels.nearest(scan.position, expected := forecast.centres[tracks], 1)[:, 0]
            covariances = scan.noise[rows] + forecast.typical_spread(tracks)
            squared, _ = mahalanobis(scan.position[rows] - expected, covariances)
            is_free[rows[squared < 2 * SIGNIFICANT]] = False
        return scan.where(is_free)

    def joined(self, revised: Targets, time: float) -> tuple[Targets, float]:
        """These targets and the revised ones, whose filters are at ``time``, and their new time."""
        latest, parts = max(self._time, time), (self.targets, revised)
        for targets, own_time, other in zip(parts, (self._time, time), parts[::-1], strict=True):
            add_unknown_traits(targets, other.traits, self._imm.axes)
            targets.make_room_for(other.belief.shape[1] - 1)
            if len(targets) and own_time < latest:
                self._imm.predict(targets.mixtures, latest - own_time)
        self.targets.noise_factor[:, self._sensor] = 1  # it was relative to the noise that has gone
        return kernels.join(parts), latest
