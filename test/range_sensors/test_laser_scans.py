"""The ways in which drivers fill a LaserScan."""

import math
from dataclasses import replace

import numpy as np
import pytest
from bag_helpers import header, make
from helpers import as_rows
from laser_helpers import CENTRED, DRIVING, Run, scene, walker

from tfot_ros.evaluation.laser.world import Route
from tfot_ros.formats.messages.adapters import read_detections

WORLD = scene(
    4, walker((0, 4, -2), (4, 3, 2)), robot=DRIVING, laser=replace(CENTRED, range_max=8.0)
)


def scan_of(ranges, time=1, **fields):
    fields = {"angle_increment": math.pi / 2, "range_min": 0.1, "range_max": 10.0} | fields
    ranges = np.array(ranges, np.float32)
    return make("sensor_msgs/LaserScan", header=header(time, "laser"), ranges=ranges, **fields)


def positions(scan):
    return read_detections(scan.__msgtype__, scan).positions


def tracks(**how):
    return as_rows(output.tracks for output in Run(WORLD, tracking_frame="odom", **how).outputs)


def mirrored(scan):
    return replace(scan, angle_min=-scan.angle_min, angle_increment=-scan.angle_increment)


def silent_as(value):
    return lambda scan: replace(scan, ranges=np.where(np.isinf(scan.ranges), value, scan.ranges))


def test_beams_count_anticlockwise_from_angle_min():
    expected = [[0, 1, 0], [-2, 0, 0], [0, -3, 0]]
    assert positions(scan_of([1, 2, 3], angle_min=math.pi / 2)) == pytest.approx(np.array(expected))


def test_only_ranges_within_the_limits_are_returns():
    found = positions(scan_of([np.inf, np.nan, 0, 0.05, -1, 10, 11, 0.125, 9.5]))
    assert np.isfinite(found[:, 0]).tolist() == [False] * 7 + [True] * 2
    assert np.isfinite(positions(scan_of([50], range_min=0.0, range_max=0.0))).all()


@pytest.mark.parametrize(
    "how",
    [
        {"change": mirrored, "mount": (1.0, 0, 0, 0)},
        {"change": lambda scan: replace(scan, angle_min=scan.angle_min + 2 * math.tau)},
        *({"change": silent_as(value)} for value in (np.nan, 0.0, 8.0, 9.0)),
    ],
    ids=["upside down", "past a turn", "nan", "zero", "range_max", "beyond"],
)
def test_the_same_beams_written_otherwise_give_the_same_tracks(how):
    expected = tracks()
    assert len(expected) > 20 and tracks(**how) == pytest.approx(expected, abs=1e-6)


def test_angles_may_fall_and_their_count_vary():
    rng = np.random.default_rng(0)

    def resampled(scan):
        count, step = rng.integers(300, 500), scan.angle_increment
        rows = np.linspace(len(scan.ranges) - 1, 0, count)
        first, ranges = scan.angle_min + step * rows[0], scan.ranges[rows.round().astype(int)]
        steps = {"angle_increment": step * (rows[1] - rows[0]), "time_increment": 0.0}
        return replace(scan, angle_min=first, ranges=ranges, **steps)

    run = Run(WORLD, resampled, tracking_frame="odom")
    assert run.ids == {1} and run.held(since=15) == 1


def test_the_motion_during_a_sweep_is_allowed_for():
    def error(change):
        world = scene(2, robot=Route(((0, 0, 0, 0), (2, 3, 0, 4))), drift=0.0)
        (points,) = Run(world, change, tracking_frame="odom").outputs[-1].backgrounds
        assert len(points) > 300
        return np.abs(np.hstack([points - (-4, -6), points - (10, 6)])).min(axis=1).mean()

    assert error(None) < 0.03 < 0.06 < error(lambda scan: replace(scan, time_increment=0.0))


def test_what_was_hidden_by_something_too_near_has_not_arrived():
    def covered(value):
        def change(scan):
            is_covered = scan.header.stamp.sec < 6
            return replace(scan, ranges=np.full_like(scan.ranges, value)) if is_covered else scan

        return Run(scene(7, walls=(), posts=((3, 0, 0.2),)), change).ids

    assert covered(-np.inf) == set() and covered(np.inf) == {1}


def test_a_scan_that_is_sent_twice_counts_once():
    run, plain = Run(), Run()
    for step in range(20):
        ranges = np.full(200, 5.0)
        ranges[50 + 4 * step :][:12] = 3
        scan = scan_of(ranges, 1 + step / 10, angle_increment=0.01)
        for each in (run, run, plain):
            each.send(scan)
    assert run.pipeline.engine.status().dropped == {"repeated scans": 20}
    assert run.outputs[-1].tracks[0].position == pytest.approx(plain.outputs[-1].tracks[0].position)


@pytest.mark.parametrize(
    ("scan", "words"),
    [
        (scan_of([1, 2], angle_increment=0.0), "angle_increment 0"),
        (scan_of([1, 2], angle_min=math.nan), "angle_min is nan"),
        (scan_of(np.ones(20_001)), "20001 beams"),
    ],
)
def test_a_scan_that_cannot_be_read_is_refused_with_the_cause(scan, words):
    (run := Run()).send(scan)
    assert run.has_said(words) and run.journal.dropped == {"refused scans": 1}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("background", ["auto", "keep"])
def test_any_values_are_survived(background):
    rng, run = np.random.default_rng(0), Run(background=background)
    odd = [np.nan, np.inf, -np.inf, 0, -1, 3e38, 1e-30, 2]
    for step in range(150):
        ranges = rng.uniform(0, rng.choice([0.3, 10, 1e7]), rng.choice([0, 1, 2, 9, 400, 8000]))
        spoilt = np.where(rng.random(len(ranges)) < rng.random(), rng.choice(odd), ranges)
        fields = {name: rng.choice(odd) for name in ("range_min", "range_max", "time_increment")}
        angle = rng.choice([1e-9, 0.01, -0.01, 7, 3e38])
        run.send(scan_of(spoilt, 1 + step / 10, angle_increment=angle, **fields))
    assert len(run.outputs) == 150
