"""Turn the possible targets into the tracks that are believed to exist."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tfot_ros.core.adaptive.bank import AGILITY, Bank
from tfot_ros.core.adaptive.cues import CUES
from tfot_ros.core.adaptive.hindsight import Past
from tfot_ros.core.adaptive.statistics import SensorStatistics
from tfot_ros.core.adaptive.targets import Target, Targets
from tfot_ros.core.arrays import Array, read_only
from tfot_ros.core.config import TrackerConfig
from tfot_ros.core.fit import basis, covariance_at, straying_variance
from tfot_ros.core.track import Track, Trajectory

State = tuple[Array, Array, Array]
"""Position, velocity, and the position's covariance."""


def report(
    bank: Bank,
    targets: Targets,
    time: float,
    shift: Array,
    update: int,
    sensors: Mapping[int, SensorStatistics],
    config: TrackerConfig,
) -> list[Track]:
    """The tracks, oldest first, so that ``max_targets`` never swaps a living one."""
    shown = _shown(targets, time, sensors, config.coast_time)
    if not shown:
        return []
    rows, fresh = list(shown), {index: statistics.fresh for index, statistics in sensors.items()}
    trajectories = [_trajectory(bank, targets.each[row], shift) for row in rows]
    traits: list[dict[str, Any]] = [{} for _ in rows]
    for name, cue in CUES.items():
        if name in targets.traits:
            for own, value in zip(
                traits, cue.estimates(targets.traits[name].take(rows, 0)), strict=True
            ):
                if value is not None:
                    own[cue.field] = value

    tracks = []
    for row, trajectory, state, own in zip(
        rows, trajectories, _states(trajectories, time), traits, strict=True
    ):
        target, (existence, detection_rate) = targets.each[row], shown[row]
        status = _is_coasting(target, fresh), existence, detection_rate
        if _is_sound(state[2]):
            tracks.append(
                Track(
                    target.id,
                    time,
                    *state,
                    trajectory,
                    *status,
                    detection=_row_in(update, target),
                    **own,
                )
            )
    if config.min_speed or config.max_speed:
        tracks = [track for track in tracks if _keeps_speed_limits(track, config)]
    return tracks[: config.max_targets or None]


def _shown(
    targets: Targets, time: float, sensors: Mapping[int, SensorStatistics], coast_time: float
) -> dict[int, tuple[float, float]]:
    """The rows that are likelier than not in view and no ghosts, or that coast for ``coast_time``,
    by id; with the existence and the detection rate of each."""
    named = sorted([(target.id, row) for row, target in enumerate(targets.each) if target.id > 0])
    if not named:
        return {}
    beliefs = targets.belief.take([row for _, row in named], 0)
    summaries = [(beliefs[:, i] @ each.ghosts.summary).tolist() for i, each in sensors.items()]
    found, odds = {}, []
    for (_, row), summary in zip(named, map(max, zip(*summaries, strict=True)), strict=True):
        target, (in_view, existence, chance, ghostly) = targets.each[row], summary
        is_held = time - target.seen < coast_time * (1 + 1e-6)
        if in_view > 0.5 or is_held:
            ghosts = sensors[target.visits[-1].look.sensor].ghosts
            odds.append(ghosts.odds(target) * (ghostly / in_view if in_view > 0.5 else 1))
            found[row] = (
                1.0 if is_held else in_view,
                min(existence, 1.0),
                chance / (in_view + 1e-300),
            )
    for name, states in targets.traits.items() if found else ():
        cue = next(
            (each for each in sensors.values() if name in each.given), sensors[min(sensors)]
        ).cue[name]
        odds = cue.ghost_odds(states.take(list(found), 0), np.array(odds)).tolist()
    return {
        row: (existence, rate)
        for (row, (in_view, existence, rate)), ghost in zip(found.items(), odds, strict=True)
        if in_view > 0.5 * (1 + ghost)
    }


def _trajectory(bank: Bank, target: Target, shift: Array) -> Trajectory:
    look, _, fit, weights, top_agility = target.visits[-1]
    moments = fit[:AGILITY].reshape(-1, bank.size)
    coefficients = moments[0].reshape(-1, bank.axes)
    if shift is not look.shift:
        coefficients = coefficients.copy()
        coefficients[0] += shift - look.shift
        read_only(coefficients)
    agility = 0.0 if weights is None else bank.forecast_agility(weights, top_agility, look.interval)
    span, past = (target.visits[0].look.time, target.seen), Past(target.visits, shift)
    return Trajectory(look.time - look.lag, span, coefficients, moments[1:], agility, past)


def _states(trajectories: Sequence[Trajectory], time: float) -> list[State]:
    states: dict[Trajectory, State] = {}
    ahead = []
    for each in trajectories:
        terms, axes = each.coefficients.shape
        if time == each.reference_time and terms > 1:
            position, velocity = each.coefficients[0], each.coefficients[1]
            states[each] = position, velocity, each.coefficient_covariance[:axes, :axes]
        elif time < each.span[1]:
            position, velocity = read_only(each.position(time)), read_only(each.velocity(time))
            states[each] = position, velocity, read_only(each.covariance(time))
        else:
            ahead.append(each)
    if ahead:
        states.update(zip(ahead, _forecasts(ahead, time), strict=True))
    return [states[each] for each in trajectories]


def _forecasts(trajectories: Sequence[Trajectory], time: float) -> list[State]:
    """As each one's own methods would give, but for all at once."""
    coefficients = np.array([each.coefficients for each in trajectories])
    covariance = np.array([each.coefficient_covariance for each in trajectories])
    lags, agility = np.array(
        [(time - each.reference_time, each.agility) for each in trajectories]
    ).T
    rows, slopes = (basis(lags, coefficients.shape[1] - 1, derivative) for derivative in (0, 1))
    columns = (
        (rows[:, None] @ coefficients)[:, 0],
        (slopes[:, None] @ coefficients)[:, 0],
        covariance_at(rows, covariance, agility * straying_variance(lags)),
    )
    return list(zip(*map(read_only, columns), strict=True))


def _is_sound(covariance: Array) -> bool:
    """Finite and positive definite, by more than rounding could undo. Absurd input spoils that."""
    (xx, xy, *xz), (yx, yy, *yz), *third = covariance.tolist()
    scale, area, skew = xx + yy, xx * yy - xy * xy, abs(xy - yx)
    if not (scale > 0 and area > 1e-14 * scale * scale and skew < 1e-7 * scale):
        return False
    if not third:
        return True
    (x,), (y,), (zx, zy, zz) = xz, yz, third[0]
    volume, scale = zz * area - yy * x * x + 2 * xy * x * y - xx * y * y, scale + zz
    return bool(volume > 1e-14 * scale * scale * scale and abs(x - zx) + abs(y - zy) < 1e-7 * scale)


def _is_coasting(target: Target, fresh: Mapping[int, float]) -> bool:
    for visit in reversed(target.visits):
        if visit.look.time >= fresh[visit.look.sensor]:
            return False
        if visit.look.time < min(fresh.values()):
            break
    return True


def _row_in(update: int, target: Target) -> int | None:
    look, row = target.visits[-1][:2]
    given = look.detections.row.item(row) if look.update == update else -1
    return given if given >= 0 else None


def _keeps_speed_limits(track: Track, config: TrackerConfig) -> bool:
    """The error of a velocity adds to its square, and is taken off before ``min_speed`` counts."""
    squared = float(track.velocity @ track.velocity)
    error = track.trajectory.velocity_covariance(track.time).trace() if config.min_speed else 0.0
    return bool(config.min_speed**2 + error <= squared <= (config.max_speed or math.inf) ** 2)
