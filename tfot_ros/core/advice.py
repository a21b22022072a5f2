"""Read from the recent scans which setting may be wrong, and why nothing is tracked."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.arrays import Array, mahalanobis, mean_variance
from tfot_ros.core.config import MAX_TRACKS, TrackerConfig
from tfot_ros.core.measurements import Measurements
from tfot_ros.core.paper import design
from tfot_ros.core.sensing.sensor import Sensor
from tfot_ros.core.status import Learned

AT_LIMIT = f"the limit of {MAX_TRACKS} tracks is reached: hidden ones give way to those in view"
WITHHELD = "steady detections have no track"
FAR_OFF = (0.01, 10.0)
"""A learned noise beyond these times the setting suggests a wrong unit."""
CLEAR_SHARE = 0.5
"""Of the checks of the range rates, which must show one fault before it is named."""
FAR_STEP = 30.0
"""In noise deviations. Targets may move this far a scan, but a wrong unit is likelier."""


def warnings(config: TrackerConfig, sensor: Sensor, learned: Learned) -> Iterator[str]:
    noise = _noise_names(sensor)
    # Too large a noise makes a whole scan look like one object, whose jitter then hides the fault.
    least_ratio = 0.1 if sensor.clusters.radius else FAR_OFF[0]
    has_boxes = any(scan.size is not None for scan in sensor.scans)  # their noise goes by size
    if not has_boxes and _spacing(sensor) < 0.7 * np.nan_to_num(learned.noise_ratio, nan=1):
        yield (
            f"the detections of one scan lie closer together than their noise: {noise} may be far "
            "too large, or one object gives several returns and needs cluster_radius"
        )
    if learned.noise_ratio > 2.5 and not sensor.learns_noise:
        yield f"the noise seems {learned.noise_ratio:.1f} times as large as given: raise {noise}"
    elif sensor.config.is_noise_set and (
        learned.noise_ratio < least_ratio or learned.noise_ratio > FAR_OFF[1]
    ):
        yield (
            f"{noise} may be far too {'small' if learned.noise_ratio > 1 else 'large'}: "
            f"the noise seems {learned.noise_ratio:.2g} times as large, and is taken so"
        )
    if learned.doppler_agreement < -CLEAR_SHARE:
        yield (
            "the range rates are the opposite of how the tracks move: "
            f"try range_rate_sign {-sensor.config.range_rate_sign}"
        )
    elif learned.doppler_unexplained > CLEAR_SHARE:
        yield (
            "the range rates disagree with how the tracks move, with either sign, and are left "
            "out: they may wrap, or be in another unit. If they are over the ground, as Nebula's "
            "objects have them, set tracking_frame"
        )
    if sensor.recent and (speed := sensor.recent[-1].sensor_speed):
        yield (
            f"by its range rates the sensor seems to move, at about {speed:.1f} "
            "m/s, so all that stands seems to as well: see tracking_frame and min_range_rate"
        )
    if (inside := design.gate_probability(config.update_gate, config.dimensions)) < 0.95:
        least = design.unimodal_gate_bound(config.update_gate, config.dimensions)
        yield (
            f"update_gate passes only {inside:.0%} of a target's detections, "
            f"and as few as {least:.0%} if the noise is not Gaussian"
        )
    if config.method == "paper":
        yield from _paper_warnings(config, sensor, learned.clutter_rate)


def why_no_tracks(config: TrackerConfig, sensors: Sequence[Sensor]) -> str:
    if not sensors:
        return "no scan has arrived"
    sensor = max(sensors, key=lambda sensor: sum(map(len, sensor.scans)))
    if not any(sensor.scans):
        return "the recent scans hold no detections"
    noise, step = _noise_names(sensor), _shortest_step(sensor)
    if math.isnan(step):
        return "a track takes detections in several scans"
    if _spacing(sensor) < 0.7:
        return (
            f"the detections cannot be told apart within their noise: {noise} may be far too large"
        )
    if config.method == "paper" and step > config.start_gate:
        return (
            f"detections step {step:.1f} noise deviations a scan or more, beyond start_gate: "
            f"raise it or {noise}, or use the adaptive method"
        )
    if step > FAR_STEP:
        return (
            f"no detection comes within {step:.0f} noise deviations of the scan before: "
            f"if a target is in view, {noise} may be far too small"
        )
    return "the detections look like clutter"


def _paper_warnings(config: TrackerConfig, sensor: Sensor, clutter_rate: float) -> Iterator[str]:
    if (linked := design.link_probability(config.start_gate, config.dimensions)) < 0.5:
        yield f"start_gate links only {linked:.0%} of a standing target's detections"
    scans = [scan for scan in sensor.scans if len(scan)]
    if sum(map(len, scans)) < 20:
        return
    extent = np.ptp(np.concatenate([scan.position for scan in scans]), axis=0)
    radius = config.start_gate * math.sqrt(mean_variance(scans[-1].covariance).mean())
    ball = math.pi * radius**2 if config.dimensions == 2 else 4 / 3 * math.pi * radius**3
    share = min(ball / np.maximum(extent, radius).prod(), 1.0)
    if clutter_rate > (bound := design.clutter_bound(share, confidence=0.95)):
        clear = design.clear_probability(share, clutter_rate)
        chance = design.false_alarm_probability(config.start_size, config.window, clear)
        yield (
            f"{clutter_rate:.1f} clutter points a scan are over the paper's bound of {bound:.1f}: "
            f"a false cluster forms about a given point with probability {chance:.2g}"
        )


def _noise_names(sensor: Sensor) -> str:
    return "range_std or bearing_std" if sensor.config.is_polar else "position_std"


def _spacing(sensor: Sensor) -> float:
    """The usual distance from a detection to the next in its scan, in noise deviations."""
    return _median([np.median(_gaps(s, s, 2).max(axis=1)) for s in sensor.scans if len(s) > 1])


def _shortest_step(sensor: Sensor) -> float:
    """The usual least distance from one scan to the next, in noise deviations."""
    scans = itertools.pairwise(scan for scan in sensor.scans if len(scan))
    return _median([_gaps(before, after, 1).min() for before, after in scans])


def _gaps(others: Measurements, scan: Measurements, count: int) -> Array:
    offsets = (
        others.position[kernels.nearest(others.position, scan.position, count)]
        - scan.position[:, None]
    )
    return np.sqrt(mahalanobis(offsets, scan.covariance[:, None])[0])


def _median(values: list[float]) -> float:
    return float(np.median(values)) if len(values) >= 4 else math.nan
