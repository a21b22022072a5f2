"""A robot with a laser and drifting odometry in a world, and the sweeps that it records there."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.laser.world import Route, Vehicle, Walker, Wall, rotation, to_circle

MIXED = 0.3
"""The chance that a beam at an edge gives a range between the near surface and the far one."""


@dataclass(frozen=True)
class Laser:
    beams: int = 1080
    field_of_view: float = 1.5 * math.pi
    period: float = 0.1
    """In s, of one turn of its mirror."""
    range_min: float = 0.05
    range_max: float = 20.0
    range_std: float = 0.015
    ahead: float = 0.2
    """Of the robot's middle, in m."""

    @property
    def angles(self) -> Array:
        return self.field_of_view * (np.arange(self.beams) / self.beams - 0.5)

    @property
    def time_increment(self) -> float:
        return self.period * self.field_of_view / math.tau / self.beams


@dataclass(frozen=True)
class Sweep:
    time: float
    """Of its first beam."""
    ranges: Array
    """Infinite where there was no return."""
    odometry: Array
    """The robot's x, y and yaw at that time, as its wheels tell."""
    truth: Snapshot
    """In the frame of that odometry, of all that moves at some time, in view or not."""


@dataclass(frozen=True)
class LaserScene:
    name: str
    duration: int
    robot: Route
    """Its coordinates are x, y and yaw."""
    walls: tuple[Wall, ...] = ()
    posts: tuple[tuple[float, float, float], ...] = ()
    """The x, y and radius of each."""
    movers: tuple[Walker | Vehicle, ...] = ()
    laser: Laser = Laser()
    drift: float = 0.01
    """The odometry overrates each distance and turn by this share, and veers by a quarter as many
    rad for each m."""

    @property
    def scan_period(self) -> float:
        return self.laser.period

    @property
    def loop_period(self) -> float:
        """In s from one run to the next. The last sweep begins a period before the end."""
        return self.duration

    @property
    def bounds(self) -> Array:
        """(2, 2): the lowest and the highest x and y of the walls and of all routes."""
        routes = (self.robot, *(mover.route for mover in self.movers))
        points = [waypoint[1:3] for route in routes for waypoint in route.waypoints]
        points += [corner for wall in self.walls for corner in wall.corners]
        return np.array([np.min(points, axis=0), np.max(points, axis=0)], float)

    def parked(self) -> LaserScene:
        """With the laser at rest at the origin, so that it needs no transforms."""
        return replace(self, robot=Route(tuple((time, -self.laser.ahead, 0, 0) for time in (0, 1))))

    def sweeps(self, seed: int, run: int = 0) -> Iterator[Sweep]:
        rng = np.random.default_rng([seed, run])
        before = odometry = self.robot.at(0.0)
        for time in np.arange(0, self.duration - 1e-6, self.laser.period).round(6).tolist():
            pose = self.robot.at(time)
            odometry, before = self._counted(odometry, before, pose), pose
            yield Sweep(time, self._ranges(time, rng), odometry, self._truth(time, pose, odometry))

    def walls_at(self, time: float, odometry: Array) -> list[Array]:
        """Each wall's corners, in the frame of the robot's odometry at that time."""
        pose = self.robot.at(time)
        return [_in_odometry(np.array(wall.corners), pose, odometry) for wall in self.walls]

    def _counted(self, odometry: Array, before: Array, pose: Array) -> Array:
        step = (pose - before) * (1 + self.drift)
        turn = step[2] + self.drift / 4 * math.hypot(*step[:2])
        return odometry + np.append(rotation(odometry[2] - before[2]) @ step[:2], turn)

    def _truth(self, time: float, pose: Array, odometry: Array) -> Snapshot:
        places = np.reshape([each.route.at(time) for each in self.movers], (-1, 2))
        velocities = np.reshape([each.route.velocity(time) for each in self.movers], (-1, 2))
        velocities = velocities @ rotation(odometry[2] - pose[2]).T
        return Snapshot(
            time, np.arange(len(places)) + 1, _in_odometry(places, pose, odometry), velocities
        )

    def _ranges(self, time: float, rng: np.random.Generator) -> Array:
        """Each beam leaves from where the robot is by then."""
        laser = self.laser
        x, y, yaw = self.robot.at(time + laser.time_increment * np.arange(laser.beams)).T
        origins = np.column_stack([x + laser.ahead * np.cos(yaw), y + laser.ahead * np.sin(yaw)])
        beams = origins, np.column_stack([np.cos(yaw + laser.angles), np.sin(yaw + laser.angles)])
        met = [
            *(wall.ranges(*beams, rng) for wall in self.walls),
            *(to_circle(np.array(post[:2]), post[2], *beams) for post in self.posts),
            *(mover.ranges(time, *beams) for mover in self.movers),
        ]
        ranges = functools.reduce(_nearer, met, np.full(laser.beams, np.inf))
        ranges[(ranges < 0) | (ranges > laser.range_max)] = np.inf
        return _with_mixed_edges(ranges, rng) + rng.normal(0, laser.range_std, laser.beams)


def _in_odometry(points: Array, pose: Array, odometry: Array) -> Array:
    """World points in the odometry's frame, given the robot's true pose and its odometry pose."""
    return (points - pose[:2]) @ rotation(odometry[2] - pose[2]).T + odometry[:2]


def _nearer(first: Array, second: Array) -> Array:
    return np.where(np.abs(first) < np.abs(second), first, second)


def _with_mixed_edges(ranges: Array, rng: np.random.Generator) -> Array:
    with np.errstate(invalid="ignore"):
        steps = np.diff(ranges, append=np.inf)
        is_mixed = (np.abs(steps) < 2) & (rng.random(len(ranges)) < MIXED)
        return np.where(is_mixed, ranges + steps * rng.random(len(ranges)), ranges)
