"""Draw one run of a scenario: where the targets were, and what the sensors reported."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from tfot_ros.core.arrays import Array
from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation import motion
from tfot_ros.evaluation.occlusion import is_hidden
from tfot_ros.evaluation.scenarios import Birth, Scenario, SimulatedSensor

CLUTTER_RANGE_RATE = 40.0
BOUNDED_TARGETS = 10
"""A scene's bounds hold this many targets of its first runs, since targets wander without limit."""


@dataclass(frozen=True)
class Scene:
    scans: list[Scan]
    """In order of arrival."""
    arrivals: list[float]
    truth: list[Snapshot]
    """At each scan's own time, in the order of ``scans``."""


def simulate(scenario: Scenario, seed: int, run: int = 0) -> Scene:
    """The same scenario, seed and run always give the same scene."""
    rng = np.random.default_rng([seed, run])
    paths = _paths(scenario, rng)
    reports = []
    for sensor in scenario.sensors:
        times = np.arange(sensor.first, scenario.duration + 1e-6, sensor.period).round(6)
        for frame in _truth(paths, times):
            scan = _observe(scenario, sensor, frame, rng)
            reports.append((frame.time + sensor.latency, scan, frame))
    arrivals, scans, truth = zip(*sorted(reports, key=lambda report: report[0]), strict=True)
    return Scene(list(scans), list(arrivals), list(truth))


def bounds(scenario: Scenario, seed: int) -> Array:
    """(2, 2): the lowest and the highest x and y of the clutter and of the first runs' targets."""
    points = [scenario.reach * np.array([[-1.0, -1], [1, 1]])]
    targets_a_run = max(len(scenario.births) + scenario.crowd, 1)
    for run in range(math.ceil(BOUNDED_TARGETS / targets_a_run)):
        points += [path(path.x) for path in _paths(scenario, np.random.default_rng([seed, run]))]
    stacked = np.vstack(points)
    return np.array([stacked.min(axis=0), stacked.max(axis=0)])


def _paths(scenario: Scenario, rng: np.random.Generator) -> list[CubicHermiteSpline]:
    births = [*scenario.births, *(_crowd_birth(scenario, rng) for _ in range(scenario.crowd))]
    return [_path(scenario, birth, rng) for birth in births]


def _crowd_birth(scenario: Scenario, rng: np.random.Generator) -> Birth:
    """Born in the first 40% of the run and gone in the last 40%, so all are there in the middle."""
    x, y = rng.uniform(-0.8, 0.8, 2) * scenario.reach
    first, last = (rng.uniform([0, 0.6], [0.4, 1]) * scenario.duration).astype(int) + 1
    return Birth((x, y, 0, 0), (0, 0, scenario.crowd_speed, scenario.crowd_speed), (first, last))


def _path(scenario: Scenario, birth: Birth, rng: np.random.Generator) -> CubicHermiteSpline:
    first, last = birth.life
    start = rng.normal(birth.mean, birth.std)
    if scenario.weaves:
        states = motion.weave(start, last - first)
    else:
        dt, push = scenario.motion_step, scenario.conditions.acceleration_std
        states = motion.wander(start, round((last - first) / dt), dt, push, rng)
    return CubicHermiteSpline(np.linspace(first, last, len(states)), states[:, :2], states[:, 2:4])


def _truth(paths: list[CubicHermiteSpline], times: Array) -> list[Snapshot]:
    states = np.empty((len(times), len(paths), 4))
    for index, path in enumerate(paths):
        states[:, index] = np.hstack([path(times, nu, extrapolate=False) for nu in (0, 1)])
    frames = []
    for time, state in zip(times.tolist(), states, strict=True):
        alive = np.flatnonzero(np.isfinite(state[:, 0]))
        frames.append(Snapshot(time, alive + 1, state[alive, :2], state[alive, 2:]))
    return frames


def _observe(
    scenario: Scenario, sensor: SimulatedSensor, truth: Snapshot, rng: np.random.Generator
) -> Scan:
    conditions = scenario.conditions
    chances = scenario.detection_probability(truth.positions)
    if scenario.body_radius:
        bodies = np.insert(truth.positions, 2, scenario.body_radius, axis=1)
        chances[is_hidden(truth.positions, bodies)] = 0
    seen = np.flatnonzero(rng.random(len(chances)) < chances)
    if scenario.extent:
        seen = seen.repeat(rng.integers(5, 11, len(seen)))
    points = truth.positions[seen]
    if scenario.extent:
        points = points + _in_disk(len(seen), scenario.extent, rng)
    distance, noise = np.hypot(*points.T), rng.standard_normal((3, len(seen)))
    rates = (points * truth.velocities[seen]).sum(axis=1) / distance
    rates += conditions.range_rate_std * noise[2]
    if conditions.is_polar:
        bearing = np.arctan2(points[:, 1], points[:, 0]) + conditions.bearing_std * noise[1]
        points = _cartesian(distance + conditions.range_std * noise[0], bearing)
    else:
        points = points + conditions.position_std * noise[:2].T

    count = rng.poisson(conditions.clutter_rate)
    if scenario.is_disk:
        clutter = _in_disk(count, scenario.reach, rng)
    else:
        clutter = rng.uniform(-scenario.reach, scenario.reach, (count, 2))
    points = np.concatenate([points, clutter])
    rates = np.concatenate([rates, rng.uniform(-CLUTTER_RANGE_RATE, CLUTTER_RANGE_RATE, count)])
    reported = rng.permutation(np.flatnonzero(points[:, 0] < sensor.sees_up_to))
    return Scan(
        truth.time,
        points[reported],
        sensor=sensor.name,
        range_rates=rates[reported] if conditions.range_rate_std else None,
    )


def _in_disk(count: int, radius: float, rng: np.random.Generator) -> Array:
    """Uniform over the area."""
    return _cartesian(radius * np.sqrt(rng.random(count)), rng.uniform(-math.pi, math.pi, count))


def _cartesian(distance: Array, bearing: Array) -> Array:
    return np.array([distance * np.cos(bearing), distance * np.sin(bearing)]).T
