"""Several returns per object, Doppler, several sensors and late scans."""

import numpy as np
import pytest
from helpers import ids_of, noisy

from tfot_ros.core import SensorConfig, Tracker, TrackerConfig


def test_many_returns_give_one_track_whose_covariance_reflects_their_spread():
    rng, tracker = (
        np.random.default_rng(0),
        Tracker(TrackerConfig(position_std=0.1, cluster_radius=4)),
    )
    outputs = [
        tracker.update(t, [t, 20] + rng.uniform(-1, 1, (rng.integers(5, 11), 2)) * [2.5, 0.3])
        for t in range(40)
    ]
    (track,) = outputs[-1]
    assert ids_of(outputs) == {1}
    assert track.position == pytest.approx([39, 20], abs=1)
    assert track.covariance[0, 0] > 4 * track.covariance[1, 1]


def drive_past(velocity, reported_sign=1, **settings):
    """A radar that drives along x at 5 m/s sees one object."""
    rng, pose = np.random.default_rng(0), np.eye(4)
    tracker = Tracker(TrackerConfig(position_std=0.5, range_rate_std=0.1, **settings))
    for time in np.arange(0, 8, 0.1):
        pose[0, 3] = 5 * time
        sight = np.array([100.0, 20]) + np.multiply(velocity, time) - pose[:2, 3]
        rate = sight @ np.subtract(velocity, [5, 0]) / np.linalg.norm(sight) + rng.normal(0, 0.1)
        points = [sight + rng.normal(0, 0.5, 2)]
        tracks = tracker.update(time, points, sensor_pose=pose, range_rates=[reported_sign * rate])
    return tracks, tracker.status()


@pytest.mark.parametrize("sign", [1, -1])
def test_doppler_gives_the_radial_velocity_without_the_sensors_own(sign):
    (track,), status = drive_past([3, 0], sign, range_rate_sign=sign)
    assert np.array([84, 20]) @ (track.velocity - [3, 0]) / 86 == pytest.approx(0, abs=0.2)
    assert status.warnings == []


@pytest.mark.parametrize("velocity", [[0, 0], [-3, 0], [30, 0]])
def test_the_wrong_doppler_sign_is_warned_of(velocity):
    assert "try range_rate_sign -1" in " ".join(drive_past(velocity, reported_sign=-1)[1].warnings)


def test_returns_that_stand_still_in_the_world_can_be_dropped():
    tracks, status = drive_past([0, 0], min_range_rate=0.5)
    assert tracks == [] and status.dropped["standing returns"] == 79
    assert len(drive_past([3, 0], min_range_rate=0.5)[0]) == 1


def test_a_late_scan_is_used_at_its_own_time():
    scans = noisy(lambda t: [[10 * t, 0]], np.arange(0, 6, 0.1), 0.1)
    ends = []
    for order in (range(60), [*range(56), 57, 58, 59, 56]):
        tracker = Tracker(TrackerConfig(position_std=0.1))
        outputs = [tracker.update(*scans[k], sensor="ab"[k % 2]) for k in order]
        ends.append(outputs[-1][0])
    assert ends[1].time == ends[0].time
    assert ends[1].position == pytest.approx(ends[0].position, abs=0.01)


def test_a_fast_sensor_that_cannot_see_a_target_does_not_kill_its_track():
    tracker, outputs = Tracker(), []
    for k, (time, points) in enumerate(noisy(lambda t: [[t, 0]], np.arange(0, 40, 0.05))):
        sensor = "slow" if k % 20 == 0 else "fast"
        outputs.append(
            tracker.update(time, points if sensor == "slow" or time < 10 else [], sensor=sensor)
        )
    assert ids_of(outputs) == {1} and all(outputs[10:])


def test_a_sensor_that_has_stopped_keeps_no_track_alive():
    tracker = Tracker()
    for time, points in noisy(lambda t: [[t, 0]], range(30)):
        if time < 20:
            assert tracker.update(time, points, sensor="a") or time < 3
        tracks = tracker.update(time + 0.5, [], sensor="b")
    assert tracks == []


def test_each_sensor_has_its_own_noise():
    tracker = Tracker(TrackerConfig(position_std=3), {"fine": SensorConfig(position_std=0.1)})
    for time in range(20):
        tracker.update(time, [[2, 0]], sensor="coarse")
        tracks = tracker.update(time + 0.5, [[0, 0]], sensor="fine")
    assert tracks[0].position == pytest.approx([0, 0], abs=0.05)
