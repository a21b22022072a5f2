"""Set up the least-squares problem of each track's window.

A detection of age t is y = F(-t) + straying(t) + noise. The straying is the polynomial's own
error, which the paper drops: the path of a white acceleration of intensity q, the agility, counted
from the newest detection. Between ages s and t its covariance is

    q (m^3 / 3 + |s - t| m^2 / 2), with m = min(s, t).

Time is counted in scan intervals here.
"""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array, determinant, identity
from tfot_ros.core.fit import basis, for_each_axis
from tfot_ros.core.sensing.detections import Detections


class Equations:
    """Y = A C + E for each window, where E has the covariance ``noise`` + q ``straying``.

    ``rows`` is [A Y], and A has ``terms`` columns. An empty slot is a row of zeros.
    """

    def __init__(self, windows: Detections, order: int, interval: Array) -> None:
        _, slots, axes = windows.position.shape
        used = windows.time > -np.inf
        ages = np.where(used, windows.time.max(axis=1, keepdims=True) - windows.time, 0) / interval
        variance, filled = determinant(windows.covariance) ** (1 / axes), used.sum(axis=1)
        self.unit = (variance * used).sum(axis=1) / filled
        """The window's usual noise variance."""
        self.origin = windows.position[:, :1]
        self.count = axes * filled
        """Of the numbers that were measured."""

        # While the axes are alike and independent, one small system serves them all.
        self.terms = order + 1
        self.rows = np.concatenate([basis(-ages, order), windows.position - self.origin], axis=2)
        self.rows *= used[..., None]
        self.noise = variance[..., None] * identity(slots)
        shared = np.minimum(ages[:, :, None], ages[:, None, :])
        apart = np.abs(ages[:, :, None] - ages[:, None, :])
        self.straying = shared * shared * (shared / 3 + apart / 2)

        has_rates = np.isfinite(windows.rate).any()
        is_round = windows.covariance == windows.covariance[..., :1, :1] * identity(axes)
        if has_rates or not is_round.all():
            self._couple_axes(windows.covariance)
        if has_rates:
            self._add_rates(windows, order, ages, shared, interval)
        if order > 1:
            self._add_gentle_start(order, is_young=~used[:, -1])

    def _couple_axes(self, covariance: Array) -> None:
        """Give each axis of each detection a row of its own."""
        tracks, slots, axes, _ = covariance.shape
        design, observed = self.rows[..., : self.terms], self.rows[..., self.terms :]
        self.rows = np.concatenate(
            [for_each_axis(design, axes), observed.reshape(tracks, -1, 1)], axis=2
        )
        blocks = covariance[:, :, :, None, :] * identity(slots)[:, None, :, None]
        self.noise = blocks.reshape(tracks, slots * axes, -1)
        self.straying = for_each_axis(self.straying, axes)
        self.terms *= axes

    def _add_rates(
        self, windows: Detections, order: int, ages: Array, shared: Array, interval: Array
    ) -> None:
        """A row u . F'(-t) for each range rate. Its straying is the slope of the position's."""
        (tracks, slots), has_rate = ages.shape, np.isfinite(windows.rate)
        direction = windows.direction * has_rate[..., None]
        design = basis(-ages, order, derivative=1)[..., None] * direction[:, :, None]
        observed = np.where(has_rate, windows.rate * interval, 0)[..., None]
        variance = np.where(has_rate, windows.rate_variance * interval**2, 1)
        cross = -shared * (ages[:, :, None] - shared / 2)
        self._append(
            np.concatenate([design.reshape(tracks, slots, -1), observed], axis=2),
            noise=variance[..., None] * identity(slots),
            straying=shared * (direction @ direction.swapaxes(1, 2)),
            cross=(cross[:, :, None] * direction.swapaxes(1, 2)[:, None]).reshape(
                tracks, -1, slots
            ),
        )
        self.count = self.count + has_rate.sum(axis=1)

    def _add_gentle_start(self, order: int, is_young: Array) -> None:
        """Until a window is full, observe c_2 and higher as 0: three points do not fix a cubic."""
        higher = identity(self.rows.shape[2])[2 * self.terms // (order + 1) : self.terms]
        noise = self.unit[:, None, None] * identity(len(higher))
        self._append(is_young[:, None, None] * higher, noise, straying=0 * noise, cross=0.0)

    def _append(self, rows: Array, noise: Array, straying: Array, cross: Array | float) -> None:
        """``cross`` is the straying that the earlier rows share with these."""
        self.rows = np.concatenate([self.rows, rows], axis=1)
        self.noise = _bordered(self.noise, 0.0, noise)
        self.straying = _bordered(self.straying, cross, straying)


def _bordered(matrices: Array, cross: Array | float, corner: Array) -> Array:
    size, total = matrices.shape[1], matrices.shape[1] + corner.shape[1]
    whole = np.empty((len(matrices), total, total))
    whole[:, :size, :size], whole[:, :size, size:], whole[:, size:, size:] = matrices, cross, corner
    whole[:, size:, :size] = whole[:, :size, size:].swapaxes(1, 2)
    return whole
