"""What the demo needs to know of a scenario, of either kind."""

from __future__ import annotations

import argparse
import importlib.util
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tfot_ros import plots
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.laser.scene import LaserScene, Sweep
from tfot_ros.evaluation.metrics import Scoring
from tfot_ros.evaluation.scenarios import ROOM, Conditions, named
from tfot_ros.evaluation.simulation import simulate
from tfot_ros.formats.messages.robot import LASER, ODOM, SCAN_TOPIC

LASER_SPEEDUP = 4.0
"""Faster, the tracker would fall behind the transforms that tf2 keeps."""


@dataclass(frozen=True)
class Play:
    run: plots.Run
    """With no tracks yet. What a laser's holds besides, only the tracker's markers tell."""
    scoring: Scoring
    tracker: dict[str, Any]
    """The parameters of that node."""
    conditions: dict[str, Any] = field(default_factory=dict)
    fastest: float = math.inf


def of_points(options: argparse.Namespace) -> Play:
    scenario = named(options.scenario).under(Conditions.picked(vars(options)))
    scene = simulate(scenario, options.seed)
    pillars, sensors = scenario.pillars, plots.at_origin(scene.scans)
    run = plots.Run(scenario.title, scene.scans, (), scene.truth, pillars=pillars, sensors=sensors)
    return Play(run, scenario.scoring, scenario.node_parameters(), vars(scenario.conditions))


def of_laser(scene: LaserScene, seed: int) -> Play:
    """Without tf2_ros, the simulator parks the robot."""
    tracker: dict[str, Any] = {"topic": SCAN_TOPIC}
    if importlib.util.find_spec("tf2_ros"):
        tracker |= {"tracking_frame": ODOM, "transform_timeout": 10.0}
    else:
        scene = scene.parked()
    *sweeps, _ = scene.sweeps(seed)  # the last is never whole
    sensors = [_laser_pose(sweep, scene.laser.ahead) for sweep in sweeps]
    run = plots.Run(scene.name, (), (), [sweep.truth for sweep in sweeps], sensors=sensors)
    return Play(run, ROOM, tracker, fastest=LASER_SPEEDUP)


def _laser_pose(sweep: Sweep, ahead: float) -> Snapshot:
    x, y, yaw = sweep.odometry.tolist()
    position = np.array([[x + ahead * math.cos(yaw), y + ahead * math.sin(yaw)]])
    return Snapshot(
        sweep.time, np.array([LASER]), position, np.nan * position, yaws=np.array([yaw])
    )
