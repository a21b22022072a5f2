"""A cluster's strength, from how many returns it has and how intense they are; and its extent."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.arrays import Array, read_only

INTENSITY_WEIGHT, INTENSITY_REACH = 0.3, 2.0
"""Each deviation of intensity, up to so many, adds this to the logarithm of the count."""
LEARNING = 0.01
"""Of each mean, for each detection."""
SPREAD, MOST_RATIO = 0.8, 10.0
"""Of the strengths of tracks' detections, and of the others'; and the most that this may tell."""
GAIN = 0.15
"""Of a track's strength and extent, towards each detection's."""
CLEAR_OF_CLUTTER = math.log(4.0)
"""However strong the tracks are, a detection this far above the clutter speaks for itself."""
SLACK, MOST_LEAD = 0.2, 1.8
"""A lead in strength counts from the first on, and by no more than the second."""
IN_DOUBT = 0.1
"""A track with greater odds of being a ghost is also held against the strongest of late."""
STEEPNESS, FADING = 5.0, 0.2
"""A track's odds of being a ghost grow with the strongest one's lead, to this power. The mark
that the strongest has set fades by so much per s."""


class Strength(Cue):
    """A state is the mean strength, then the mean variance of the returns on each axis."""

    name, field = "returns", "size"

    def __init__(self) -> None:
        self._means = np.zeros(2)
        """The strength of the detections that no track took, and of those that tracks did."""
        self._mark = -math.inf
        self._intensity = np.zeros(3)
        """Fading sums of the intensities to the powers 0, 1 and 2."""

    @staticmethod
    def unknown(count: int, axes: int) -> Array:
        return np.full((count, 1 + axes), np.nan)

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        """The sides of the box that the returns would fill evenly."""
        sizes = read_only(np.sqrt(12 * states[:, 1:]))
        return [size if size.sum() > 0 else None for size in sizes]

    def ratio(self, states: Array, gaps: Array, look: Look, rows: Array) -> Array:
        return self._ratios(look)[rows]

    def updated(self, states: Array, gaps: Array, look: Look) -> Array:
        assert look.detections.scatter is not None
        measured = np.column_stack([self._strengths(look), look.detections.scatter])
        after = states + GAIN * (measured - states)
        self._mark = max(self._mark, float(np.fmax.reduce(after[:, 0], initial=-math.inf)))
        return np.where(np.isnan(after), np.fmax(states, measured), after)

    def birth_odds(self, look: Look, odds: Array) -> Array:
        return odds * self._ratios(look)

    def _ratios(self, look: Look) -> Array:
        clutter, tracks = self._means
        slope = max(tracks - clutter, 0) / SPREAD**2
        ratio = np.exp(
            slope
            * (self._strengths(look) - clutter - min((tracks - clutter) / 2, CLEAR_OF_CLUTTER))
        )
        return np.clip(ratio, 1 / MOST_RATIO, MOST_RATIO)

    def count(self, look: Look, tracked: Array) -> None:
        strengths = self._strengths(look)
        self._mark -= FADING * min(look.interval, 1)
        for row, shares in enumerate((1 - tracked, tracked)):
            if total := shares.sum():
                self._means[row] += -math.expm1(-LEARNING * total) * (
                    shares @ strengths / total - self._means[row]
                )
        if (values := look.detections.intensity) is not None:
            values = values[np.isfinite(values)]
            self._intensity *= math.exp(-LEARNING * len(values))
            self._intensity += np.array([len(values), values.sum(), values @ values])

    def ghost_odds(self, states: Array, odds: Array) -> Array:
        strongest = np.fmax.reduce(states[:, 0], initial=-math.inf)
        lead = np.where(odds > IN_DOUBT, max(strongest, self._mark), strongest) - states[:, 0]
        return odds * np.exp(STEEPNESS * np.clip(np.nan_to_num(lead) - SLACK, 0, MOST_LEAD))

    def _strengths(self, look: Look) -> Array:
        assert look.detections.returns is not None
        strengths, values = np.log(look.detections.returns), look.detections.intensity
        count, first, second = self._intensity
        if values is None or not (variance := second * count - first**2) > 0:
            return strengths
        deviations = np.nan_to_num((values * count - first) / math.sqrt(variance))
        return strengths + INTENSITY_WEIGHT * deviations.clip(-INTENSITY_REACH, INTENSITY_REACH)
