"""What ``Tracker`` does for both methods: conversion, bad input, advice and limits."""

import numpy as np
import pytest
from helpers import as_rows, ids_of, noisy, seen_from, track_all, walker

from tfot_ros.core import SensorConfig, Tracker, TrackerConfig
from tfot_ros.core.sensing.polar import unbiased_polar

METHODS = pytest.mark.parametrize("method", ["adaptive", "paper"])
WALK = noisy(walker, range(20), 0.3)


@pytest.mark.parametrize("axes", [2, 3])
def test_polar_conversion_is_unbiased_with_the_sampled_covariance(axes):
    truth, stds = np.array([1000, 0.7, 0.4 * (axes - 2)]), np.array([10, 0.1, 0.08 * (axes - 2)])

    def cartesian(r, b, e):
        return np.column_stack(
            [r * np.cos(e) * np.cos(b), r * np.cos(e) * np.sin(b), r * np.sin(e)]
        )[:, :axes]

    measured = cartesian(*np.random.default_rng(0).normal(truth, stds, (200_000, 3)).T)
    config = SensorConfig(range_std=10, bearing_std=0.1, elevation_std=0.08)
    assert np.linalg.norm(measured.mean(axis=0) - cartesian(*truth)) > 4
    positions, _ = unbiased_polar(config, measured)
    assert np.linalg.norm(positions.mean(axis=0) - cartesian(*truth)) < 0.6
    (covariance,) = unbiased_polar(config, cartesian(*truth))[1]
    ratios = np.linalg.eigvals(np.linalg.solve(covariance, np.cov(positions.T)))
    assert ratios == pytest.approx(np.ones(axes), abs=0.15)


@METHODS
def test_a_standing_object_stands_still_while_the_sensor_drives_and_turns(method):
    tracker = Tracker(TrackerConfig(method=method, range_std=0.1, bearing_std=0.02))
    for time in range(15):
        x, yaw = 2.0 * time, 0.4 * time
        pose = np.eye(4)
        pose[:2] = [[np.cos(yaw), -np.sin(yaw), 0, x], [np.sin(yaw), np.cos(yaw), 0, 0]]
        tracks = tracker.update(
            time, seen_from((x, 0, yaw), np.array([[20.0, 100]])), sensor_pose=pose
        )
    assert tracks[0].position == pytest.approx([20, 100], abs=0.1)
    assert np.abs(tracks[0].velocity).max() < 0.01
    assert tracks[0].covariance[0, 0] > 20 * tracks[0].covariance[1, 1]  # across the line of sight


@METHODS
@pytest.mark.parametrize(
    "bad",
    [np.zeros((2, 2)), np.ones((2, 2)), [[1, 0.5], [0, 1]], -np.eye(2), np.full((2, 2), np.nan)],
)
def test_the_configured_noise_stands_in_for_an_unusable_covariance(method, bad):
    with_bad = track_all([(*scan, [bad]) for scan in WALK], method=method)
    assert with_bad[-1][0].covariance == pytest.approx(
        track_all(WALK, method=method)[-1][0].covariance
    )


@METHODS
def test_non_finite_detections_alone_are_dropped_and_counted(method):
    tracker = Tracker(TrackerConfig(method=method))
    outputs = [tracker.update(t, [[np.nan, 0], *p, [1, np.inf]]) for t, p in WALK]
    assert np.array_equal(as_rows(outputs), as_rows(track_all(WALK, method=method)))
    assert tracker.status().dropped == {"non-finite detections": 40}


def test_z_is_ignored_in_two_dimensions():
    lifted = [(time, np.c_[points, [np.nan]]) for time, points in WALK]
    assert np.array_equal(as_rows(track_all(lifted)), as_rows(track_all(WALK)))


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"time": np.nan}, "time must be"),
        ({"positions": [1.0, 2.0]}, r"shape \(n, 2\)"),
        ({"positions": np.ones((300_000, 3))}, "limit of 5000"),
        ({"covariances": np.eye(2)}, "covariances must have shape"),
        ({"range_rates": [1, 2]}, "range_rates must have shape"),
        ({"sensor_pose": np.zeros((4, 4))}, "rotation"),
    ],
)
def test_what_is_no_scan_is_refused_and_changes_nothing(arguments, reason):
    tracker, outputs = Tracker(), []
    for time, points in WALK:
        with pytest.raises(ValueError, match=reason):
            tracker.update(**{"time": time, "positions": points} | arguments)
        outputs.append(tracker.update(time, points))
    assert np.array_equal(as_rows(outputs), as_rows(track_all(WALK)))


@METHODS
def test_repeated_and_very_late_scans_are_dropped_and_counted(method):
    tracker = Tracker(TrackerConfig(method=method))
    (last,) = [tracker.update(*scan) for scan in WALK][-1]
    for time in (19.0, 10.5):
        (same,) = tracker.update(time, [[24, 12]])
        assert (same.time, *same.position) == (19.0, *last.position)
    assert tracker.status().dropped == {"repeated scans": 1, "late scans": 1}


@METHODS
def test_tracks_can_be_asked_for_later_times_until_the_silence_is_too_long(method):
    tracker = Tracker(TrackerConfig(method=method))
    for scan in WALK:
        tracker.update(*scan)
    assert tracker.tracks_at(21.5)[0].position == pytest.approx(walker(21.5)[0], abs=1)
    assert tracker.tracks_at(25) == []
    assert tracker.update(60, []) == []


def test_new_noise_keeps_the_tracks_and_a_reset_never_reuses_an_identity():
    tracker = Tracker()
    for scan in WALK[:10]:
        tracker.update(*scan)
    tracker.configure(TrackerConfig(position_std=2))
    assert ids_of([tracker.update(*WALK[10])]) == {1}
    tracker.reset()
    assert ids_of(tracker.update(*scan) for scan in WALK) == {2}


@pytest.mark.parametrize(
    ("settings", "hint"),
    [
        ({"position_std": 0.01}, "position_std may be far too small"),
        ({"position_std": 10_000}, "position_std may be far too large"),
        ({"position_std": 1, "method": "paper"}, "beyond start_gate"),
        ({"position_std": 10, "min_speed": 100}, "min_speed"),
    ],
)
def test_the_status_says_why_nothing_is_tracked(settings, hint):
    rng, tracker = np.random.default_rng(1), Tracker(TrackerConfig(**settings))
    for time, points in noisy(lambda t: [[15 * t, 0]], range(30), 10):
        tracker.update(time, np.vstack([points, rng.uniform(-1000, 1000, (5, 2))]))
    status = tracker.status()
    assert hint in " ".join([status.why_no_tracks, *status.warnings])


def test_the_status_warns_of_clutter_over_the_papers_bound():
    rng, tracker = np.random.default_rng(1), Tracker(TrackerConfig(method="paper"))
    for time in range(10):
        tracker.update(time, rng.uniform(0, 100, (40, 2)))
    assert "over the paper's bound" in tracker.status().warnings[0]
