"""Turn targets into the tracks that a user gets."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Iterable, Mapping
from itertools import compress, repeat
from typing import Any

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.cues import CUES
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.filter.modes import MODES
from tfot_ros.core.adaptive.hits import Estimates, Hit, picked
from tfot_ros.core.adaptive.learning.forecast_check import ForecastCheck
from tfot_ros.core.adaptive.learning.scene import USUAL_STEP
from tfot_ros.core.adaptive.learning.sensor_model import SensorModel
from tfot_ros.core.adaptive.learning.visibility import DETECTION, IN_VIEW
from tfot_ros.core.adaptive.past import Past
from tfot_ros.core.adaptive.targets import CONFIRMED, Targets
from tfot_ros.core.arrays import Array, read_only
from tfot_ros.core.config import MAX_TRACKS
from tfot_ros.core.measurements import NO_ROW
from tfot_ros.core.track import Track, Trajectory, box_or_footprint

_DEFAULTS = {field.name: repeat(field.default) for field in dataclasses.fields(Track)}
"""A column for each of a track's fields, in their order."""


def realness(targets: Targets, models: Mapping[int, SensorModel]) -> Array:
    """Each target's probability of being no ghost, by the sensor that thinks best of it."""
    by_sensor = []
    for index, model in models.items():
        factors: list[Any] = [*model.realness_factors(targets).values()]
        if len(models) > 1:
            factors.append(targets.belief[:, index].any(axis=1))
        by_sensor.append(kernels.probabilities(factors, len(targets)))
    return functools.reduce(np.maximum, by_sensor)


def reported(targets: Targets, time: float, coast_time: float) -> Array:
    """The rows of the tracks that are likelier than not real and in view, oldest first."""
    if not len(targets):
        return targets.id
    in_view = kernels.expectations(targets.belief, IN_VIEW)
    if coast_time:
        in_view[time - targets.seen < coast_time * (1 + 1e-6)] = 1
    rows, _ = kernels.greatest(
        in_view * targets.realness, targets.stage, CONFIRMED, 0.5, MAX_TRACKS
    )
    return rows.take(targets.id.take(rows).argsort(kind="stable"))


def motion(
    imm: Imm, targets: Targets, rows: Array, check: ForecastCheck, time: float
) -> dict[str, Any]:
    """Columns by their names in ``Track``, from the estimate after each target's last hit."""
    recent, seen = targets.hits.take(rows).tolist(), targets.seen.take(rows).tolist()
    newest = [hits[-1] if hits[-1].scan.estimates else _guessed(imm, hits[-1]) for hits in recent]
    references = [hit.scan.time - hit.scan.lag for hit in newest]
    estimates = picked(newest, "estimates")
    covariances, agilities = check.widened(estimates)
    coefficients = estimates.means.reshape(len(recent), -1, imm.axes)
    coefficients[:, 0] += (shifts := targets.shift.take(rows, 0))
    spans = zip([hits[0].scan.time for hits in recent], seen, strict=True)
    fits = read_only(coefficients), read_only(covariances), agilities.tolist()
    pasts = map(Past, repeat(imm), recent, shifts)
    trajectories = kernels.records(Trajectory, (references, spans, *fits, pasts), len(rows))

    lags = np.array([time - then for then in references])
    states = kernels.evaluate(coefficients, covariances, lags, agilities)
    if time < max(seen):
        _look_back(trajectories, time, *states)
    columns = dict(zip(("position", "velocity", "covariance"), map(read_only, states), strict=True))
    return columns | {"time": repeat(time), "trajectory": trajectories}


def as_tracks(
    targets: Targets, rows: Array, motion: dict[str, Any], update: int, fresh: Mapping[int, float]
) -> list[Track]:
    """``fresh`` is the time from which each sensor's detections are its latest."""
    own = targets.id, targets.hits, targets.belief, targets.attributes
    ids, recent, beliefs, attributes = kernels.take(own, rows)
    existence, detection_rates = kernels.summaries(beliefs, IN_VIEW, DETECTION)
    recent = recent.tolist()
    columns: dict[str, Iterable[Any]] = {
        **_DEFAULTS,
        **motion,
        "id": ids.tolist(),
        "coasting": _are_coasting(recent, fresh),
        "existence": existence.tolist(),
        "detection_rate": detection_rates.tolist(),
        "detection": _rows_in(update, recent),
    }
    if targets.traits:
        columns |= _traits(targets, rows)
    if any(attributes):
        given = columns["size"], columns["yaw"], attributes, repeat(motion["position"].shape[1])
        columns["size"], columns["yaw"] = zip(*map(box_or_footprint, *given), strict=True)
        columns["_attributes"] = attributes
    tracks = kernels.records(Track, columns.values(), len(rows))
    return list(compress(tracks, kernels.are_sound(motion["covariance"]).tolist()))


def _traits(targets: Targets, rows: Array) -> dict[str, list[Any]]:
    """The cues' estimates, by their names in ``Track``."""
    columns: dict[str, list[Any]] = {}
    for name, cue in CUES.items():
        if cue.field and name in targets.traits:
            estimates = cue.estimates(targets.traits[name].take(rows, 0))
            if cue.field in columns:
                pairs = zip(estimates, columns[cue.field], strict=True)
                estimates = [other if own is None else own for own, other in pairs]
            columns[cue.field] = estimates
    return columns


def _guessed(imm: Imm, first: Hit) -> Hit:
    """The same with an estimate about its own time, as if the target moved as is usual."""
    scan = first.scan.take(np.array([first.row]))
    detection = scan.position[0], scan.noise[0], first.variance
    mean, covariance = imm.first_estimate(*detection, USUAL_STEP, scan.interval)
    modes, none = np.zeros((1, MODES)), np.zeros(1)
    scan.estimates = Estimates(mean[None], covariance[None], modes, none, none, scan.variance, None)
    scan.lag = 0.0
    return Hit(scan, 0)


def _look_back(
    trajectories: list[Trajectory], time: float, positions: Array, velocities: Array, spreads: Array
) -> None:
    """Put the smoothed state in the place of each forecast that lies before a last detection."""
    for row, each in enumerate(trajectories):
        if time < each.span[1]:
            positions[row], velocities[row] = each.position(time), each.velocity(time)
            spreads[row] = each.covariance(time)


def _are_coasting(recent: list[tuple[Hit, ...]], fresh: Mapping[int, float]) -> list[bool]:
    are_coasting, earliest = [], min(fresh.values())
    for hits in recent:
        for hit in reversed(hits):
            is_stale = hit.scan.time < fresh[hit.scan.sensor]
            if not is_stale or hit.scan.time < earliest:
                break
        are_coasting.append(is_stale)
    return are_coasting


def _rows_in(update: int, recent: list[tuple[Hit, ...]]) -> list[int | None]:
    newest = [hits[-1] for hits in recent]
    pairs = zip(newest, picked(newest, "detections.row").tolist(), strict=True)
    return [r if hit.scan.detections.update == update and r != NO_ROW else None for hit, r in pairs]
