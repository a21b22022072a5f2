"""What one sensor shows of itself, or of its own tracks, leaves the other sensors' tracks alone."""

import pickle

import numpy as np
import pytest

from tfot_ros.core import Smoother, Tracker, TrackerConfig

POST = np.array([50.0, 50.0])
NOISE = 0.03


@pytest.mark.parametrize("seed", range(3))
def test_a_hidden_track_keeps_its_id_when_a_second_sensor_starts(seed):
    rng, smoother, walker_ids = np.random.default_rng(seed), Smoother(), set()
    for time in np.arange(110) / 10:
        walker_and_post = rng.normal([(time, 0), (0, 20)], 0.05)
        is_hidden = 6 <= time < 7.5
        tracks = smoother.update(time, walker_and_post[int(is_hidden) :], sensor="first")
        if time >= 6.9:
            far_posts = rng.normal([POST, POST + 2], 0.02)
            tracks = smoother.update(time + 0.05, far_posts, sensor="second")
        walker_ids |= {track.id for track in tracks if abs(track.position[1]) < 5}
    assert len(walker_ids) == 1
    assert len(tracks) == 4
    (walker,) = (history for history in smoother.histories() if history.id in walker_ids)
    assert walker.span == pytest.approx((0, 10.9))


def test_the_status_of_a_sensor_whose_only_scan_came_late_changes_nothing():
    tracker = Tracker(TrackerConfig(position_std=0.05))
    for time in np.arange(12) / 10:
        tracker.update(time, [(time, 0)], sensor="first")
    tracker.update(0.2, [(1, 1)], sensor="late")
    before = pickle.dumps(tracker)
    assert tracker.status().sensors.keys() == {"first", "late"}
    assert pickle.dumps(tracker) == before


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sensor_of_post", ["the group's", "another"])
def test_a_group_that_stops_together_does_not_move_a_post(sensor_of_post, seed):
    rng, tracker = np.random.default_rng(seed), Tracker(TrackerConfig(position_std=NOISE))
    for time in np.arange(90) / 10:
        group = rng.normal([(1.5 * min(time, 6), 2 * row) for row in range(4)], NOISE)
        post = rng.normal([POST], NOISE)
        if sensor_of_post == "another":
            tracker.update(time, group, sensor="first")
            tracks = tracker.update(time + 0.05, post, sensor="second")
        else:
            tracks = tracker.update(time, np.vstack([group, post]))
        if time >= 3:
            (tracked_post,) = (track for track in tracks if track.position[1] > 40)
            assert tracked_post.position == pytest.approx(POST, abs=0.15)
            assert tracked_post.velocity == pytest.approx([0, 0], abs=0.5)
    assert {track.id for track in tracks} == {1, 2, 3, 4, 5}


@pytest.mark.parametrize("seed", range(3))
def test_a_camera_that_pans_keeps_its_ids_and_does_not_move_another_cameras_track(seed):
    rng, tracker, ids = np.random.default_rng(seed), Tracker(TrackerConfig(position_std=3)), set()
    things = rng.uniform([500, 100], [1200, 600], (6, 2))
    for frame in range(100):
        pan = 40 * np.clip(frame - 60, 0, 10), 0
        tracker.update(frame / 30, rng.normal(things - pan, 3), sensor="panning")
        tracks = tracker.update(frame / 30 + 0.01, rng.normal([(5000, 5000)], 3), sensor="fixed")
        ids |= {track.id for track in tracks}
        if frame >= 30:
            (elsewhere,) = (track for track in tracks if track.position[0] > 3000)
            assert elsewhere.position == pytest.approx([5000, 5000], abs=12)
    assert len(ids) == 7


@pytest.mark.parametrize("max_speed", [0, 3])
@pytest.mark.parametrize("seed", range(3))
def test_a_jump_of_the_map_costs_no_id_even_of_a_sensor_with_one_track(seed, max_speed):
    rng, ids = np.random.default_rng(seed), set()
    tracker = Tracker(TrackerConfig(position_std=0.05, max_speed=max_speed))
    starts, velocities = rng.uniform(0, 20, (5, 2)), rng.normal(0, 0.5, (5, 2))
    for time in np.arange(70) / 10:
        jump = np.array([2, 1.5]) * (time > 4)
        tracker.update(time, rng.normal(starts + velocities * time + jump, 0.05), sensor="first")
        tracks = tracker.update(time + 0.05, rng.normal([POST + jump], 0.05), sensor="second")
        ids |= {track.id for track in tracks}
    assert len(ids) == len(tracks) == 6
