"""Turn targets into the tracks that a user gets."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from tfot_ros.core.adaptive.cues import CUES
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import Hit
from tfot_ros.core.adaptive.learning.forecast_check import ForecastCheck
from tfot_ros.core.adaptive.learning.scene import USUAL_STEP
from tfot_ros.core.adaptive.learning.sensor_model import SensorModel
from tfot_ros.core.adaptive.learning.visibility import DETECTION, IN_VIEW, by_best_sensor
from tfot_ros.core.adaptive.past import Past
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array, is_sound, read_only
from tfot_ros.core.config import TrackerConfig
from tfot_ros.core.track import Track, Trajectory, states_at

_SUMMARY = np.column_stack([IN_VIEW, np.ones_like(IN_VIEW), DETECTION])
"""Takes a belief to the probabilities that the target is in view, exists and is detected."""


def realness(targets: Targets, models: Mapping[int, SensorModel]) -> Array:
    """Each target's probability of being no ghost, by the sensor that thinks best of it."""
    by_sensor = []
    for index, model in models.items():
        odds = functools.reduce(np.multiply, model.realness_factors(targets).values())
        by_sensor.append(odds * targets.belief[:, index].any(axis=1) if len(models) > 1 else odds)
    best = functools.reduce(np.maximum, by_sensor)
    return best / (1 + best)


def reported(targets: Targets, time: float, coast_time: float) -> Array:
    """The rows of the tracks that are likelier than not real and in view, oldest first."""
    if not len(rows := targets.confirmed):
        return rows
    in_view = by_best_sensor(targets.belief.take(rows, 0), IN_VIEW)
    if coast_time:
        in_view[time - targets.seen[rows] < coast_time * (1 + 1e-6)] = 1
    rows = rows[in_view * targets.realness[rows] > 0.5]
    return rows[targets.id[rows].argsort()]


def trajectories(
    imm: Imm, recent: list[tuple[Hit, ...]], shift: Array, check: ForecastCheck
) -> list[Trajectory]:
    """From each one's recent hits. ``shift`` is how far the camera has moved them all."""
    is_shifted = any(shift.tolist())
    return [_trajectory(imm, hits, shift, is_shifted, check) for hits in recent]


def as_tracks(
    targets: Targets,
    rows: Array,
    trajectories: list[Trajectory],
    time: float,
    update: int,
    fresh: Mapping[int, float],
) -> list[Track]:
    """``fresh`` is the time from which each sensor's detections are its latest."""
    if not len(rows):
        return []
    recent = targets.hits[rows].tolist()
    summaries = (targets.belief.take(rows, 0) @ _SUMMARY).tolist()
    columns = targets.id[rows].tolist(), recent, trajectories, summaries, _traits(targets, rows)
    tracks = []
    for (position, velocity, covariance), identity, hits, trajectory, by_sensor, traits in zip(
        states_at(trajectories, time), *columns, strict=True
    ):
        if is_sound(covariance):
            in_view, existence, chance = max(by_sensor)
            state = time, position, velocity, covariance, trajectory
            life = _is_coasting(hits, fresh), min(existence, 1.0), chance / (in_view + 1e-300)
            traits["detection"] = _row_in(update, hits[-1])
            tracks.append(Track(identity, *state, *life, **traits))
    return tracks


def broken_speed_limit(track: Track, config: TrackerConfig) -> str:
    """The error of a velocity adds to its square, and is taken off before ``min_speed`` counts."""
    squared = float(track.velocity @ track.velocity)
    error = track.trajectory.velocity_covariance(track.time).trace() if config.min_speed else 0.0
    if squared < config.min_speed**2 + error:
        return "slower than min_speed"
    return "faster than max_speed" if 0 < config.max_speed**2 < squared else ""


def _traits(targets: Targets, rows: Array) -> list[dict[str, Any]]:
    traits: list[dict[str, Any]] = [{} for _ in rows]
    for name, cue in CUES.items():
        if cue.field and name in targets.traits:
            estimates = cue.estimates(targets.traits[name].take(rows, 0))
            for own, value in zip(traits, estimates, strict=True):
                if value is not None:
                    own[cue.field] = value
    return traits


def _trajectory(
    imm: Imm, hits: tuple[Hit, ...], shift: Array, is_shifted: bool, check: ForecastCheck
) -> Trajectory:
    scan, row, estimate = hits[-1]
    if estimate is None:
        detection = scan.position[row], scan.noise[row], scan.variance[row]
        mean, covariance = imm.first_estimate(*detection, USUAL_STEP, scan.interval)
        agility, reference = 0.0, scan.time
    else:
        mean, covariance, weights, scale, _ = estimate
        agility, reference = imm.agility(weights, scale, scan.interval), scan.time - scan.lag
    covariance, agility = check.widened(covariance, agility, scan.variance.item(row))
    coefficients = mean.reshape(-1, imm.axes)
    if is_shifted:
        coefficients = coefficients.copy()
        coefficients[0] += shift
        read_only(coefficients)
    newest = max(hit.scan.time for hit in hits) if scan.lag else scan.time
    span, past = (hits[0].scan.time, newest), Past(imm, hits, shift)
    return Trajectory(reference, span, coefficients, covariance, agility, past)


def _is_coasting(hits: tuple[Hit, ...], fresh: Mapping[int, float]) -> bool:
    for hit in reversed(hits):
        if hit.scan.time >= fresh[hit.scan.sensor]:
            return False
        if hit.scan.time < min(fresh.values()):
            break
    return True


def _row_in(update: int, hit: Hit) -> int | None:
    given = hit.scan.detections.row.item(hit.row) if hit.scan.update == update else -1
    return given if given >= 0 else None
