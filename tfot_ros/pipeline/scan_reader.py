"""Turn one topic's messages into scans: choose the positions, and filter them."""

from __future__ import annotations

from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.scan import Scan
from tfot_ros.formats.messages.adapters import ADAPTERS, Returns
from tfot_ros.formats.messages.geometry import on_ground
from tfot_ros.pipeline.journal import Journal
from tfot_ros.pipeline.parameters import InputConfig

OUT_OF_RANGE = "detections outside min_range and max_range"


def within_range(positions: Array, config: InputConfig) -> Array:
    """Non-finite positions pass, so that the tracker counts them as what they are."""
    distance = np.hypot.reduce(positions, axis=1)
    return ~((distance < config.min_range) | (distance > (config.max_range or np.inf)))


class ScanReader:
    def __init__(self, config: InputConfig, journal: Journal) -> None:
        self.config, self._journal = config, journal
        self.camera: Array | None = None
        """Intrinsics, once a CameraInfo has come."""
        self._has_poses = False

    def read(
        self, type_name: str, message: Any, time: float, sensor: str, pose: Array | None
    ) -> Scan:
        """With a ``pose``, image boxes are put on the ground. ``ValueError`` if it is no scan."""
        with np.errstate(all="ignore"):  # non-finite detections are the tracker's to drop
            returns = ADAPTERS[type_name](message)
            positions, covariances = self._positions(returns), returns.covariances
            if covariances is not None and not covariances.any():
                covariances = None
            wanted: Any = positions.any(axis=1)
            if covariances is not None:
                wanted |= covariances.any(axis=(1, 2))
            self._journal.count("unfilled detections", int((~wanted).sum()))
            if returns.feet is not None and pose is not None and self.camera is not None:
                height, noise = self.config.ground_height, self.config.pixel_std
                positions, covariances = on_ground(returns.feet, self.camera, pose, height, noise)
                self._keep(wanted, "boxes above the horizon", np.isfinite(positions[:, 0]))
            self._filter(wanted, positions, returns)
        return Scan(time, positions, covariances, sensor, pose, returns.range_rates).where(wanted)

    def _positions(self, returns: Returns) -> Array:
        """Some drivers fill a Detection3D's box with pixels, so a pose, once seen, is trusted."""
        if returns.poses is None or not len(returns.poses):
            return returns.positions
        self._has_poses |= bool(returns.poses.any())
        source = self.config.position_source
        if source == "pose" or (source == "auto" and self._has_poses):
            self._journal.note("positions come from results[0].pose; position_source sets this")
            return returns.poses
        self._journal.note("positions come from bbox.center; position_source sets this")
        return returns.positions

    def _filter(self, wanted: Array, positions: Array, returns: Returns) -> None:
        config = self.config
        if config.min_range or config.max_range:
            self._keep(wanted, OUT_OF_RANGE, within_range(positions, config))
        if not (config.classes or config.min_score) or not len(wanted):
            return
        if returns.hypotheses is None:
            self._journal.note("this message type has no class or score to filter by")
            return
        best = [
            max(each, key=lambda guess: guess[1], default=("", 0)) for each in returns.hypotheses
        ]
        if config.classes:
            is_listed = np.array([name in config.classes for name, _ in best])
            self._keep(wanted, "detections outside classes", is_listed)
        is_sure = np.array([score >= config.min_score for _, score in best])
        self._keep(wanted, "detections under min_score", is_sure)

    def _keep(self, wanted: Array, cause: str, passes: Array) -> None:
        self._journal.count(cause, int((wanted & ~passes).sum()))
        wanted &= passes
