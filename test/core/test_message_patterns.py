"""Messages that are not one whole, evenly spaced scan each."""

import numpy as np
import pytest
from helpers import ids_of, noisy, track_all

from tfot_ros.core import Tracker, TrackerConfig


def run(messages, **settings):
    tracker = Tracker(TrackerConfig(**settings))
    outputs = [tracker.update(*message) for message in messages]
    return outputs, tracker.status().sensors[""].rhythm, tracker


def two_cars(time):
    return [[8 * time, 0], [30 - 5 * time, 12]]


def velocities(tracks):
    return sorted(track.velocity[0] for track in tracks)


@pytest.mark.parametrize("gap", [0, 2e-5, 1e-3])
@pytest.mark.parametrize("seed", range(3))
def test_a_scan_that_is_split_over_messages_is_joined(gap, seed):
    rng, messages = np.random.default_rng(seed), []
    for time in np.arange(0, 3, 0.1):
        points = np.repeat(two_cars(time), rng.integers(2, 5), axis=0)
        points = rng.permutation(points + rng.normal(0, 0.1, points.shape))
        messages += [(time + gap * part, [point]) for part, point in enumerate(points)]
    outputs, rhythm, tracker = run(messages, position_std=0.1, cluster_radius=0.8)
    assert ids_of(outputs) == {1, 2} and "split" in rhythm
    assert velocities(outputs[-1]) == pytest.approx([-5, 8], abs=0.2)
    assert tracker.scan_interval == pytest.approx(0.1)


def test_objects_that_each_have_a_message_are_one_scan():
    scans = noisy(two_cars, np.arange(0, 3, 0.1), 0.1)
    messages = [(t + 1e-4 * k, [p]) for t, points in scans for k, p in enumerate(points)]
    outputs, rhythm, _ = run(messages, position_std=0.1)
    assert ids_of(outputs) == {1, 2} and "split over 2" in rhythm
    assert not any(track.coasting for track in outputs[-1])


@pytest.mark.parametrize("bunch", [2, 5])
def test_frames_that_arrive_in_bunches_are_spaced_again(bunch):
    scans = noisy(two_cars, np.arange(200) / 40, 0.05)
    messages = [
        ((k // bunch * bunch + bunch - 1) / 40 + k % bunch * 1e-4, points)
        for k, (_, points) in enumerate(scans)
    ]
    outputs, rhythm, _ = run(messages, position_std=0.05)
    assert ids_of(outputs) == {1, 2} and f"{bunch} at a time" in rhythm
    errors = [
        t.position - two_cars(t.time)[int(t.position[1] > 6)] for o in outputs[60:] for t in o
    ]
    assert np.abs(errors).max() < 0.15


def test_a_sensor_that_really_is_that_fast_loses_nothing():
    outputs, rhythm, tracker = run(noisy(two_cars, np.arange(400) / 1000, 0.01), position_std=0.01)
    assert len(outputs[-1]) == 2 and rhythm == "" and tracker.status().dropped == {}
    assert tracker.scan_interval == pytest.approx(0.001)


def test_a_republished_result_counts_once():
    results = noisy(two_cars, np.arange(0, 8, 0.25), 0.1)
    messages = [(time + copy / 20, points) for time, points in results for copy in range(5)]
    outputs, rhythm, _ = run(messages, position_std=0.1)
    assert ids_of(outputs) == {1, 2} and "republished for 0.25 s" in rhythm
    assert {track.detection for track in outputs[-1]} == {0, 1}
    assert velocities(outputs[-1]) == pytest.approx([-5, 8], abs=0.2)


@pytest.mark.parametrize("copies", [2, 3, 4])
def test_one_point_that_is_republished_counts_once(copies):
    results = noisy(lambda time: [[12 * time, 3]], np.arange(0, 8, 0.25), 0.1)
    delays = np.arange(copies) / 4 / copies
    messages = [(time + delay, points) for time, points in results for delay in delays]
    outputs, rhythm, _ = run(messages, position_std=0.1)
    assert ids_of(outputs) == {1} and "republished for 0.25 s" in rhythm


@pytest.mark.parametrize("same", [2, 3])
def test_a_rounded_position_that_repeats_by_chance_is_no_copy(same):
    tracker = Tracker(TrackerConfig(position_std=1))
    for frame, pixel in enumerate([[60, 57]] * same + [[61, 59], [59, 58], [60, 56], [61, 57]]):
        tracks = tracker.update(frame / 10, [pixel])
        assert [track.id for track in tracks] == [1] * (frame > 0)
        assert tracker.status().sensors[""].rhythm == ""


def test_an_object_that_stands_still_without_noise_is_no_copy():
    assert all(track_all([(k / 10, [[3, 4]]) for k in range(60)], position_std=0.1)[3:])


@pytest.mark.parametrize("every", [3, 10])
def test_a_detector_that_skips_frames_gives_a_steady_track(every):
    scans = noisy(two_cars, np.arange(300) / 30, 0.1)
    messages = [(time, [] if k % every else points) for k, (time, points) in enumerate(scans)]
    outputs, rhythm, _ = run(messages, position_std=0.1)
    assert all(len(tracks) == 2 for tracks in outputs[100:])
    assert f"takes {every / 30:.3g} s" in rhythm


def test_an_object_that_is_seldom_seen_is_tracked_beside_a_steady_one():
    scans = noisy(two_cars, np.arange(300) / 30, 0.1)
    outputs = track_all(
        [(t, p[: 1 + (k % 4 == 0)]) for k, (t, p) in enumerate(scans)], position_std=0.1
    )
    assert np.mean([len(tracks) == 2 for tracks in outputs[100:]]) > 0.8


def sectors(seed):
    """Four boats and clutter, in twelve messages a turn."""
    rng, messages = np.random.default_rng(seed), []
    starts = np.array([[600, 100], [-300, 500], [-200, -700], [400, -400]])
    for sector in range(12 * 30):
        time, boats = sector / 4, starts + np.array([2, 1]) * sector / 4
        points = np.vstack([boats + rng.normal(0, 5, (4, 2)), rng.uniform(-1000, 1000, (4, 2))])
        bearings = np.degrees(np.arctan2(points[:, 1], points[:, 0])) % 360
        messages.append((time, points[bearings // 30 == sector % 12]))
    return messages


def test_the_sectors_of_a_rotating_radar_make_one_picture():
    outputs, rhythm, _ = run(sectors(0), position_std=5)
    assert np.mean([len(tracks) == 4 for tracks in outputs[120:]]) > 0.85
    assert "takes 3 s" in rhythm


def test_sectors_with_one_detection_each_are_no_lone_object_that_overrules_the_noise():
    outputs, rhythm, _ = run(sectors(5), position_std=5)
    assert np.median([len(tracks) for tracks in outputs[120:]]) == 4 and "takes 3 s" in rhythm


def test_reports_that_each_have_their_own_time_are_all_tracked():
    rng = np.random.default_rng(1)
    starts, phases = rng.uniform(0, 20_000, (30, 2)), rng.uniform(0, 6, 30)
    reports = sorted((6 * cycle + phases[ship], ship) for cycle in range(12) for ship in range(30))
    messages = [(t, [starts[ship] + 4 * t + rng.normal(0, 8, 2)]) for t, ship in reports]
    outputs, _, _ = run(messages, position_std=8)
    assert len(outputs[-1]) == len(ids_of(outputs[-90:])) == 30


def test_a_plain_sensor_in_clutter_has_no_rhythm_to_tell_of():
    rng = np.random.default_rng(0)
    messages = [(k, rng.uniform(0, 1000, (rng.poisson(2), 2))) for k in range(300)]
    assert run(messages, position_std=2)[1] == ""
