"""How simulated targets move. A state is x, y, vx, vy and, if it turns, the turn rate."""

from __future__ import annotations

import math

import numpy as np

from tfot_ros.core.arrays import Array

TURN_RATE_STD = math.pi / 180
"""Change of the turn rate in one second, in rad/s."""


def advance(states: Array, dt: float) -> Array:
    """States (..., 4) after ``dt`` s at constant velocity, or (..., 5) in a coordinated turn."""
    moved = states.copy()
    if states.shape[-1] == 4:
        moved[..., :2] += dt * states[..., 2:]
        return moved
    vx, vy, angle = states[..., 2], states[..., 3], states[..., 4] * dt
    angle = np.where(np.abs(angle) < 1e-9, 1e-9, angle)
    sin, cos = np.sin(angle), np.cos(angle)
    ahead, aside = dt * sin / angle, dt * (1 - cos) / angle
    moved[..., 0] += ahead * vx - aside * vy
    moved[..., 1] += aside * vx + ahead * vy
    moved[..., 2] = cos * vx - sin * vy
    moved[..., 3] = sin * vx + cos * vy
    return moved


def noise_gain(size: int, acceleration_std: float, dt: float) -> Array:
    """G, such that G u is one step's process noise for standard normal u.

    Each axis gets [dt^2 / 2, dt] times an acceleration that holds for the step.
    """
    gain = np.zeros((size, size - 2))
    gain[[0, 1, 2, 3], [0, 1, 0, 1]] = acceleration_std * np.array([dt**2 / 2] * 2 + [dt] * 2)
    if size == 5:
        gain[4, 2] = TURN_RATE_STD * dt
    return gain


def wander(
    start: Array, steps: int, dt: float, acceleration_std: float, rng: np.random.Generator
) -> Array:
    """The state every ``dt`` s, (steps + 1, size), under process noise."""
    gain = noise_gain(len(start), acceleration_std, dt)
    states = [start]
    for push in rng.standard_normal((steps, gain.shape[1])) @ gain.T:
        states.append(advance(states[-1], dt) + push)
    return np.array(states)


def weave(start: Array, seconds: int) -> Array:
    """The state each second at 30 m/s: 10 s straight, 10 s at 18 deg/s, left and right by turns."""
    states = [np.array([*start[:2], *(30 * start[2:] / np.linalg.norm(start[2:])), 0.0])]
    for second in range(seconds):
        states[-1][4] = math.radians(18) * (0, 1, 0, -1)[second // 10 % 4]
        states.append(advance(states[-1], 1.0))
    return np.array(states)
