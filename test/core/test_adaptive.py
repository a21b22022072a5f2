import numpy as np
import pytest
from helpers import ids_of, noisy, track_all

from tfot_ros.core import Tracker, TrackerConfig


def with_clutter(scans, count, reach, seed=0):
    rng = np.random.default_rng(seed)
    return [(t, np.vstack([p, rng.uniform(-reach, reach, (count, p.shape[1]))])) for t, p in scans]


def followers(outputs, path, target=0, near=5):
    """The ids that were near one target, and the share of the scans in which one was."""
    close = [
        [t for t in tracks if np.linalg.norm(t.position - path(t.time)[target]) < near]
        for tracks in outputs
    ]
    return ids_of(close), np.mean([len(tracks) == 1 for tracks in close])


@pytest.mark.parametrize("speed", [0, 1, 10, 100, 10_000])
@pytest.mark.parametrize("axes", [2, 3])
def test_it_starts_at_any_speed(speed, axes):
    outputs = track_all(noisy(lambda t: [[speed * t, 7, 3][:axes]], range(12)), dimensions=axes)
    assert [len(tracks) for tracks in outputs[3:]] == [1] * 9
    assert outputs[-1][0].velocity[0] == pytest.approx(speed, abs=0.7)
    assert ids_of(outputs) == {1}


@pytest.mark.parametrize("order", [0, 2, 3, 5])
def test_any_order_keeps_one_identity(order):
    def path(time):
        return [[0.02 * min(order, 2) * time**2, 5]]

    ids, held = followers(track_all(noisy(path, range(40)), order=order), path)
    assert ids == {1} and held > 0.9


def test_an_object_that_stops_and_goes_keeps_its_identity():
    def path(time):
        return [[np.interp(time, [0, 20, 50, 80], [0, 60, 60, 150]), 0]]

    ids, held = followers(track_all(with_clutter(noisy(path, range(80)), 3, 200)), path)
    assert len(ids) == 1 and held > 0.93


@pytest.mark.parametrize(("spacing", "std"), [(12, 1.0), (4, 0.0)])
def test_a_close_group_that_stands_still_is_not_learned_as_clutter(spacing, std):
    grid = [[spacing * row, spacing * column] for row in range(5) for column in range(4)]
    outputs = track_all(noisy(lambda t: grid, range(40), std))
    assert len(outputs[15]) == len(outputs[-1]) == len(ids_of(outputs)) == 20


@pytest.mark.parametrize("is_silent", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_identity_survives_a_gap_of_five_scans(is_silent, seed):
    scans = noisy(lambda t: [[2 * t, t]], range(40), seed=seed)
    gap = [] if is_silent else [(time, []) for time, _ in scans[20:25]]
    outputs = track_all(scans[:20] + gap + scans[25:])
    assert ids_of(outputs) == {1}
    assert all(outputs[-13:])


@pytest.mark.parametrize("seed", range(5))
def test_identities_survive_a_crossing(seed):
    def paths(time):
        return [[3 * time - 60, time - 20], [3 * time - 60, 20 - time]]

    outputs = track_all(with_clutter(noisy(paths, range(40), seed=seed), 3, 200, seed))
    apart = outputs[:15] + outputs[26:]
    (first,), (second,) = (followers(apart, paths, target)[0] for target in (0, 1))
    assert first != second


def test_max_targets_keeps_the_oldest():
    scans = noisy(lambda t: [[t, 0], [t, 50]][: 1 + (t > 10)], range(30))
    assert ids_of(track_all(scans)) == {1, 2}
    assert ids_of(track_all(scans, max_targets=1)) == {1}


@pytest.mark.parametrize(("limits", "speed"), [({"min_speed": 4}, 8), ({"max_speed": 4}, 0)])
def test_speed_limits_choose_among_targets(limits, speed):
    (track,) = track_all(noisy(lambda t: [[0, 0], [8 * t, 50]], range(20)), **limits)[-1]
    assert track.velocity[0] == pytest.approx(speed, abs=1)


def test_it_learns_clutter_detection_rate_and_noise():
    rng, tracker = np.random.default_rng(0), Tracker(TrackerConfig(position_std=0.5))
    for time, points in noisy(lambda t: [[t, 0], [t, 40], [-t, -40]], range(300)):
        seen = points[rng.random(3) < 0.7]
        tracks = tracker.update(time, np.vstack([seen, rng.uniform(-300, 300, (8, 2))]))
    learned = tracker.status().sensors[""]
    assert learned.clutter_rate == pytest.approx(8, rel=0.1)
    assert learned.clutter_density == pytest.approx(8 / 600**2, rel=0.35)
    assert learned.detection_rate == pytest.approx(0.7, abs=0.07)
    assert learned.noise_ratio == pytest.approx(2, rel=0.2)
    assert tracks[0].detection_rate == pytest.approx(0.7, abs=0.12)


def test_it_learns_each_tracks_agility():
    def paths(time):
        return [[2 * time, 200], [30 * np.cos(time / 5), 30 * np.sin(time / 5)]]

    circling, straight = sorted(track_all(noisy(paths, range(60)))[-1], key=lambda t: t.position[1])
    assert circling.trajectory.agility > 10 * straight.trajectory.agility


def test_a_patch_of_dense_clutter_neither_starts_tracks_nor_hides_a_target_elsewhere():
    def path(time):
        return [[500, 3 * time]] if time >= 30 else np.empty((0, 2))

    outputs = track_all(with_clutter(with_clutter(noisy(path, range(60)), 2, 1000), 15, 25, seed=1))
    assert sum(abs(track.position[0]) < 100 for tracks in outputs for track in tracks) <= 3
    assert followers(outputs[33:], path)[1] == 1


def test_clutter_that_flickers_in_one_place_is_hidden_beside_steady_targets():
    rng = np.random.default_rng(0)
    scans = noisy(lambda t: [[t, 0], [-t, 30], [60, 60]], range(200))
    outputs = track_all([(t, points[: 2 + (rng.random() < 0.35)]) for t, points in scans])
    assert followers(outputs, lambda t: [[60, 60]])[1] < 0.15


def test_a_faint_target_that_stands_still_is_tracked():
    rng = np.random.default_rng(0)
    scans = [(t, p[: int(rng.random() < 0.6)]) for t, p in noisy(lambda t: [[9, 9]], range(200))]
    assert followers(track_all(scans), lambda t: [[9, 9]])[1] > 0.8


def test_a_steady_target_is_smoothed_over_far_more_than_the_window():
    scans = noisy(lambda t: [[t / 10, 0]], range(300))
    error = np.std([tracks[0].position[1] for tracks in track_all(scans)[60:]])
    line_through_window = np.sqrt(2 * (2 * 11 - 1) / (11 * 12))
    assert error < 0.5 * line_through_window
