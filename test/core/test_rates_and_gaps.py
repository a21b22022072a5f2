"""Time is seconds: a faster sensor gives better tracks, and an identity means one object."""

import numpy as np
import pytest
from helpers import ids_of, noisy, recording, track_all

from tfot_ros.core import Tracker, TrackerConfig


def kalman(points, dt, agility, noise):
    """Position and velocity after each point, by a constant-velocity filter written out plainly."""
    move = np.array([[1, dt], [0, 1]])
    added = agility * np.array([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]])
    mean, covariance, states = np.array([points[0], 0 * points[0]]), 100 * np.eye(2), []
    for point in points:
        mean, covariance = move @ mean, move @ covariance @ move.T + added
        gain = covariance[:, :1] / (covariance[0, 0] + noise**2)
        mean, covariance = mean + gain * (point - mean[0]), covariance - gain @ covariance[:1]
        states.append(mean)
    return np.array(states)


def rmse(states, truth):
    return np.sqrt(((states - truth) ** 2).sum(axis=2).mean(axis=0))


@pytest.mark.parametrize(("rate", "seconds"), [(10, 80), (100, 20)])
def test_at_any_rate_it_matches_a_filter_that_is_told_the_motion(rate, seconds):
    rng, dt, count = np.random.default_rng(rate), 1 / rate, rate * seconds
    velocity = 1 + np.cumsum(rng.normal(0, np.sqrt(0.02 * dt), (count, 2)), axis=0)
    truth = np.stack([np.cumsum(velocity, axis=0) * dt, velocity], axis=1)
    points, steady = truth[:, 0] + rng.normal(0, 0.1, (count, 2)), slice(5 * rate, None)
    outputs = track_all([(k * dt, [point]) for k, point in enumerate(points)], position_std=0.1)
    tracks = [track for (track,) in outputs[steady]]
    ours = np.array([[track.position, track.velocity] for track in tracks])
    theirs = kalman(points, dt, 0.02, 0.1)[steady]
    assert (rmse(ours, truth[steady]) < 1.12 * rmse(theirs, truth[steady])).all()
    errors = ours[:, 0] - truth[steady, 0]
    normalised = [e @ np.linalg.solve(t.covariance, e) for e, t in zip(errors, tracks, strict=True)]
    assert 1.4 < np.mean(normalised) < 3


def test_a_racing_drone_is_followed_as_by_the_best_filter():
    table = np.genfromtxt(recording("drone_a") / "truth.csv", delimiter=",", skip_header=1)
    truth = np.stack([table[:, 2:], np.gradient(table[:, 2:], 0.01, axis=0)], axis=1)[::5]
    points = truth[:, 0] + np.random.default_rng(0).normal(0, 0.1, truth[:, 0].shape)
    scans = [(k / 20, [point]) for k, point in enumerate(points)]
    outputs = track_all(scans, position_std=0.1, dimensions=3)[40:]
    ours = rmse(np.array([[track.position, track.velocity] for (track,) in outputs]), truth[40:])
    theirs = [rmse(kalman(points, 0.05, q, 0.1)[40:], truth[40:]) for q in 2.0 ** np.arange(8)]
    assert (ours < 1.1 * np.min(theirs, axis=0)).all()


def test_what_is_parked_does_not_pass_min_speed():
    scans = noisy(lambda t: [[0, 0], [7, 0], [t, 9]], np.arange(0, 8, 1 / 30), 0.15)
    outputs = track_all(scans, position_std=0.15, min_speed=0.5)[45:]
    assert np.mean([len(tracks) == 1 and tracks[0].position[1] > 8 for tracks in outputs]) > 0.97


def test_what_has_stood_for_long_is_followed_when_it_sets_off():
    scans = noisy(lambda t: [[max(t - 60, 0) ** 2, 0]], np.arange(0, 64, 0.1), 0.05)
    outputs = track_all(scans, position_std=0.05)
    errors = [tracks[0].position[0] - (tracks[0].time - 60) ** 2 for tracks in outputs[600:]]
    assert ids_of(outputs) == {1} and np.abs(errors).max() < 0.4


def with_gap(path, rate, first, last, end, std=0.1):
    scans = noisy(path, np.arange(0, end, 1 / rate), std)
    return [(time, [] if first <= time < last else points) for time, points in scans]


@pytest.mark.parametrize("rate", [10, 30, 100])
def test_a_walker_keeps_its_identity_behind_a_pillar(rate):
    outputs = track_all(with_gap(lambda t: [[1.3 * t, 2]], rate, 3, 4.5, 5), position_std=0.1)
    assert ids_of(outputs) == {1} and outputs[-1] and not outputs[4 * rate]


@pytest.mark.parametrize(("gap", "settings"), [(8, {}), (60, {"end_misses": 250})])
def test_what_stands_keeps_its_identity_for_long(gap, settings):
    scans = with_gap(lambda t: [[4, 2]], 10, 6, 6 + gap, 7 + gap)
    outputs = track_all(scans, position_std=0.1, **settings)
    assert ids_of(outputs) == {1} and outputs[-1]


@pytest.mark.parametrize("seed", range(3))
def test_an_identity_does_not_leap_to_a_newcomer(seed):
    scans = noisy(lambda t: [[5, 2.5 * (t > 4)]], np.arange(0, 6, 0.1), 0.1, seed)
    outputs = track_all([(t, [] if 4 < t < 4.25 else p) for t, p in scans], position_std=0.1)
    assert (ids_of(outputs[:40]), ids_of(outputs[50:])) == ({1}, {2})


@pytest.mark.parametrize(("max_speed", "ids"), [(0, {1}), (1.5, {1, 2})])
def test_max_speed_bounds_a_step_across_a_gap(max_speed, ids):
    def path(time):
        return [[np.interp(time, [0, 10, 12, 20], [0, 10, 15, 23]), np.sin(time)]]

    scans = with_gap(path, 2, 10.1, 12, 20, std=0.05)
    assert ids_of(track_all(scans, position_std=0.2, learn_noise=False, max_speed=max_speed)) == ids


def test_coast_time_reports_a_missed_track_for_that_long():
    scans = with_gap(lambda t: [[t, 2]], 20, 3.01, 9, 6)
    outputs = track_all(scans, position_std=0.1, coast_time=1.5)
    (last,) = outputs[90]
    assert last.coasting and last.position == pytest.approx([4.5, 2], abs=0.3)
    assert all(outputs[60:90]) and not any(outputs[91:])


def test_coast_time_outlasts_a_silent_sensor():
    tracker = Tracker(TrackerConfig(position_std=0.1, coast_time=2))
    for scan in noisy(lambda t: [[t, 2]], np.arange(0, 3, 0.05), 0.1):
        tracker.update(*scan)
    assert len(tracker.tracks_at(4.5)) == 1 and tracker.tracks_at(5.5) == []


def test_clutter_density_is_per_volume_in_three_dimensions():
    rng, tracker = np.random.default_rng(0), Tracker(TrackerConfig(position_std=0.5, dimensions=3))
    for time in range(60):
        tracker.update(time, rng.uniform(0, 400, (30, 3)))
    assert tracker.status().sensors[""].clutter_density == pytest.approx(30 / 400**3, rel=0.35)
