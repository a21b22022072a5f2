"""What a laser can meet, and how far each of its beams gets. Metres, seconds and radians."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import PchipInterpolator

from tfot_ros.core.arrays import Array, dot

Place = tuple[float, float]

LEG_RADIUS, HIP, STEP = 0.06, 0.1, 0.65
"""A leg swings half a step before and behind the body, at this distance from its middle."""
BODY_RADIUS = 0.2
DARK_REACH = 4.0
"""A dark wall answers half of the beams that meet it squarely at this range."""
GLINT = 0.05
"""Glass answers within this angle of its normal, and lets all other beams through."""


@dataclass(frozen=True)
class Wall:
    corners: tuple[Place, ...]
    finish: str = "plain"
    """Or dark, or glass."""

    def ranges(self, origins: Array, directions: Array, rng: np.random.Generator) -> Array:
        """Infinite where a beam passes, and negative where it is swallowed at that distance."""
        ranges, squareness = _to_outline(np.array(self.corners, float), origins, directions)
        if self.finish == "glass":
            return np.where(squareness > math.cos(GLINT), ranges, np.inf)
        if self.finish == "dark":
            echo = squareness * (DARK_REACH / ranges) ** 2 * rng.lognormal(0, 0.5, len(ranges))
            return np.where((echo > 1) | np.isinf(ranges), ranges, -ranges)
        return ranges


@dataclass(frozen=True)
class Route:
    waypoints: tuple[tuple[float, ...], ...]
    """Each is a time, and the coordinates then. Before the first and after the last, it stands."""

    @functools.cached_property
    def _curve(self) -> PchipInterpolator:
        times, *coordinates = np.array(self.waypoints, float).T
        return PchipInterpolator(times, np.transpose(coordinates))

    def at(self, time: Array | float) -> Array:
        return self._curve(np.clip(time, self.waypoints[0][0], self.waypoints[-1][0]))

    def velocity(self, time: float) -> Array:
        return (self.at(time + 0.01) - self.at(time - 0.01)) / 0.02

    def progress(self, time: float) -> tuple[float, float]:
        """The distance covered so far, and the heading in which it last moved or first will."""
        times, distances, headings = self._log
        row = min(int(times.searchsorted(time)), len(times) - 1)
        return float(np.interp(time, times, distances)), headings[row]

    @functools.cached_property
    def _log(self) -> tuple[Array, Array, Array]:
        times = np.arange(self.waypoints[0][0], self.waypoints[-1][0], 0.02)
        dx, dy = np.diff(self.at(times)[:, :2], axis=0).T
        steps = np.hypot(dx, dy)
        moving = np.maximum.accumulate(np.where(steps > 1e-6, np.arange(len(steps)), 0))
        moving = np.maximum(moving, (steps > 1e-6).argmax())
        return times[1:], steps.cumsum(), np.arctan2(dy, dx)[moving]


@dataclass(frozen=True)
class Walker:
    route: Route
    shows_legs: bool = True
    """Else the laser is high enough to meet the body."""

    def ranges(self, time: float, origins: Array, directions: Array) -> Array:
        centre = self.route.at(time)
        if not self.shows_legs:
            return to_circle(centre, BODY_RADIUS, origins, directions)
        distance, heading = self.route.progress(time)
        pace = min(math.hypot(*self.route.velocity(time)), 1.0)
        swing = pace * STEP / 2 * math.sin(math.pi * distance / STEP)
        leg = rotation(heading) @ [swing, HIP]
        legs = (to_circle(centre + side * leg, LEG_RADIUS, origins, directions) for side in (1, -1))
        return np.minimum(*legs)


@dataclass(frozen=True)
class Vehicle:
    route: Route
    length: float = 4.4
    width: float = 1.8

    def ranges(self, time: float, origins: Array, directions: Array) -> Array:
        corners = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1), (1, 1)]) / 2
        corners = corners * (self.length, self.width) @ rotation(self.route.progress(time)[1]).T
        return _to_outline(self.route.at(time) + corners, origins, directions)[0]


def rotation(angle: float) -> Array:
    cos, sin = math.cos(angle), math.sin(angle)
    return np.array([[cos, -sin], [sin, cos]])


def to_circle(centre: Array, radius: float, origins: Array, directions: Array) -> Array:
    offsets = centre - origins
    along = dot(offsets, directions)
    inside = radius**2 - dot(offsets, offsets) + along**2
    ranges = along - np.sqrt(np.abs(inside))
    return np.where((inside > 0) & (ranges > 0), ranges, np.inf)


def _to_outline(corners: Array, origins: Array, directions: Array) -> tuple[Array, Array]:
    """The range to the nearest side, and the cosine of the angle of incidence there."""
    ranges, squareness = np.full(len(origins), np.inf), np.zeros(len(origins))
    for start, end in pairwise(corners):
        side = end - start
        slant = _cross(directions, side) + 1e-300
        reach = _cross(start - origins, side) / slant
        share = _cross(start - origins, directions) / slant
        is_met = (share >= 0) & (share <= 1) & (reach > 0) & (reach < ranges)
        ranges[is_met], squareness[is_met] = reach[is_met], np.abs(slant[is_met]) / np.hypot(*side)
    return ranges, squareness


def _cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
