"""The IMM's modes: process noises from a sudden move to a steady course, and how they alternate."""

from __future__ import annotations

import functools

import numpy as np

from tfot_ros.core.adaptive.priors import SLOWEST_PACE
from tfot_ros.core.arrays import Array

MODES = 12
MEMORIES = 2.0 ** np.arange(MODES) / 8
"""How far back each mode's fit reaches, in scans. Under 1, the mode is a sudden move."""
SHORTEST_USUAL = 1.5
"""In scans. A sensor is chosen to suit its targets, so shorter memories are rare."""
LONGEST_USUAL = 8.0
"""In s. Few targets keep their course for longer."""
DRIFT = 0.03
"""The chance that a target passes one mode up, or down, within its memory."""
SUDDEN = 0.002
"""The chance per s of each sudden move."""


@functools.lru_cache(maxsize=16)
def mode_prior(interval: float) -> Array:
    """Even between the usual memories, and falling as the square beyond them."""
    longest = LONGEST_USUAL / min(interval, SLOWEST_PACE)
    prior = np.minimum(np.minimum(MEMORIES / SHORTEST_USUAL, longest / MEMORIES), 1) ** 2
    return prior / prior.sum()


@functools.lru_cache(maxsize=16)
def transition_matrix(interval: float) -> Array:
    """T_ij, the chance of mode j at the next detection, given mode i at this one.

    A target calms down one mode at a time. Were there a short cut, mixing would bring some of a
    sudden move's variance to the steadiest fit in every scan.
    """
    steps = np.arange(MODES) - np.arange(MODES)[:, None]
    switches = DRIFT ** np.abs(steps) / MEMORIES[:, None] * (steps != 0)
    switches += SUDDEN * min(interval, SLOWEST_PACE) * (steps < 0) * (MEMORIES < 1)
    return switches + np.diag(1 - switches.sum(axis=1))
