"""Learn, every few scans, what the tracks show of the sensor and of the scene."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from tfot_ros.core.adaptive.bank import WEIGHT, Bank
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.scene import Scene
from tfot_ros.core.adaptive.statistics import SensorStatistics
from tfot_ros.core.adaptive.targets import GROWN_UP, SETTLED, Target, Targets, Visit
from tfot_ros.core.adaptive.visibility import DETECTION_RATES, IN_VIEW
from tfot_ros.core.arrays import nearest
from tfot_ros.core.config import SensorConfig

MOST_TEACHERS, FEW_TEACHERS, RECENT_VISITS = 64, 8, 40
"""Bounds on the work of one lesson; the second is for the costlier subjects."""
SENIOR, RELIABILITY = 50, 4
"""A teacher counts by its detections, up to so many, and by its detection rate to this power."""


def teach(
    bank: Bank, targets: Targets, look: Look, scene: Scene, sensors: Mapping[int, SensorStatistics]
) -> None:
    statistics = sensors[look.sensor]
    for cue in statistics.cues(look.detections):
        cue.study(look)
    rows = [row for row, target in enumerate(targets.each) if target.id > 0]
    if not rows:
        return
    tracks = targets.take(np.array(rows))
    in_view = tracks.belief @ IN_VIEW
    statistics.ghosts.judge(tracks.each, (in_view.max(axis=1) > 0.5).tolist())
    hits = np.array([target.hits for target in tracks.each]) * (in_view[:, look.sensor] > 0.5)
    if len(settled := (hits >= SETTLED).nonzero()[0][:MOST_TEACHERS]):
        _teach_sensor([tracks.each[row] for row in settled], tracks.each, look, sensors)
    if len(grown := (hits >= GROWN_UP).nonzero()[0][:MOST_TEACHERS]):
        _teach_scene(bank, tracks.take(grown), look, scene, statistics)


def _teach_sensor(
    teachers: list[Target],
    everyone: list[Target],
    look: Look,
    sensors: Mapping[int, SensorStatistics],
) -> None:
    statistics = sensors[look.sensor]
    config, since = statistics.sensor.config, statistics.lesson_time
    courses = [_recent(target, look.sensor) for target in teachers]
    statistics.noise.learn(courses, since, config, is_fused=len(sensors) > 1)
    if config.range_rate_std:
        statistics.doppler.learn(courses[:FEW_TEACHERS])
    finest = min(sensors, key=lambda index: _given_noise(sensors[index].sensor.config))
    if look.sensor == finest:
        statistics.registration.offset = None
    else:
        own = [v for course in courses[:FEW_TEACHERS] for v in course if v.look.time > since]
        references = [_recent(target, finest) for target in everyone[:MOST_TEACHERS]]
        statistics.registration.learn(own, [course for course in references if len(course) > 1])
    statistics.lessons, statistics.lesson_time = statistics.lessons + 1, look.time


def _given_noise(config: SensorConfig) -> float:
    return config.range_std or config.position_std


def _teach_scene(
    bank: Bank, teachers: Targets, look: Look, scene: Scene, statistics: SensorStatistics
) -> None:
    ghosts, visibility, beliefs = (
        statistics.ghosts,
        statistics.visibility,
        teachers.belief[:, look.sensor],
    )
    merit = np.array([min(t.hits, SENIOR) / (1 + ghosts.odds(t)) for t in teachers.each])
    merit *= (beliefs @ DETECTION_RATES) ** RELIABILITY
    merit /= merit.sum()
    scene.learn_agility(merit @ teachers.fits[:, WEIGHT])
    visibility.learn_rates(merit @ beliefs)
    ghosts.contrast(visibility.newcomer, visibility.detection_rate, scene.agilities(look.interval))
    if bank.order:
        motion = bank.blend(teachers.fits, terms=2)
        places, steps = motion[:, : bank.axes], motion[:, bank.axes :] * look.interval
        noise = np.sqrt([[target.visits[-1].variance] for target in teachers.each])
        pairs = nearest(places, places, 2)
        neighbours = pairs.sum(axis=1) - np.arange(len(pairs))
        scene.learn_speed(steps / noise, steps[neighbours % len(pairs)] * (len(pairs) > 1) / noise)


def _recent(target: Target, sensor: int) -> list[Visit]:
    return [visit for visit in target.visits[-RECENT_VISITS:] if visit.look.sensor == sensor]
