"""Drivers whose messages are not one scan each, and silences."""

import time

import numpy as np
import pytest
from robot import ids_in, poses

RADAR = {"range_std": 0.1, "bearing_std": 0.05, "cluster_radius": 0.5}


def stamped(microseconds, points):
    message = poses(0, points, "radar")
    stamp = message.header.stamp
    stamp.sec, stamp.nanosec = divmod(100 * 10**9 + microseconds * 1000, 10**9)
    return message


def play(robot, bursts):
    """Each burst goes out at once. Returns the outputs that answer its last message."""
    driver, answers = robot.driver(), []
    for burst in bursts:
        count = len(robot.outputs) + len(burst)
        for message in burst:
            driver.publish(message)
        robot.until(lambda count=count: len(robot.outputs) >= count)
        answers.append(robot.outputs[-1])
    return answers


@pytest.mark.parametrize("apart", [20, 0], ids=["stamps apart", "one stamp"])
def test_a_scan_that_comes_a_return_at_a_time_is_one_object(robot, apart):
    robot.tracker(**RADAR, end_misses=20)
    returns = np.random.default_rng(1).normal(0, 0.1, (50, 5, 1, 2))
    bursts = [
        [
            stamped(scan * 100_000 + k * apart, part + np.array([3, scan / 10 - 2]))
            for k, part in enumerate(parts)
        ]
        for scan, parts in enumerate(returns)
    ]
    answers = play(robot, bursts)
    settled = answers[8:]  # the first scans are what the rhythm is learned from
    assert len(ids_in(answers)) == 1 and all(answer.tracks for answer in settled)
    assert answers[-1].tracks[0].velocity.y == pytest.approx(1, abs=0.3)
    report = robot.diagnosis()
    assert "split" in report["rhythm"] and "dropped repeated scans" not in report


def test_frames_that_are_stamped_in_bunches_hold_one_track(robot):
    robot.tracker(position_std=0.15, end_misses=20)
    noise = np.random.default_rng(1).normal(0, 0.15, (40, 4, 1, 2))
    bursts = [
        [
            stamped(bunch * 133_333 + k * 200, error + np.array([2 + (4 * bunch + k) * 0.04, 1]))
            for k, error in enumerate(errors)
        ]
        for bunch, errors in enumerate(noise)
    ]
    answers = play(robot, bursts)
    assert len(ids_in(robot.outputs)) == 1 and all(answer.tracks for answer in answers[8:])
    assert answers[-1].tracks[0].velocity.x == pytest.approx(1.2, abs=0.3)
    assert "4 at a time" in robot.diagnosis()["rhythm"]


def test_a_silent_drivers_tracks_last_for_coast_time(robot):
    outputs, driver = robot.tracker(position_std=0.1, coast_time=2), robot.driver()
    for scan in range(15):
        sent = time.monotonic()
        last = robot.send(driver, poses(100 + scan / 20, [[5, scan / 20]]))
    assert last.tracks
    robot.until(lambda: not outputs[-1].tracks)
    assert time.monotonic() - sent > 2
