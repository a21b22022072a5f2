"""Seeded random input: nothing crashes, order and units do not matter, and the state is bounded."""

import gc
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from helpers import EPOCH, ROOT, as_rows, track_all

from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.core.config import MAX_TRACKS
from tfot_ros.evaluation.scenarios import named
from tfot_ros.evaluation.simulation import simulate

ODD = np.array([0, -0.0, np.nan, np.inf, -np.inf, 1e308, -1e308, 1e14, -1e14, 1e-300, 1e-12, 1e6])


def spoiled(values, rng, share):
    return np.where(rng.random(values.shape) < share, rng.choice(ODD, values.shape), values)


def random_config(rng):
    scale, order = 10.0 ** rng.integers(-8, 9), rng.choice([0, 1, 1, 1, 2, 5])
    polar = {"range_std": scale, "bearing_std": rng.choice([0, 1e-9, 0.01, 1])}
    return TrackerConfig(
        method=rng.choice(["adaptive", "adaptive", "paper"]).item(),
        dimensions=rng.integers(2, 4),
        order=order,
        window=order + rng.choice([1, 10]),
        start_size=order + 1,
        position_std=scale,
        range_rate_std=rng.choice([0, scale, 1e-9]),
        cluster_radius=rng.choice([0, 0, 3 * scale]),
        **(polar if rng.random() < 0.3 else {}),
    )


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(150))
def test_no_input_gives_a_crash_or_an_unsound_track(seed):
    rng = np.random.default_rng(seed)
    config = random_config(rng)
    tracker, scale, share = Tracker(config), config.position_std, rng.choice([0, 0.02, 0.3])
    starts, steps = scale * rng.normal(0, 20, (3, 3)), scale * rng.normal(size=(3, 3))
    time, period, sensors = (
        rng.choice([0, EPOCH, -5.0]),
        10.0 ** rng.integers(-6, 7),
        rng.integers(1, 4),
    )
    for scan in range(50):
        time += period * (rng.choice([0, -1, 1e-7, 1e4]) if rng.random() < share else 1)
        points = starts + scan * steps + scale * rng.choice([0, 1]) * rng.normal(size=(3, 3))
        points = points[rng.integers(0, 3, rng.integers(0, 6))] if rng.random() < share else points
        roots = (
            scale * rng.normal(size=(len(points), 3, 3)) * 10.0 ** rng.integers(-6, 7) ** (seed % 2)
        )
        tracks = tracker.update(
            time,
            spoiled(points, rng, share),
            spoiled(roots @ roots.swapaxes(1, 2), rng, share) if seed % 3 == 0 else None,
            sensor=str(rng.integers(sensors)),
            range_rates=spoiled(scale / period * rng.normal(size=len(points)), rng, share),
        )
        assert len({track.id for track in tracks}) == len(tracks)
        for track in tracks:
            assert np.isfinite([*track.position, *track.velocity, track.existence]).all()
            assert np.isfinite(track.trajectory.coefficient_covariance).all()
            assert np.linalg.eigvalsh(track.covariance).min() > 0
    tracker.status()


def crowd():
    return [(scan.time, scan.positions) for scan in simulate(named("crowd"), seed=3).scans[:60]]


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_the_order_of_detections_does_not_matter(method):
    rng, scans = np.random.default_rng(0), crowd()
    shuffled = [(time, rng.permutation(points)) for time, points in scans]
    first, second = (
        as_rows(track_all(s, method=method, position_std=10)) for s in (scans, shuffled)
    )
    assert len(first) > 20 and np.array_equal(first, second)


@pytest.mark.parametrize("metre", [1e-3, 1e3])
def test_the_unit_of_length_the_epoch_and_the_origin_do_not_matter(metre):
    scans, origin = crowd(), np.array([4e5, -6e6]) * metre
    moved = [(EPOCH + time, origin + points * metre) for time, points in scans]
    plain, other = (
        as_rows(track_all(scans, position_std=10)),
        as_rows(track_all(moved, position_std=10 * metre)),
    )
    assert np.array_equal(plain[:, 1], other[:, 1])
    assert (other[:, 2:] - origin) / metre == pytest.approx(plain[:, 2:], abs=0.01)


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_memory_is_flat(method):
    scans, tracker = crowd(), Tracker(TrackerConfig(method=method, position_std=10))
    sizes = []
    for lap in range(12):
        if lap == 1:
            tracemalloc.start()
        for time, points in scans:
            tracker.update(60 * lap + time, points)
        gc.collect()
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[-1] < sizes[4] + 100_000


def test_tracks_are_capped():
    grid = np.mgrid[:40, :40].reshape(2, -1).T * 100.0
    outputs = track_all([(time, grid) for time in range(6)])
    assert len(outputs[-1]) == MAX_TRACKS
    assert [track.id for track in outputs[-1]] == [track.id for track in outputs[-2]]


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_the_limits_hold_under_a_memory_cap(method):
    script = f"""
import resource, numpy as np, sklearn.cluster
from tfot_ros.core import Tracker, TrackerConfig
pages = int(open("/proc/self/statm").read().split()[0])
resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + 300_000_000,) * 2)
rng = np.random.default_rng(0)
for reach, radius in ((1, 0), (1, 5), (1e5, 0)):
    tracker = Tracker(TrackerConfig(method="{method}", window=50, cluster_radius=radius))
    points = rng.uniform(0, reach, (5000, 2))
    for time in range(4):
        tracker.update(time, points)
try:
    tracker.update(9, np.ones((300_000, 3)))
except ValueError as error:
    print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert "over the limit of 5000" in done.stdout, done.stderr
