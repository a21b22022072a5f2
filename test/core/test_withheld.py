"""The status says which steady detections have no track, and counts all that is dropped."""

import numpy as np
import pytest
from helpers import noisy

from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.core.config import MAX_DETECTIONS, MAX_TRACKS


def status_after(scans, **settings):
    tracker = Tracker(TrackerConfig(**settings))
    for scan in scans:
        tracker.update(*scan)
    return tracker.status()


def post_and_car():
    return noisy(lambda t: [[0, 0], [8 * t, 90]], range(20), 0.2)


@pytest.mark.parametrize(
    ("settings", "withheld"),
    [
        ({}, {}),
        ({"min_speed": 4}, {"slower than min_speed": 1}),
        ({"max_speed": 4}, {"faster than max_speed": 1}),
        ({"max_targets": 1}, {"beyond max_targets": 1}),
    ],
)
def test_what_a_setting_withholds_is_counted_and_is_no_warning(settings, withheld):
    status = status_after(post_and_car(), position_std=0.2, **settings)
    assert (status.withheld, status.warnings) == (withheld, [])


def test_clutter_is_not_withheld():
    rng = np.random.default_rng(0)
    scans = [(time, rng.uniform(0, 1000, (20, 2))) for time in range(30)]
    assert status_after(scans, position_std=5).withheld == {}


def test_a_steady_ghost_is_a_warning_that_names_the_cue():
    tracker = Tracker()
    for time, points in noisy(lambda t: [[0, 0], [90, 0]], np.arange(25) / 30, 0.2):
        tracks = tracker.update(time, points, scores=[0.9, 0.05])
    (warning,) = tracker.status().warnings
    assert len(tracks) == 1 and warning.startswith("steady detections have no track: 1 ")
    assert "ghost" in warning and "score" in warning


def test_objects_over_the_limit_are_counted():
    grid = np.mgrid[:35, :30].reshape(2, -1).T * 100.0
    status = status_after(noisy(lambda t: grid, range(8), 0.7), learn_noise=False)
    assert status.withheld == {f"over the limit of {MAX_TRACKS} tracks": len(grid) - MAX_TRACKS}


def test_republished_detections_are_counted():
    results = noisy(lambda t: [[t, 0], [9, t]], np.arange(10) / 4, 0.1)
    scans = [(time + copy / 20, points) for time, points in results for copy in range(5)]
    assert status_after(scans, position_std=0.1).dropped == {"republished detections": 9 * 4 * 2}


def test_what_a_joined_scan_has_over_the_limit_is_counted():
    rng, half = np.random.default_rng(0), MAX_DETECTIONS // 2 + 50
    parts = [rng.uniform(0, 1e5, (half, 2)) + 1e6 * part for part in range(2)]
    scans = [(k + 1e-4 * p, rng.normal(parts[p])) for k in range(4) for p in range(2)]
    cause = f"detections over the limit of {MAX_DETECTIONS} a scan"
    assert status_after(scans).dropped == {cause: 4 * 100}


def test_dense_clutter_forms_no_steady_object_by_chance():
    rng, tracker = np.random.default_rng(0), Tracker(TrackerConfig(position_std=10))
    for time in range(150):
        tracker.update(time, rng.uniform(-1000, 1000, (50, 2)))
        assert "too dense" not in " ".join(tracker.status().warnings)


def test_an_object_that_a_wrong_noise_hides_in_clutter_is_named():
    rng = np.random.default_rng(0)
    scans = [
        (time, np.vstack([points, rng.uniform(-1000, 1000, (200, 2))]))
        for time, points in noisy(lambda t: [[5 * t, 0]], range(8), 0.5)
    ]
    status = status_after(scans, position_std=30, learn_noise=False)
    assert status.withheld == {
        "taken for clutter, which is too dense there for the noise in use": 1
    }
