"""Short scenes that between them call every kernel, and a way to choose the kernels' form."""

import contextlib
import itertools
from unittest import mock

import numpy as np
import pytest

from tfot_ros.core import SensorConfig, Tracker, TrackerConfig, kernels
from tfot_ros.core.engine import Engine
from tfot_ros.core.scan import Scan
from tfot_ros.evaluation.laser.lobby import LOBBY
from tfot_ros.formats.raw import DataKind, RawDetections
from tfot_ros.frontends.range_sensors.front_end import RangeFrontEnd
from tfot_ros.frontends.setup import InputConfig, Setup
from tfot_ros.journal import Journal

needs_compiled = pytest.mark.skipif(not kernels.COMPILED, reason=f"kernels: {kernels.IN_USE}")
KINDS = ("points", "doppler", "late", "boxes", "turned")


@contextlib.contextmanager
def using(functions):
    with mock.patch.multiple(kernels, **functions):
        yield


def scene(kind, axes, count=40):
    """Six objects on bent paths, some of them missed, among three strays a scan."""
    rng = np.random.default_rng(axes)
    start, velocity = rng.uniform(10, 40, (6, axes)), rng.uniform(-2, 2, (6, axes))
    sides, scans = rng.uniform(2, 4, (9, axes)), []
    for number in range(count):
        is_late = kind == "late" and number % 3 == 2
        time = number / 10 - 0.17 * is_late
        true = start + velocity * time + 0.3 * np.sin(time + start)
        places = np.vstack([true + rng.normal(0, 0.05, true.shape), rng.uniform(5, 45, (3, axes))])
        scan = Scan(time, places, sensor="second" * is_late)
        if is_late:
            scan.covariances = np.tile(0.003 * np.eye(axes) + 0.001, (9, 1, 1))
        if kind == "doppler":
            moving = np.vstack([velocity + 0.3 * np.cos(time + start), rng.normal(size=(3, axes))])
            scan.range_rates = (moving * places).sum(axis=1) / np.linalg.norm(places, axis=1)
        if kind in ("boxes", "turned"):
            scan.sizes = sides * np.exp(rng.normal(time / 20, 0.03, sides.shape))
            scan.scores = np.append(rng.uniform(0.6, 1, 6), rng.uniform(0.1, 0.7, 3))
            scan.classes = np.array([*"aaaabbaab"], object)
            scan.positions[-1] = places[0] + 0.3  # a second box on the first object
        if kind == "turned":
            scan.yaws = np.arange(9.0) + rng.normal(0, 0.05, 9)
        scans.append(scan.take(rng.random(9) < 0.9))
    return scans


def tracker(kind, axes, order=1):
    noise = {"position_std": 0.05, "range_rate_std": 0.1 * (kind == "doppler")}
    return Tracker(TrackerConfig(dimensions=axes, order=order, **noise))


def follow_laser(count=70):
    """The lobby's first scans, from a robot that drives along x."""
    setup = Setup(InputConfig(), SensorConfig(), Journal(len, len))
    front_end, engine = RangeFrontEnd(setup, "odom", 2), Engine(TrackerConfig(), {})
    angles, tracks = LOBBY.laser.angles, []
    for each in itertools.islice(LOBBY.sweeps(seed=0), count):
        points = np.column_stack([np.cos(angles), np.sin(angles)]) * each.ranges[:, None]
        raw = RawDetections(points, kind=DataKind.BEAMS, time=each.time, sensor_pose=np.eye(4))
        raw.sensor_pose[:2, 3] = each.odometry[:2]
        with np.errstate(all="ignore"):
            tracks = engine.step(front_end.measure(raw, tracks))
