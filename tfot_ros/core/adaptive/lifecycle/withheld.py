"""Say which detections come steadily and have no reported track, and why."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import gammaincc

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.hits import Hit
from tfot_ros.core.adaptive.learning.sensor_model import OVERDUE, SensorModel
from tfot_ros.core.adaptive.priors import MATURE, SIGNIFICANT
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.arrays import Array, dot, mean_variance
from tfot_ros.core.config import MAX_TRACKS


def withheld(
    targets: Targets, reported: Array, models: Mapping[int, SensorModel]
) -> tuple[dict[str, int], bool]:
    """Their counts by cause, and whether the table is full. ``reported`` are rows of targets."""
    counts: Counter[str] = Counter()
    tracks = targets.take(rows := targets.confirmed)
    factors = {index: model.realness_factors(tracks) for index, model in models.items()}
    for row in np.flatnonzero(~np.isin(rows, reported)).tolist():
        sensor = tracks.hits[row][-1].scan.sensor
        if _is_steady(tracks.hits[row], models[sensor]):
            own = factors[sensor]
            worst = min(own, key=lambda name: np.broadcast_to(own[name], len(tracks))[row])
            counts[f"taken for a ghost so far, chiefly by {worst}"] += 1

    is_full = len(tracks) >= MAX_TRACKS
    taken = {hit.source[1] for hits in tracks.hits for hit in hits[-MATURE:]}
    if chains := sum(_stray_chains(model, taken) for model in models.values()):
        in_clutter = "taken for clutter, which is too dense there for the noise in use"
        counts[f"over the limit of {MAX_TRACKS} tracks" if is_full else in_clutter] = chains
    return dict(counts), is_full


def _is_steady(hits: Sequence[Hit], model: SensorModel) -> bool:
    """Whether each of the sensor's last few scans has detected the track."""
    since = model.time - (MATURE - 2 + OVERDUE) * model.interval
    return len(hits) >= MATURE and hits[-MATURE].scan.time >= since


def _stray_chains(model: SensorModel, taken: set[bytes]) -> int:
    """The count of smooth chains of unassociated detections in the last few scans, leaving out
    chains that clutter would form by chance."""
    scans = list(model.sensor.scans)[-MATURE:]
    clouds = [scan.position[[p.tobytes() not in taken for p in scan.position]] for scan in scans]
    if len(scans) < MATURE or not all(map(len, clouds)):
        return 0
    chain, surprise = [clouds[-1]], np.zeros(len(clouds[-1]))
    for cloud in clouds[-2::-1]:
        expected = 2 * chain[-1] - chain[-2] if len(chain) > 1 else chain[-1]
        candidates = cloud[kernels.nearest(cloud, expected, 2)]
        chain.append(candidates[:, 0])
        surprise += _surprise(candidates - expected[:, None])
    chance_chains = len(surprise) * gammaincc(MATURE - 1, surprise)
    bends, steps = np.diff(chain, 2, axis=0), (chain[0] - chain[-1]) / (MATURE - 1)
    variance = model.calibration.noise.factor * mean_variance(scans[-1].covariance).min()
    allowed = np.maximum(12 * SIGNIFICANT * variance, dot(steps, steps) / SIGNIFICANT**2)
    is_object = (dot(bends, bends).max(axis=0) < allowed) & (chance_chains < np.exp(-SIGNIFICANT))
    return int(is_object.sum())


@np.errstate(all="ignore")
def _surprise(offsets: Array) -> Array:
    """-ln (r1 / r2)^d, for the offsets (n, 2, d) of the nearest two detections from n predictions.

    In Poisson clutter of any density this is exponential with mean 1, so a chain's sum has a gamma
    distribution. It is infinite where there is no second detection.
    """
    if offsets.shape[1] == 1:
        return np.full(len(offsets), np.inf)
    nearest, second = dot(offsets, offsets).T
    return offsets.shape[2] / 2 * np.log(second / nearest)
