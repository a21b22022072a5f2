"""One continuous function through detections: Rauch, Tung and Striebel's smoother."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.adaptive.filter.motion import process_noise, transition
from tfot_ros.core.arrays import Array, identity, inverse
from tfot_ros.core.fit import solve

Gaussian = tuple[Array, Array]
"""The coefficients about one time, (m,), and their covariance."""


class SmoothPath:
    """The posterior of a polynomial with process noise, given detections at rising ``times``.

    ``agility`` holds from each time to the next, and ``jumps``, (n - 1, d), is further variance of
    the position over that step. ``first`` is the fit that has the first detection in it already.
    ``last``, if given, overrules the fit at the newest, so that the path joins a forecast.
    """

    def __init__(
        self,
        times: Array,
        positions: Array,
        noise: Array,
        agility: Array,
        first: Gaussian,
        last: Gaussian | None = None,
        jumps: Array | None = None,
    ) -> None:
        count, axes = positions.shape
        self._times, self._axes, self._order = times, axes, len(first[0]) // axes - 1
        self._agility = np.append(agility, agility[-1:] if count > 1 else 0.0)
        self._jumps = np.zeros((count, axes))
        self._jumps[:-1] = 0 if jumps is None else jumps
        rows = np.arange(count - 1)
        moves, added = self._step(rows, np.diff(times))

        fits = [first]
        for move, more, position, error in zip(moves, added, positions[1:], noise[1:], strict=True):
            mean, covariance = move @ fits[-1][0], move @ fits[-1][1] @ move.T + more
            gain = covariance[:, :axes] @ inverse(covariance[:axes, :axes] + error)
            covariance = covariance - gain @ covariance[:axes]
            fits.append((mean + gain @ (position - mean[:axes]), (covariance + covariance.T) / 2))
        self._filtered = means, covariances = tuple(map(np.array, zip(*fits, strict=True)))

        smoothed = [last or fits[-1]]
        terms = _backward(means[:-1], covariances[:-1], moves, added)
        for gain, offset, rest in zip(*(each[::-1] for each in terms), strict=True):
            mean, covariance = smoothed[-1]
            smoothed.append((offset + gain @ mean, rest + gain @ covariance @ gain.T))
        self._smoothed = tuple(map(np.array, zip(*smoothed[::-1], strict=True)))

    @property
    def typical_agility(self) -> float:
        return float(np.median(self._agility))

    def at(self, times: Array) -> Gaussian:
        """The coefficients about each of these times, (n, m), and their covariances."""
        rows = np.maximum(self._times.searchsorted(times, side="right") - 1, 0)
        lags = times - self._times[rows]
        is_between = (lags > 0) & (rows < len(self._times) - 1)
        mean = np.where(is_between[:, None], self._filtered[0][rows], self._smoothed[0][rows])
        covariance = np.where(
            is_between[:, None, None], self._filtered[1][rows], self._smoothed[1][rows]
        )
        move, added = self._step(rows, lags)
        mean = (move @ mean[..., None])[..., 0]
        covariance = move @ covariance @ move.swapaxes(1, 2) + added

        rows = rows[is_between]
        ahead = self._step(rows, self._times[rows + 1] - times[is_between])
        gain, offset, rest = _backward(mean[is_between], covariance[is_between], *ahead)
        mean[is_between] = offset + (gain @ self._smoothed[0][rows + 1, :, None])[..., 0]
        covariance[is_between] = rest + gain @ self._smoothed[1][rows + 1] @ gain.swapaxes(1, 2)
        return mean, (covariance + covariance.swapaxes(1, 2)) / 2

    def _step(self, rows: Array, lags: Array) -> tuple[Array, Array]:
        """A and Q over these lags, within the steps that begin at these detections."""
        order, axes = self._order, self._axes
        added = self._agility[rows, None, None] * process_noise(order, axes, lags)
        added *= np.sign(lags)[:, None, None]  # every power in Q is odd on the diagonal
        whole = np.append(np.diff(self._times), np.inf)[rows]
        share = np.divide(np.abs(lags), whole, out=np.zeros(len(rows)), where=whole > 0)
        added[:, :axes, :axes] += (share[:, None] * self._jumps[rows])[..., None] * identity(axes)
        return transition(order, axes, lags), added


def _backward(mean: Array, covariance: Array, move: Array, added: Array) -> tuple[Array, ...]:
    """G, b and C: given the later coefficients c, the earlier are b + G c, with covariance C."""
    cross = move @ covariance
    gain = solve(cross @ move.swapaxes(1, 2) + added, cross).swapaxes(1, 2)
    kept = identity(mean.shape[1]) - gain @ move
    rest = kept @ covariance @ kept.swapaxes(1, 2) + gain @ added @ gain.swapaxes(1, 2)
    return gain, (kept @ mean[..., None])[..., 0], rest
