"""Fit polynomials to each track's window of detections, once for each of a few agilities.

A detection of age t is y = F(-t) + straying(t) + noise. The straying is the polynomial's own
error, which the paper drops: the path of a white acceleration of intensity q, the agility, counted
from the newest detection. Between ages s and t its covariance is

    q (m^3 / 3 + |s - t| m^2 / 2), with m = min(s, t).

The fits work in scan intervals and noise variances, so no constant here has a unit.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tfot_ros.core.arrays import Array, Rows, determinant, dot, identity, outer
from tfot_ros.core.detections import Detections
from tfot_ros.core.fit import (
    basis,
    covariance_at,
    for_each_axis,
    least_squares,
    solve,
    straying_variance,
)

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
        covariance = covariance_at(
            rows, self.covariance, self.agility * straying_variance(lags, derivative)
        )
        return (rows[..., None, :] @ self.coefficients)[..., 0, :], covariance

    def blended(self, weights: Array) -> Fits:
        """One fit for each track: the weighted mean of its fits, with their spread."""
        coefficients = np.einsum("nk,nkpd->npd", weights, self.coefficients)
        offsets = (self.coefficients - coefficients[:, None]).reshape(self.covariance.shape[:3])
        covariance = np.einsum("nk,nkij->nij", weights, self.covariance + outer(offsets))
        covariance = (covariance + covariance.swapaxes(1, 2)) / 2
        return Fits(
            coefficients, covariance, dot(weights, self.agility), dot(weights, self.noise_scale)
        )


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
        first, second = (
            fit(windows.take(half), order, interval[half], noise_scale) for half in halves
        )
        return first.joined(second)
    used, interval = windows.time > -np.inf, interval[:, None]
    count = used.sum(axis=1)
    ages = np.where(used, windows.time.max(axis=1, keepdims=True) - windows.time, 0) / interval
    variance = determinant(windows.covariance) ** (1 / axes)
    unit = (variance * used).sum(axis=1) / count
    origin = windows.position[:, :1]
    rows = (
        np.concatenate([basis(-ages, order), windows.position - origin], axis=2) * used[..., None]
    )
    shared = np.minimum(ages[:, :, None], ages[:, None, :])
    apart = ages[:, :, None] - ages[:, None, :]
    straying = shared * shared * (shared / 3 + np.abs(apart) / 2)

    terms, measured = order + 1, axes * count
    has_rate = np.isfinite(windows.rate)
    is_round = windows.covariance == windows.covariance[..., :1, :1] * identity(axes)
    if is_coupled := has_rate.any() or not is_round.all():
        rows, noise, straying = _all_axes(windows.covariance, rows, straying)
        terms *= axes
    else:  # The axes are alike and independent, so one small system serves them all.
        noise = variance[..., None] * identity(slots)
    if has_rate.any():
        rows, noise, straying = _with_rates(windows, ages, interval, rows, noise, straying)
        measured = measured + has_rate.sum(axis=1)
    if order > 1:
        rows, noise, straying = _with_gentle_start(
            unit, ~used[:, -1], order, terms, rows, noise, straying
        )

    agility = unit[:, None] * AGILITIES
    errors = noise[:, None] + agility[..., None, None] * straying[:, None]
    rows = rows[:, None]
    weighted = solve(errors, rows)
    coefficients, covariance = least_squares(rows, weighted, terms)
    residuals = weighted[..., terms:] - weighted[..., :terms] @ coefficients
    misfit = np.einsum("nimj,nkmj->nk", rows[..., terms:], residuals)

    freedom = np.maximum(measured - (order + 1) * axes, 0)[:, None]
    scale = (NOISE_PRIOR * noise_scale + np.abs(misfit)) / (NOISE_PRIOR + freedom)
    per_second = (interval ** -np.arange(order + 1.0))[:, None, :, None]
    coefficients = coefficients.reshape(tracks, -1, order + 1, axes) * per_second
    coefficients[:, :, 0] += origin
    per_second = per_second.repeat(terms // (order + 1), axis=2)
    covariance = covariance * (per_second * per_second.swapaxes(2, 3)) * scale[..., None, None]
    if not is_coupled:
        covariance = for_each_axis(covariance, axes)
    return Fits(coefficients, covariance, agility * scale / interval**3, scale)


def _all_axes(covariance: Array, rows: Array, straying: Array) -> tuple[Array, Array, Array]:
    """The system with one row for each axis of each detection."""
    tracks, slots, axes, _ = covariance.shape
    observed = rows[..., -axes:].reshape(tracks, -1, 1)
    rows = np.concatenate([for_each_axis(rows[..., :-axes], axes), observed], axis=2)
    blocks = covariance[:, :, :, None, :] * identity(slots)[:, None, :, None]
    return rows, blocks.reshape(tracks, slots * axes, -1), for_each_axis(straying, axes)


def _with_rates(
    windows: Detections, ages: Array, interval: Array, rows: Array, noise: Array, straying: Array
) -> tuple[Array, Array, Array]:
    """Add a row u . F'(-t) for each range rate. Its straying is the slope of the position's."""
    (tracks, slots, axes), has_rate = windows.position.shape, np.isfinite(windows.rate)
    direction = windows.direction * has_rate[..., None]
    slopes = basis(-ages, (rows.shape[2] - 1) // axes - 1, derivative=1)
    design = (slopes[..., None] * direction[:, :, None]).reshape(tracks, slots, -1)
    observed = np.where(has_rate, windows.rate * interval, 0)[..., None]
    variance = np.where(has_rate, windows.rate_variance * interval**2, 1)

    shared = np.minimum(ages[:, :, None], ages[:, None, :])
    cross = -shared * (ages[:, :, None] - shared / 2)
    cross = (cross[:, :, None] * direction.swapaxes(1, 2)[:, None]).reshape(tracks, -1, slots)
    between_rates = shared * (direction @ direction.swapaxes(1, 2))
    return (
        np.concatenate([rows, np.concatenate([design, observed], axis=2)], axis=1),
        _bordered(noise, 0.0, variance[..., None] * identity(slots)),
        _bordered(straying, cross, between_rates),
    )


def _with_gentle_start(
    unit: Array, is_young: Array, order: int, terms: int, rows: Array, noise: Array, straying: Array
) -> tuple[Array, Array, Array]:
    """Until a window is full, observe c_2 and higher as 0: three points do not fix a cubic."""
    higher = identity(rows.shape[2])[2 * terms // (order + 1) : terms]
    corner = unit[:, None, None] * identity(len(higher))
    rows = np.concatenate([rows, is_young[:, None, None] * higher], axis=1)
    return rows, _bordered(noise, 0.0, corner), _bordered(straying, 0.0, 0 * corner)


def _bordered(matrices: Array, cross: Array | float, corner: Array) -> Array:
    size, total = matrices.shape[1], matrices.shape[1] + corner.shape[1]
    whole = np.empty((len(matrices), total, total))
    whole[:, :size, :size], whole[:, :size, size:], whole[:, size:, size:] = matrices, cross, corner
    whole[:, size:, :size] = whole[:, :size, size:].swapaxes(1, 2)
    return whole
