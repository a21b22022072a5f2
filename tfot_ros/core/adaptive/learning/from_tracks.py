"""Learn, every few scans, what the tracks show of the sensor and of the scene."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.hits import CalibratedScan, Hit
from tfot_ros.core.adaptive.learning.noise import OWN_HITS
from tfot_ros.core.adaptive.learning.scene import Scene
from tfot_ros.core.adaptive.learning.sensor_model import SensorModel
from tfot_ros.core.adaptive.learning.visibility import DETECTION, IN_VIEW
from tfot_ros.core.adaptive.priors import MATURE, SLOWEST_PACE
from tfot_ros.core.adaptive.targets import Targets

LONGEST_BREAK = 16
"""Scans between two rounds of learning, or a second if that is more. The first ones come sooner."""
MOST_CHECKED = 8
"""Tracks whose range rates and offsets are checked in a round, since that is costly."""
RELIABILITY = 4
"""A track shows what the scene is like as its detection probability to this power."""


def is_due(model: SensorModel, targets: Targets) -> bool:
    """After the break; and while the noise is unproven, whenever a track has four more hits."""
    if model.clutter.scans >= model.next_learning:
        return True
    rows = targets.confirmed if model.calibration.is_unproven else ()
    return any(targets.hit_count[row] % 4 == 0 and targets.seen[row] == model.time for row in rows)


def learn(
    imm: Imm,
    targets: Targets,
    scan: CalibratedScan,
    scene: Scene,
    models: Mapping[int, SensorModel],
) -> None:
    model, rows = models[scan.sensor], targets.confirmed
    for cue in model.present:
        cue.learn()
    if len(rows):
        tracks = targets.take(rows)
        is_seen = tracks.belief[:, scan.sensor] @ IN_VIEW > 0.5
        is_trusted = (tracks.realness > 0.5) | (tracks.hit_count >= 2 * MATURE)
        if len(real := rows[is_seen & (is_trusted | model.calibration.is_unproven)]):
            _learn_sensor(targets, real.tolist(), model, models)
        if not model.calibration.is_unproven:  # until then they may be chains of strays
            lasting = tracks.where(is_seen & (tracks.hit_count >= MATURE))
            _learn_scene(imm, lasting, scan, scene, model)
        model.ghosts.learn(tracks, model.visibility.newcomer, scan.sensor, model.evidence_per_hit)
    scans, longest = model.clutter.scans, max(LONGEST_BREAK, SLOWEST_PACE / scan.interval)
    model.learned_at, model.next_learning = scan.time, scans + min(scans / 2, longest)


def _learn_sensor(
    targets: Targets, rows: list[int], model: SensorModel, models: Mapping[int, SensorModel]
) -> None:
    sensor, since = model.sensor.index, model.learned_at
    recent = {row: _hits_by(sensor, targets.hits[row]) for row in rows}
    recent = {row: hits for row, hits in recent.items() if len(hits) > 3}
    if not (tracks := list(recent.values())):
        return
    factors = model.calibration.learn(tracks, is_fused=len(models) > 1)
    targets.noise_factor[list(recent), sensor] = 1 if model.calibration.is_unproven else factors
    model.has_noisier_targets = bool(targets.noise_factor[:, sensor].max() > 1)
    if model.sensor.config.range_rate_std:
        model.doppler.learn(tracks[:MOST_CHECKED])

    configs = {index: each.sensor.config for index, each in models.items()}
    finest = min(configs, key=lambda index: configs[index].range_std or configs[index].position_std)
    if sensor == finest:
        model.offset.vector[:] = 0
    else:
        own = [hit for hits in tracks[:MOST_CHECKED] for hit in hits if hit.scan.time > since]
        references = [_hits_by(finest, hits) for hits in targets.hits[targets.confirmed]]
        model.offset.learn(own, [hits for hits in references if len(hits) > 1])


def _learn_scene(
    imm: Imm, tracks: Targets, scan: CalibratedScan, scene: Scene, model: SensorModel
) -> None:
    """Each track counts by how surely it is a real object, and how well it is seen."""
    beliefs = tracks.belief[:, scan.sensor]
    merit = tracks.realness * np.minimum(tracks.hit_count, 2 * OWN_HITS)
    merit *= (beliefs @ DETECTION) ** RELIABILITY
    if not (whole := merit.sum()) > 0:
        return
    model.visibility.learn_detection(merit @ beliefs / whole)
    places, velocities = imm.motion(tracks.mixtures)
    deviations = np.sqrt([[hits[-1].variance] for hits in tracks.hits])
    weights = merit @ tracks.mixtures.weights / whole
    scene.learn(weights, places, velocities * scan.interval, deviations)


def _hits_by(sensor: int, hits: tuple[Hit, ...]) -> list[Hit]:
    return [hit for hit in hits[-2 * OWN_HITS :] if hit.scan.sensor == sensor]
