"""The covariances that a sensor gives with its detections."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import Array, padded

ASYMMETRY = 1e-4
"""Of the greatest eigenvalue: more is not rounding."""


def usable_covariances(
    given: Array, turn: Array, largest: float, smallest: float, condition: float
) -> tuple[Array, Array]:
    """The rows whose T C T^T is symmetric and positive definite, and those matrices.

    Each C is cut or padded to fit T, and its entries must be under ``largest``. The least
    eigenvalue must exceed ``smallest``, and the greatest over ``condition``.
    """
    width = turn.shape[1]
    given = padded(given[:, :width, :width], (width, width))
    is_finite = np.abs(given).max(axis=(1, 2), keepdims=True) < largest
    moved = turn @ np.where(is_finite, given, 0.0) @ turn.T
    symmetric = (moved + moved.swapaxes(1, 2)) / 2
    eigenvalues = np.linalg.eigvalsh(symmetric)
    least, greatest = eigenvalues[:, 0], eigenvalues[:, -1]
    is_usable = least > np.maximum(greatest / condition, smallest)
    is_usable &= np.abs(moved - symmetric).max(axis=(1, 2)) <= ASYMMETRY * greatest
    return np.flatnonzero(is_usable), symmetric[is_usable]
