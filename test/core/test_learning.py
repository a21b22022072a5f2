"""With no setting, or a wrong one: noise, clusters, Doppler, ghosts and offsets."""

import numpy as np
import pytest
import yaml
from helpers import ids_of, noisy, recording, track_all

from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.formats.tables.detections import DetectionTable
from tfot_ros.formats.tables.options import TableOptions

RADAR = {"range_std": 0.1, "bearing_std": 0.05, "cluster_radius": 0.5, "range_rate_std": 0.2}


def settings_of(tracker, sensor=""):
    return yaml.safe_load("{" + tracker.status().sensors[sensor].settings + "}")


@pytest.mark.parametrize("clutter", [0, 4])
@pytest.mark.parametrize(("true", "given"), [(0.002, 1), (300, 1), (5, 0.005), (5, 5000)])
def test_the_noise_is_learned_from_far_off(true, given, clutter):
    rng, tracker = np.random.default_rng(0), Tracker(TrackerConfig(position_std=given))
    for time, points in noisy(lambda t: [[t - 50, 20], [-30, 50 - t]], range(120)):
        tracks = tracker.update(
            time, true * np.vstack([points, rng.uniform(-100, 100, (clutter, 2))])
        )
    assert len(tracks) == 2
    assert settings_of(tracker) == {"position_std": pytest.approx(true, rel=0.25)}


def test_without_learn_noise_it_stays_near_the_given_value():
    tracker = Tracker(TrackerConfig(position_std=2, learn_noise=False))
    for scan in noisy(lambda t: [[t / 10, 0]], range(100), 0.02):
        tracker.update(*scan)
    assert 0.7 < tracker.status().sensors[""].noise_ratio < 1


def test_a_sensor_that_brings_covariances_is_advised_no_noise_once_its_scans_are_empty():
    tracker = Tracker()
    for time, points in noisy(lambda t: [[t / 10, 0]], range(100), 0.02):
        tracker.update(time, points, [np.eye(2) * 0.02**2])
    for time in range(100, 120):
        tracker.update(time, [])
    assert settings_of(tracker) == {}


def test_the_noise_is_learned_along_and_across_the_line_of_sight():
    rng, tracker = np.random.default_rng(0), Tracker()
    for time in range(300):
        ranges = 100 + rng.normal(0, 0.2, 3)
        bearings = np.array([0.3, 2, 4]) + time / 500 + rng.normal(0, 0.02, 3)
        tracker.update(time, (ranges * [np.cos(bearings), np.sin(bearings)]).T)
    assert settings_of(tracker) == pytest.approx({"range_std": 0.2, "bearing_std": 0.02}, rel=0.25)


def test_noise_that_grows_with_range_costs_no_identity():
    rng, tracker, outputs = np.random.default_rng(0), Tracker(), []
    for time in np.arange(0, 15, 0.05):
        depth = 2 + time
        outputs.append(tracker.update(time, [rng.normal([depth, 0], [depth**2 / 400, 0.01])]))
    near, far = (np.sqrt(outputs[k][0].covariance.diagonal()) for k in (40, -1))
    assert ids_of(outputs) == {1} and far[0] > 5 * near[0] and far[0] > 5 * far[1]


def test_a_messages_own_covariances_are_scaled():
    tracker = Tracker()
    for time, points in noisy(lambda t: [[t, 9]], range(150), 0.5):
        tracker.update(time, points, [0.01 * np.eye(2)])
    assert tracker.status().sensors[""].noise_ratio == pytest.approx(5, rel=0.2)


def cloud(rng, centre, count, sides=(0.5, 0.5)):
    return np.add(centre, rng.uniform(-0.5, 0.5, (count, 2)) * sides)


def test_several_returns_are_one_object_with_a_size_without_being_told():
    rng, tracker = np.random.default_rng(0), Tracker()
    outputs = [
        tracker.update(
            t, np.vstack([cloud(rng, [2 + t, 1], 15, (0.8, 0.3)), cloud(rng, [4, t - 9], 10)])
        )
        for t in np.arange(0, 5, 0.1)
    ]
    assert len(ids_of(outputs)) == len(outputs[-1]) == 2 and "cluster_radius" in settings_of(
        tracker
    )
    assert max(outputs[-1], key=lambda t: t.position[1]).size == pytest.approx([0.8, 0.3], rel=0.2)


def test_weak_echoes_that_come_and_go_are_not_reported_but_a_weak_object_that_stays_is():
    rng, tracker, echoes, far = np.random.default_rng(0), Tracker(TrackerConfig(**RADAR)), [], []
    places = rng.uniform([2, -6], [8, -3], (20, 2))
    for k, time in enumerate(np.arange(0, 12, 0.1)):
        echo = cloud(rng, places[k // 6], 2 * (rng.random() < 0.7), (0.2, 0.2))
        weak = cloud(rng, [9 - time / 4, 4], 3, (0.2, 0.2))
        tracks = tracker.update(time, np.vstack([echo, weak, cloud(rng, [3 + time / 2, 1], 20)]))
        echoes.append(any(track.position[1] < -2 for track in tracks))
        far.append(any(track.position[1] > 3 for track in tracks))
    assert np.mean(echoes[20:]) < 0.15 and np.mean(far[30:]) > 0.95


def mmwave(name, count=500):
    table = np.genfromtxt(recording(name) / "detections.csv", delimiter=",", skip_header=1)
    return [(t, table[table[:, 0] == t, 1:]) for t in np.unique(table[:, 0])[:count]]


def follow_radar(scans, **settings):
    tracker = Tracker(TrackerConfig(**settings))
    return [tracker.update(t, r[:, :3], range_rates=r[:, 3], intensities=r[:, 4]) for t, r in scans]


@pytest.mark.parametrize("settings", [{}, RADAR], ids=["nothing", "preset"])
def test_one_real_person_is_one_track(settings):
    outputs = follow_radar(mmwave("mmwave_walker_b"), **settings)
    assert np.mean([len(tracks) == 1 for tracks in outputs]) > 0.9 and len(ids_of(outputs)) <= 4


def test_a_second_real_person_is_tracked_too():
    pairs = zip(mmwave("mmwave_walker_a"), mmwave("mmwave_walker_b"), strict=True)
    scans = [(t, np.vstack([a + np.array([0, 9, 0, 0, 0]), b])[:, :3]) for (t, a), (_, b) in pairs]
    outputs = track_all(scans, position_std=0.15, cluster_radius=0.5)
    assert np.mean([len(tracks) == 2 for tracks in outputs]) > 0.75


@pytest.mark.parametrize("speed", [-9, 11])
def test_range_rates_that_wrap_do_not_overrule_the_positions(speed):
    rng, tracker = np.random.default_rng(0), Tracker(TrackerConfig(**RADAR))
    for time, points in noisy(lambda t: [[60 + speed * t, 0]], np.arange(0, 5, 0.1), 0.1):
        tracks = tracker.update(time, points, range_rates=(rng.normal([speed], 0.1) + 7) % 14 - 7)
    assert tracks[0].velocity[0] == pytest.approx(speed, abs=0.3)
    (warning,) = tracker.status().warnings
    assert "wrap" in warning and "range_rate_sign" not in warning


@pytest.mark.parametrize("speed", [0, 2])
def test_a_radar_without_a_pose_finds_its_own_motion_in_what_stands(speed):
    rng, tracker = np.random.default_rng(0), Tracker(TrackerConfig(**RADAR, min_range_rate=0.3))
    posts = rng.uniform([10, -15], [30, 15], (20, 2))
    for time in np.arange(0, 4, 0.1):
        points = np.vstack([posts, [15 + 1.5 * time, 0]]) - [speed * time, 0]
        rates = points[:, 0] / np.hypot(*points.T) * (np.append(np.zeros(20), 1.5) - speed)
        tracks = tracker.update(time, points + rng.normal(0, 0.05, (21, 2)), range_rates=rates)
    assert [track.position[1] for track in tracks] == [pytest.approx(0, abs=0.2)]
    assert ("seems to move, at about 2.0" in " ".join(tracker.status().warnings)) == bool(speed)


def test_two_people_before_a_standing_radar_are_not_taken_for_its_own_motion():
    rng, tracker = np.random.default_rng(0), Tracker(TrackerConfig(**RADAR, min_range_rate=0.3))
    velocities = np.repeat([[0.6, -0.4], [0.9, 0.5]], 5, axis=0)
    for time in np.arange(0, 4, 0.1):
        points = rng.normal(np.repeat([[2, -1], [7, 3]], 5, axis=0) + time * velocities, 0.1)
        rates = rng.normal((points * velocities).sum(axis=1) / np.hypot(*points.T), 0.05)
        tracks = tracker.update(time, points, range_rates=rates)
    assert len(tracks) == 2 and "seems to move" not in " ".join(tracker.status().warnings)


@pytest.mark.parametrize("offset", [0.3, 1.0])
def test_a_steady_offset_between_two_sensors_is_learned(offset):
    tracker = Tracker(TrackerConfig(position_std=0.1))
    for k, (time, points) in enumerate(
        noisy(lambda t: [[t, 0], [9, -t]], np.arange(400) / 20, 0.1)
    ):
        tracks = tracker.update(time, points + np.array([0, k % 2 * offset]), sensor="ab"[k % 2])
    learned = [float(axis) for axis in tracker.status().sensors["b"].offset.split(",")]
    assert learned == pytest.approx([0, offset], abs=0.06) and len(tracks) == 2


def test_a_new_noise_setting_replaces_what_was_learned():
    tracker = Tracker(TrackerConfig(position_std=3))
    for k, scan in enumerate(noisy(lambda t: [[t / 10, 0]], range(62), 0.2)):
        if k == 60:
            assert tracker.status().sensors[""].noise_ratio < 0.1
            tracker.configure(TrackerConfig(position_std=0.2))
        tracks = tracker.update(*scan)
    assert len(tracks) == 1 and tracker.status().sensors[""].noise_ratio == pytest.approx(
        1, rel=0.3
    )


def test_a_shore_does_not_grow_into_one_object():
    scans = DetectionTable(recording("ravnkloa_08191121") / "detections.csv", TableOptions()).scans
    tracker = Tracker()
    counts = [len(scan.feed(tracker)) for scan in scans]
    assert min(counts[20:]) > 3 and settings_of(tracker)["cluster_radius"] <= 10
