"""Reporting comes last: for every kind of input, what is shown changes no estimate."""

import functools
from itertools import pairwise

import numpy as np
import pytest
from bag_helpers import header, make, pose, pose_array
from driver_helpers import Player, camera_info, camera_poses, corners_of, image_boxes
from laser_helpers import MESSAGES, as_cloud, cloud, scene, walker

from tfot_ros.formats.messages import robot

OPTICAL = camera_poses()[1]
TIMES = 1 + np.arange(45) / 10
BETWEEN_SPEEDS = 1.3
"""In m/s: faster than the stroller, and slower than the runner."""


def places(seed):
    """At each time: a post, a stroller who comes into view after it, and last a runner."""
    rng = np.random.default_rng(seed)
    for scan, time in enumerate(TIMES):
        truth = [(5, 3), (6, 0.7 * time - 2.5), (9, 5 - 2 * time)]
        yield time, rng.normal(truth, 0.01)[: 1 + scan // 4]


def points(seed):
    return [pose_array(time, seen) for time, seen in places(seed)]


def sparse_cloud(seed):
    return [cloud(header(time, "map"), x=seen[:, 0], y=seen[:, 1]) for time, seen in places(seed)]


def boxes_3d(seed):
    def box(place):
        detection = make("vision_msgs/Detection3D")
        detection.bbox.center = pose(*place, 0.9)
        detection.bbox.size = make("geometry_msgs/Vector3", x=0.5, y=0.5, z=1.8)
        return detection

    return [
        make("vision_msgs/Detection3DArray", header=header(time, "map"), detections=[*map(box, at)])
        for time, at in places(seed)
    ]


def radar_objects(seed):
    def track(place):
        size = make("geometry_msgs/Vector3", x=0.5, y=0.5, z=1.8)
        return make("radar_msgs/RadarTrack", position=pose(*place).position, size=size)

    return [
        make("radar_msgs/RadarTracks", header=header(time, "map"), tracks=[*map(track, seen)])
        for time, seen in places(seed)
    ]


def camera_boxes(seed):
    return [
        image_boxes(time, [corners_of(x, y, OPTICAL) for x, y in seen])
        for time, seen in places(seed)
    ]


def laser_scans(seed):
    world = scene(4.5, walker((0, 4, -3), (5, 4, 0.5)), walker((0, 8, 5), (5, 8, -5)))
    return [
        robot.laser_scan(MESSAGES, round(1e9 * (1 + sweep.time)), world.laser, sweep.ranges)
        for sweep, _ in pairwise(world.sweeps(seed))
    ]


def dense_cloud(seed):
    return [as_cloud(scan) for scan in laser_scans(seed)]


# By name: the messages, the settings, and the unit of length in metres.
INPUTS = {
    "points": (points, {}, 1),
    "sparse cloud": (sparse_cloud, {}, 1),
    "3-D boxes": (boxes_3d, {}, 1),
    "radar objects": (radar_objects, {}, 1),
    "boxes in pixels": (camera_boxes, {}, 1 / 85),
    "boxes on the ground": (camera_boxes, {"tracking_frame": "odom"}, 1),
    "laser": (laser_scans, {}, 1),
    "dense cloud": (dense_cloud, {}, 1),
}
RANGE_SENSORS = ("laser", "dense cloud")


@functools.cache
def estimates(name, seed, asks_status=False, **filters):
    """For each scan, the exact state of each track that is shown."""
    make_messages, settings, _ = INPUTS[name]
    player, scans = Player({"optical": OPTICAL}, **settings, **filters), []
    player.pipeline.calibrate("", camera_info())
    for message in make_messages(seed):
        (output,) = player.play([message])
        scans.append([state_of(track) for track in output.tracks])
        if asks_status:
            player.pipeline.tracking.status()
            player.pipeline.tracking.reporter.tracks_at(output.time + 1)
    return scans


def state_of(track):
    arrays = track.position, track.velocity, track.covariance, track.size
    exact = [None if array is None else array.tobytes() for array in arrays]
    return *exact, track.existence, track.coasting, track.detection


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("setting", ["max_targets", "min_speed", "max_speed"])
@pytest.mark.parametrize("name", INPUTS)
def test_a_filter_hides_some_tracks_and_leaves_the_others_exactly_as_they_were(name, setting, seed):
    value = 1 if setting == "max_targets" else BETWEEN_SPEEDS / INPUTS[name][2]
    assert_some_are_hidden(estimates(name, seed, **{setting: value}), estimates(name, seed))


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("name", [name for name in INPUTS if name not in RANGE_SENSORS])
def test_so_does_removing_the_background_of_detections(name, seed):
    assert_some_are_hidden(estimates(name, seed, background="remove"), estimates(name, seed))


def assert_some_are_hidden(filtered, unfiltered):
    for shown, tracked in zip(filtered, unfiltered, strict=True):
        assert set(shown) <= set(tracked)
    assert 0 < len(filtered[-1]) < len(unfiltered[-1])


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("name", INPUTS)
def test_asking_for_the_status_or_a_forecast_changes_nothing(name, seed):
    assert estimates(name, seed, asks_status=True) == estimates(name, seed)


@pytest.mark.parametrize("name", [name for name in INPUTS if name not in RANGE_SENSORS])
def test_a_hidden_post_does_not_take_the_one_place_of_max_targets(name):
    _post, stroller, _runner = estimates(name, 0)[-1]
    assert estimates(name, 0, background="remove", max_targets=1)[-1] == [stroller]
