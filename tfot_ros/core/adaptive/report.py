"""Turn the possible targets into the tracks that are believed to exist."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from tfot_ros.core.adaptive.bank import Bank, memories, white_acceleration
from tfot_ros.core.adaptive.cues import CUES
from tfot_ros.core.adaptive.hindsight import Past
from tfot_ros.core.adaptive.statistics import SensorStatistics
from tfot_ros.core.adaptive.targets import Target, Targets
from tfot_ros.core.adaptive.visibility import SUMMARY
from tfot_ros.core.arrays import Array, read_only
from tfot_ros.core.config import TrackerConfig
from tfot_ros.core.fit import basis, covariance_at, straying_variance
from tfot_ros.core.track import Track, Trajectory

GHOST = 1
FAINT = 0.4
State = tuple[Array, Array, Array]
"""Position, velocity, and the position's covariance."""


class Reporter:
    def __init__(self, bank: Bank) -> None:
        self._bank = bank
        self._forgetting = 1 / memories()

    def tracks(
        self,
        targets: Targets,
        time: float,
        shift: Array,
        update: int,
        sensors: Mapping[int, SensorStatistics],
        config: TrackerConfig,
    ) -> list[Track]:
        """Those likelier in view than not, oldest first, so that ``max_targets`` never swaps a
        living track. They name their rows in this ``update``. A sensor's detections are of its
        latest scan from its time in ``fresh`` on."""
        named = sorted(
            [(target.id, row) for row, target in enumerate(targets.each) if target.id > 0]
        )
        if not named:
            return []
        rows = [row for _, row in named]
        fresh = {index: statistics.fresh for index, statistics in sensors.items()}
        beliefs, shown = targets.belief.take(rows, 0), {}
        for row, belief, summaries in zip(rows, beliefs, (beliefs @ SUMMARY).tolist(), strict=True):
            target, summary = targets.each[row], max(summaries)
            if summary[0] > 0.5:
                sensor = summaries.index(summary)
                ghosts = sensors[sensor].ghosts
                odds = (
                    ghosts.odds(target)
                    * belief[sensor].dot(ghosts.by_rate)
                    / summary[0]
                    * GHOST
                    * ("score" not in targets.traits)
                )
                if summary[0] > 0.5 * (1 + odds):
                    shown[row] = summary
            elif time - target.seen < config.coast_time * (1 + 1e-6):
                shown[row] = summary
        chosen = [targets.each[row] for row in shown]
        trajectories = [self._trajectory(target, shift) for target in chosen]
        traits = [
            cue.estimates(targets.traits[cue.name].take(list(shown), 0))
            if cue.name in targets.traits
            else [None] * len(shown)
            for cue in CUES
        ]
        columns = chosen, trajectories, _states(trajectories, time), shown.values(), *traits
        tracks = [
            Track(
                target.id,
                time,
                state[0],
                state[1],
                state[2],
                trajectory,
                _is_coasting(target, fresh),
                min(existence, 1.0),
                chance / (in_view + 1e-300),
                size,
                yaw,
                score,
                class_id,
                _row_in(update, target),
            )
            for target, trajectory, state, (
                in_view,
                existence,
                chance,
            ), size, yaw, score, class_id in zip(*columns, strict=True)
            if _is_sound(state[2]) and not (score or 1) < FAINT
        ]
        if config.min_speed or config.max_speed:
            tracks = [track for track in tracks if _keeps_speed_limits(track, config)]
        return tracks[: config.max_targets or None]

    def _trajectory(self, target: Target, shift: Array) -> Trajectory:
        bank, (look, _, fit, weights, top_agility) = self._bank, target.visits[-1]
        moments = fit[:-2].reshape(-1, bank.size)
        coefficients = moments[0].reshape(-1, bank.axes)
        if shift is not look.shift:
            coefficients = coefficients.copy()
            coefficients[0] += shift - look.shift
            read_only(coefficients)
        agility = 0.0
        if weights is not None:
            # A plain mean of the agilities would be that of the liveliest, however unlikely.
            memory = 1 / float(weights.dot(self._forgetting))
            agility = top_agility * (memory * self._forgetting[0]) ** (-2 * bank.order - 2)
            agility = white_acceleration(bank.order, agility, memory * look.interval)
        span = target.visits[0].look.time, target.seen
        past = Past(target.visits, shift)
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
    (xx, xy, *xz), (_, yy, *yz), *third = covariance.tolist()
    scale, area = xx + yy, xx * yy - xy * xy
    if not (scale > 0 and area > 1e-14 * scale * scale):
        return False
    if not third:
        return True
    (x,), (y,), zz = xz, yz, third[0][2]
    scale += zz
    return bool(
        zz * area - yy * x * x + 2 * xy * x * y - xx * y * y > 1e-14 * scale * scale * scale
    )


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
