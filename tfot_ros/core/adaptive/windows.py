"""Fit polynomials to each track's window of detections, once for each of a few agilities."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from tfot_ros.core.adaptive.equations import Equations
from tfot_ros.core.arrays import Array, Rows, dot, identity, outer
from tfot_ros.core.fit import (
    basis,
    covariance_at,
    for_each_axis,
    least_squares,
    solve,
    straying_variance,
)
from tfot_ros.core.sensing.detections import Detections

AGILITIES = 3e-3 * 6.0 ** np.arange(6)
"""The values of q that are tried, in noise variances per scan interval cubed."""
NOISE_PRIOR = 24.0
"""The expected noise scale counts as this many residuals."""
BATCH_SIZE = 100_000
"""Matrix entries that are fitted at once, which bounds the memory."""


@dataclass
class Fits(Rows):
    """(tracks, agilities, ...), about each track's newest detection, in seconds and metres."""

    coefficients: Array
    covariance: Array
    agility: Array
    noise_scale: Array
    """The variance that the residuals show, over the one that the detections claim."""

    def value(self, lags: Array, derivative: int = 0) -> Array:
        rows = basis(lags, self.coefficients.shape[-2] - 1, derivative)
        return (rows[..., None, :] @ self.coefficients)[..., 0, :]

    def at(self, lags: Array, derivative: int = 0) -> tuple[Array, Array]:
        """Positions (or velocities) at these lags from the newest detections, and covariances."""
        rows = basis(lags, self.coefficients.shape[-2] - 1, derivative)
        straying = self.agility * straying_variance(lags, derivative)
        covariance = covariance_at(rows, self.covariance, straying)
        return (rows[..., None, :] @ self.coefficients)[..., 0, :], covariance

    def blended(self, weights: Array) -> Fits:
        """One fit for each track: the weighted mean of its fits, with their spread."""
        coefficients = np.einsum("nk,nkpd->npd", weights, self.coefficients)
        offsets = (self.coefficients - coefficients[:, None]).reshape(self.covariance.shape[:3])
        covariance = np.einsum("nk,nkij->nij", weights, self.covariance + outer(offsets))
        covariance = (covariance + covariance.swapaxes(1, 2)) / 2
        agility, scale = dot(weights, self.agility), dot(weights, self.noise_scale)
        return Fits(coefficients, covariance, agility, scale)


def empty_windows(tracks: int, slots: int, axes: int) -> Detections:
    """Detections with the shape (tracks, slots, ...). An empty slot has the time -inf."""
    shape = (tracks, slots)
    return Detections(
        np.full(shape, -np.inf),
        np.zeros((*shape, axes)),
        np.ones((*shape, 1, 1)) * identity(axes),
        np.full(shape, np.nan),
        np.ones(shape),
        np.zeros((*shape, axes)),
    )


def fit(windows: Detections, order: int, interval: Array, noise_scale: float) -> Fits:
    """Generalised least squares on each window, whose slots fill from the first in any order.

    ``interval`` is each track's unit of time, in s.
    """
    tracks, slots, axes = windows.position.shape
    if tracks > 1 and tracks * (slots * axes) ** 2 > BATCH_SIZE:
        halves = np.array_split(np.arange(tracks), 2)
        first, second = (fit(windows.take(h), order, interval[h], noise_scale) for h in halves)
        return first.joined(second)
    interval = interval[:, None]
    equations = Equations(windows, order, interval)
    rows, terms = equations.rows[:, None], equations.terms

    agility = equations.unit[:, None] * _agilities(slots)
    errors = equations.noise[:, None] + agility[..., None, None] * equations.straying[:, None]
    weighted = solve(errors, rows)
    coefficients, covariance = least_squares(rows, weighted, terms)

    residuals = weighted[..., terms:] - weighted[..., :terms] @ coefficients
    misfit = np.abs(np.einsum("nimj,nkmj->nk", rows[..., terms:], residuals))
    freedom = np.maximum(equations.count - (order + 1) * axes, 0)[:, None]
    scale = (NOISE_PRIOR * noise_scale + misfit) / (NOISE_PRIOR + freedom)

    # Back from scan intervals to seconds, and from each window's origin to the frame's.
    per_second = (interval ** -np.arange(order + 1.0))[:, None, :, None]
    coefficients = coefficients.reshape(tracks, -1, order + 1, axes) * per_second
    coefficients[:, :, 0] += equations.origin
    per_second = per_second.repeat(terms // (order + 1), axis=2)
    covariance = covariance * (per_second * per_second.swapaxes(2, 3)) * scale[..., None, None]
    if terms == order + 1:
        covariance = for_each_axis(covariance, axes)
    return Fits(coefficients, covariance, agility * scale / interval**3, scale)


@functools.cache
def _agilities(slots: int) -> Array:
    """A fit's memory grows as q^(-1/4), so a window over 11 slots needs lower ones to be of use."""
    return AGILITIES * min(11 / slots, 1) ** np.linspace(4, 0, len(AGILITIES))
