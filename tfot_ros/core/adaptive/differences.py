"""Samples of a sensor's noise, with no motion model: third divided differences of detections.

They cancel a steady acceleration, so they are nearly all noise.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tfot_ros.core.adaptive.targets import Visit
from tfot_ros.core.arrays import Array, dot, identity, unit
from tfot_ros.core.sensing.detections import Detections

LEAST_BEND = 0.03
"""This share of the second difference counts too, so that the liveliest fit can follow it."""
LEAST_DOUBT, USUAL_DOUBT = 0.05, 0.25
"""A detector's doubt is 1 - score, plus the first; a given noise holds at the second."""


def samples(runs: Sequence[Sequence[Visit]]) -> Array:
    """A row for each run of four detections: the variance on each axis and that of a step, over
    the given one; then the features."""
    visits = [(look, look.detections, row) for run in runs for look, row, *_ in run]
    times = np.array([look.time for look, _, _ in visits]).reshape(-1, 4)
    places = np.array([found.position[row] - look.shift for look, found, row in visits])
    given = np.array([found.covariance[row] for _, found, row in visits])
    places, given = places.reshape(len(runs), 4, -1), given.reshape(len(runs), 4, *given.shape[1:])
    middle = visits[2::4]
    sight = np.array([found.sight[row] for _, found, row in middle])
    scores = np.array(
        [np.nan if found.score is None else found.score[row] for _, found, row in middle]
    )
    axes = error_axes(sight, is_upright(middle[0][1]))
    places = (places - places[:, :1]) @ axes
    given = np.einsum("nia,nkij,nja->nka", axes, given, axes)

    def differences(count: int) -> Array:
        apart = times[:, :count, None] - times[:, None, :count] + identity(count)
        factors = 1 / apart.prod(axis=2)[:, None]
        return ((factors @ places[:, :count]) ** 2 / (factors**2 @ given[:, :count]))[:, 0]

    variances = differences(4) + LEAST_BEND * (differences(3) - differences(4))
    is_telling = (variances.max(axis=1) > 1e-12) & np.isfinite(variances).all(
        axis=1
    )  # else made up
    return np.hstack(
        [variances + 1e-12, differences(2).mean(axis=1, keepdims=True), features_of(sight, scores)]
    )[is_telling]


def features_of(sight: Array, scores: Array | None) -> Array:
    """Room for a constant, and the logarithms of the range and of the detector's doubt."""
    features = np.zeros((len(sight), 3))
    features[:, 1] = np.log(dot(sight, sight) + 1e-30) / 2
    features[:, 2] = 0 if scores is None else log_doubt(scores)
    return features


def log_doubt(scores: Array) -> Array:
    return np.where(scores < 1, np.log((1 + LEAST_DOUBT - scores) / USUAL_DOUBT), 0.0)


def is_upright(detections: Detections) -> bool:
    return detections.size is not None and detections.yaw is None and detections.sight.shape[1] == 2


def error_axes(sight: Array, of_image: bool) -> Array:
    """Columns along the line of sight and across it; for boxes in an image, its own axes."""
    count, axes = sight.shape
    if of_image:
        return identity(axes)[None].repeat(count, axis=0)
    # The reflection that takes the x axis to the line of sight.
    normal = unit(sight)
    normal[:, 0] += np.where(normal[:, 0] < 0, -1, 1)
    normal = unit(normal)
    return identity(axes) - 2 * normal[:, :, None] * normal[:, None]
