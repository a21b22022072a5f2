"""Learn, every few scans, what the well-known tracks show of the sensor and the scene."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.adaptive.bank import WEIGHT, Bank
from tfot_ros.core.adaptive.existence import GROWN_UP
from tfot_ros.core.adaptive.ghosts import TRIAL
from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.adaptive.scene import Scene
from tfot_ros.core.adaptive.statistics import SensorStatistics
from tfot_ros.core.adaptive.targets import Targets
from tfot_ros.core.adaptive.visibility import DETECTION_RATES, IN_VIEW
from tfot_ros.core.arrays import nearest

MOST_TEACHERS, RECENT_VISITS, DOPPLER_TEACHERS = 64, 40, 8
"""Bounds on the work of one lesson."""


def teach(
    bank: Bank, targets: Targets, look: Look, scene: Scene, statistics: SensorStatistics
) -> None:
    in_view = (targets.belief @ IN_VIEW).max(axis=1).tolist()
    judged = [
        t
        for t, p in zip(targets.each, in_view, strict=True)
        if t.id > 0 and t.is_on_trial and (p < 0.5 or t.hits >= TRIAL)
    ]
    ghosts = statistics.ghosts
    real = sum(t.hits >= TRIAL and ghosts.odds(t) < 1 for t in judged)
    ghosts.count(len(judged) - real, real)
    for target in judged:
        target.is_on_trial = False
    rows = [
        row
        for row, target in enumerate(targets.each)
        if target.id > 0 and target.hits > 3 and target.visits[-1].look.time >= statistics.fresh
    ][:MOST_TEACHERS]
    if not rows:
        return
    histories = [
        [
            visit
            for visit in targets.each[row].visits[-RECENT_VISITS:]
            if visit.look.sensor == look.sensor
        ]
        for row in rows
    ]
    statistics.noise.learn(histories, statistics.lesson_time, statistics.sensor.config)
    if statistics.sensor.config.range_rate_std:
        statistics.doppler.learn(histories[:DOPPLER_TEACHERS])
    statistics.lessons, statistics.lesson_time = statistics.lessons + 1, look.time

    grown = targets.take(np.array([row for row in rows if targets.each[row].hits >= GROWN_UP], int))
    if not grown:
        return
    beliefs = grown.belief[:, look.sensor]
    merit = (
        np.array([min(t.hits, 50) / (1 + ghosts.odds(t)) for t in grown.each])
        * (beliefs @ DETECTION_RATES) ** 4
    )
    merit /= merit.sum()
    scene.learn_agility(merit @ grown.fits[:, WEIGHT])
    visibility = statistics.visibility
    visibility.learn_rates(merit @ beliefs)
    ghosts.contrast(
        visibility.newcomer[:-2], visibility.detection_rate, scene.changes(look.interval)[1, 0, :-1]
    )
    if bank.order:
        places, velocities = np.split(bank.blend(grown.fits, terms=2), 2, axis=1)
        noise = np.sqrt([[t.visits[-1].look.variance[t.visits[-1].row]] for t in grown.each])
        pairs = nearest(places, places, 2)
        others = np.where(pairs[:, 0] == np.arange(len(pairs)), pairs[:, -1], pairs[:, 0])
        flows = velocities[others] * (len(grown) > 1)
        scene.learn_speed(velocities * look.interval / noise, flows * look.interval / noise)
