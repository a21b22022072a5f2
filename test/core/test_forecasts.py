"""The 95% ellipse of a forecast holds about 95% of the truth."""

import numpy as np
import pytest

from tfot_ros.core import Tracker, TrackerConfig

ELLIPSE = 5.991
"""Chi-squared with two degrees of freedom."""


def paths(change, scans=260, seed=0):
    """Six people, 200 m apart, at 2.5 Hz. Each picks a new velocity with this chance a scan."""
    rng, velocities = np.random.default_rng(seed), np.empty((scans, 6, 2))
    for scan in range(scans):
        fresh = rng.normal(0, 0.5, (6, 2)) * (rng.random((6, 1)) < 0.6)
        is_new = (rng.random((6, 1)) < change) | (scan == 0)
        velocities[scan] = np.where(is_new, fresh, velocities[scan - 1])
    return 0.4 * velocities.cumsum(axis=0) + 200 * np.arange(6)[:, None]


def forecasts(truth, ahead, **settings):
    """For each, the squared Mahalanobis distance of the truth, and the ellipse's mean variance."""
    rng, tracker, rows = np.random.default_rng(1), Tracker(TrackerConfig(**settings)), []
    for scan, places in enumerate(truth[:-ahead]):
        then = 0.4 * (scan + ahead)
        for track in tracker.update(0.4 * scan, rng.normal(places, 0.05)):
            if scan > 40 and track.detection is not None:
                error = track.trajectory.position(then) - truth[scan + ahead, track.detection]
                covariance = track.trajectory.covariance(then)
                rows.append([error @ np.linalg.solve(covariance, error), covariance.trace() / 2])
    return np.array(rows).T


@pytest.mark.parametrize("order", [1, 2])
def test_it_allows_for_people_who_stop_and_walk_off(order):
    squared, _ = forecasts(paths(change=0.04), ahead=10, position_std=0.05, order=order)
    assert 0.92 < np.mean(squared < ELLIPSE) < 0.98


def test_it_stays_narrow_where_all_keep_their_course():
    squared, variances = forecasts(paths(change=0), ahead=10, position_std=0.05)
    assert np.mean(squared < ELLIPSE) > 0.9 and np.median(variances) < 0.05**2
