"""Turn the table of possible targets into the tracks that are believed to exist."""

from __future__ import annotations

import itertools
import math

import numpy as np

from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import dot, is_sound, read_only
from tfot_ros.core.config import TrackerConfig
from tfot_ros.core.track import Track, Trajectory


def report(
    targets: Targets, time: float, config: TrackerConfig, sensor_rates: dict[int, float]
) -> list[Track]:
    """Those likelier than not, oldest first, so that ``max_targets`` never swaps a living track."""
    existence = targets.presence.max(axis=1) / (1 + targets.ghost_odds)
    rows = (existence > 0.5).nonzero()[0]
    if not len(rows):
        return []
    rows = rows[targets.id[rows].argsort()]
    fits, newest = (
        targets.fits.take(rows).blended(targets.weights.take(rows, 0)),
        targets.newest[rows],
    )
    position, covariance = fits.at(time - newest)
    velocity = fits.value(time - newest, derivative=1)
    times = targets.windows.time.take(rows, 0)
    oldest = times.min(axis=1, where=times > -np.inf, initial=np.inf)
    is_seen = ((targets.missed == 0) & (targets.presence > 0)).any(axis=1)
    rates = np.maximum.reduce([targets.detection_rate(*sensor) for sensor in sensor_rates.items()])

    trajectories = map(
        Trajectory,
        newest.tolist(),
        zip(oldest.tolist(), newest.tolist(), strict=True),
        read_only(fits.coefficients),
        read_only(fits.covariance),
        fits.agility.tolist(),
    )
    tracks = list(
        map(
            Track,
            targets.id[rows].tolist(),
            [time] * len(rows),
            *map(read_only, (position, velocity, covariance)),
            trajectories,
            (~is_seen[rows]).tolist(),
            existence[rows].tolist(),
            rates[rows].tolist(),
        )
    )
    wanted = is_sound(covariance)
    if config.min_speed or config.max_speed:
        speed = np.sqrt(dot(velocity, velocity))
        wanted &= (config.min_speed <= speed) & (speed <= (config.max_speed or math.inf))
    return list(itertools.compress(tracks, wanted.tolist()))[: config.max_targets or None]
