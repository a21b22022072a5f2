"""The unbiased conversion of range and bearing measurements into positions."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.arrays import WORST_CONDITION, Array, identity, outer, padded
from tfot_ros.core.config import SensorConfig


def unbiased_polar(config: SensorConfig, points: Array) -> tuple[Array, Array]:
    """Positions and covariances of points that were measured as range, bearing and elevation.

    Angular noise of variance s pulls r cos(angle) towards the sensor by exp(-s / 2). Scaling by
    exp(+s / 2) leaves errors of zero mean given the truth, which is what least squares assumes.
    The covariance is the linearised one, plus the second-order terms that matter far away and at
    the sensor. ``position_std`` stands in for a range or bearing noise left at 0.
    """
    spatial, width = padded(points, (3,)), points.shape[1]
    x, y, z = spatial.T
    ground = np.hypot(x, y)
    bearing, elevation, squared = np.arctan2(y, x), np.arctan2(z, ground), ground**2 + z**2
    cos, sin, level = np.cos(bearing), np.sin(bearing), np.cos(elevation)
    along = np.array([level * cos, level * sin, np.sin(elevation)]).T
    across = np.array([-sin, cos, 0 * cos]).T

    range_var, bearing_var = (config.range_std or config.position_std) ** 2, config.bearing_std**2
    elevation_var = config.elevation_std**2 or bearing_var
    tilt_var = elevation_var if z.any() else 0.0  # a flat scan has measured no elevation
    stand_in = 0.0 if bearing_var else config.position_std**2
    variances = np.array(
        [
            range_var + squared * (bearing_var**2 + tilt_var**2) / 2,
            (ground**2 + range_var) * bearing_var + stand_in,
            (squared + range_var) * elevation_var + stand_in,
        ]
    )
    variances = np.maximum(variances, variances.max(axis=0) / WORST_CONDITION)
    along_var, across_var, upward_var = variances[..., None, None]
    covariance = upward_var * identity(3) + (along_var - upward_var) * outer(along)
    covariance += (across_var - upward_var) * outer(across)
    gain = np.exp(np.array([bearing_var, bearing_var, 0.0]) / 2 + tilt_var / 2)
    return (spatial * gain)[:, :width], covariance[:, :width, :width]
