"""What a laser's scans give with no setting, against the simulated truth."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from laser_helpers import CENTRED, DRIVING, ROOM, Run, scene, walker

from tfot_ros.core.hindsight import HindsightEngine
from tfot_ros.evaluation.laser.lobby import LOBBY
from tfot_ros.evaluation.laser.world import Route, Vehicle, Wall
from tfot_ros.pipeline.hindsight import with_hindsight

CROSSING = (0, 4, -4), (8, 3, 4)
STOPS = (0, 4, -3), (3, 3, 0)


@pytest.mark.parametrize("shows_legs", [True, False], ids=["legs", "body"])
@pytest.mark.parametrize("rate", [5, 10, 40])
def test_a_person_is_one_track_with_a_size(shows_legs, rate):
    laser = replace(CENTRED, period=1 / rate)
    run = Run(scene(7, walker(*CROSSING, shows_legs=shows_legs), laser=laser))
    (track,) = run.outputs[-1].tracks
    assert run.ids == {1} and run.held(since=rate) == 1
    assert track.size.min() > 0.3 and track.size.max() < 0.7 and track.yaw is None
    assert track.velocity == pytest.approx([-1 / 8, 1], abs=0.3)
    assert run.has_said("removing the background") and not run.has_said("seems to move")


def test_one_who_walks_straight_away_is_tracked_though_never_in_space_seen_free():
    run = Run(scene(6, walker((0, 1.5, 0), (6, 7.5, 0), shows_legs=False)))
    assert run.ids == {1} and run.held(since=10) == 1


def test_two_who_walk_side_by_side_are_two():
    run = Run(scene(8, walker((0, 2, -5), (8, 4, 4)), walker((0, 2.7, -5), (8, 4.7, 4))))
    assert len(run.ids) == 2 and (run.held(since=10) > 0.95).all()


@pytest.mark.parametrize("range_std", [0.015, 0.0], ids=["noisy", "exact"])
def test_one_who_stops_stays_tracked_also_when_others_hide_them(range_std):
    passer = walker((0, 1.5, 5), (8, 1.5, 5), (13, 1.5, 0), (20, 1.5, 0), (25, 1.5, -5))
    laser = replace(CENTRED, range_std=range_std)
    run = Run(scene(40, walker(*STOPS), replace(passer, shows_legs=False), laser=laser))
    assert run.held(since=230)[0] == 1 and len(run.ids) <= 3


def test_what_is_pushed_and_left_sinks_after_five_minutes():
    laser = replace(CENTRED, beams=180, period=0.25)
    run = Run(scene(310, Vehicle(Route(((0, 3, -3), (5, 3, 0))), 0.6, 0.5), laser=laser))
    counts = [len(output.tracks) for output in run.outputs]
    assert set(counts[8 : 4 * 300]) == {1} and counts[-1] == 0


@pytest.mark.parametrize("speed", [1.5, 8])
def test_a_car_is_one_track_with_its_length_width_and_yaw(speed):
    car = Vehicle(Route(((0, 3, -12), (24 / speed, 7, 12))))
    run = Run(scene(math.ceil(18 / speed), car, walls=(Wall(((12, -20), (12, 20))),)))
    (track,) = run.outputs[-1].tracks
    assert run.ids == {1} and run.held(since=len(run.outputs) // 2, near=0.5) == 1
    assert track.size == pytest.approx([4.4, 1.8], abs=0.4)
    assert math.remainder(track.yaw - math.atan2(24, 4), math.pi) == pytest.approx(0, abs=0.06)


@pytest.mark.parametrize(("start", "speed"), [(0, 0.5), (4, 1), (4, 2)])
def test_a_car_that_pulls_away_is_no_row_of_people(start, speed):
    car = Vehicle(Route(((0, start, 3), (5, start, 3), (6 + 10 / speed, start + 10 + speed, 3))))
    laser = replace(CENTRED, beams=1080)
    run = Run(scene(6 + int(10 / speed), car, walls=(), laser=laser), tracking_frame="odom")
    (track,) = run.outputs[-1].tracks
    assert track.size == pytest.approx([4.4, 1.8], abs=0.4) and len(run.ids) <= 2


def test_the_lobbys_people_are_tracked_from_a_robot_that_drives():
    run = Run(LOBBY, tracking_frame="odom")
    assert len(run.ids) == 4 and (run.held() > 0.85).all()


def test_a_robot_in_the_open_tracks_those_who_cross_lead_or_keep_beside_it():
    people = (
        walker((0, 5, -6), (10, 8, 5)),
        walker((0, 2, 0), (10, 9, 0)),
        walker((0, 0, 2), (10, 6, 2)),
    )
    run = Run(scene(10, *people, robot=DRIVING, walls=()), tracking_frame="odom")
    assert len(run.ids) == 3 and (run.held(since=40) > 0.9).all()


def test_a_flat_thing_that_keeps_abreast_is_no_reflection_if_it_is_wide():
    trolley, wall = Vehicle(Route(((0, 0, 2), (10, 6, 2))), 0.5, 0.3), Wall(((-20, 12), (40, 12)))
    run = Run(scene(10, trolley, robot=DRIVING, walls=(wall,)), tracking_frame="odom")
    assert run.ids == {1} and run.held(since=20) == 1


@pytest.mark.parametrize(
    "world",
    [
        scene(10),
        scene(10, walls=(replace(ROOM, finish="dark"),)),
        scene(10, robot=DRIVING, walls=(replace(ROOM, finish="dark"),)),
        scene(10, robot=DRIVING, walls=(ROOM, Wall(((-4, 2), (10, 2)), "glass"))),
        scene(10, robot=Route(((0, 0, 0, 0), (10, 0, 0, 10))), posts=((3, 1, 0.1), (-2, 4, 0.2))),
        replace(LOBBY, movers=(), drift=0.03),
    ],
    ids=["plain", "flickering", "dark", "glass", "spinning", "corners and drift"],
)
def test_an_empty_place_has_no_track(world):
    run = Run(world, tracking_frame="odom")
    assert run.ids == set() and run.journal.dropped["background returns"] > 500
    assert "nothing is seen to move" in run.pipeline.tracking.status().why_no_tracks


def test_a_jump_of_the_map_puts_no_track_on_the_walls():
    def relocalised(sweep):
        return sweep.odometry + np.array([0.4, 0.3, 0.05]) * (sweep.time > 5)

    world = scene(9, robot=DRIVING, posts=((3, 2, 0.2), (7, -2, 0.2)))
    assert Run(world, odometry=relocalised, tracking_frame="odom").ids == set()


def test_a_laser_that_moves_with_no_frame_says_so_and_tracks_what_has_an_objects_size():
    run = Run(scene(8, walker((0, 2, 1), (10, 8, 1)), robot=DRIVING, posts=((8, -2, 0.2),)))
    assert run.has_said("set tracking_frame")
    places = np.array(sorted(track.position.tolist() for track in run.outputs[-1].tracks))
    assert places == pytest.approx(np.array([[2, 1], [8 - 0.6 * 7.8, -2]]), abs=0.2)


@pytest.mark.parametrize("walls", [(ROOM,), ()], ids=["room", "open"])
def test_what_passes_a_standing_laser_is_not_taken_for_its_own_motion(walls):
    car = Vehicle(Route(((0, 7, -4), (8, 7, 3))))
    people = [walker((0, x, -5), (8, x, 5)) for x in ((1, 2, 3, 4) if walls else (2,))]
    assert not Run(scene(8, car, *people, walls=walls)).has_said("seems to move")


def test_keep_tracks_what_stands_too():
    run = Run(scene(2, posts=((3, 1, 0.2),)), background="keep")
    (track,) = run.outputs[-1].tracks
    assert track.position == pytest.approx([3, 1], abs=0.1) and not run.has_said("removing")


def test_returns_that_a_filter_drops_still_show_where_space_is_free():
    world = scene(8, walker((0, 9, -3), (8, 6, 3), shows_legs=False), robot=DRIVING)
    run = Run(world, tracking_frame="odom", exclude_area="9.5,-7,11,-7,11,7,9.5,7")
    assert run.held(since=15) == 1 and run.journal.dropped["detections in exclude_area"] > 1000


@pytest.mark.parametrize(
    "values", [{"dimensions": 3}, {"method": "paper"}, {"range_std": 0.1, "bearing_std": 0.02}]
)
def test_other_settings_work_with_it(values):
    assert Run(scene(4, walker(*CROSSING, shows_legs=False)), **values).held(since=15) == 1


def test_hindsight_keeps_the_size():
    run = Run(scene(4, walker(*CROSSING)), kind=HindsightEngine)
    outputs = list(with_hindsight(run.outputs, run.pipeline.engine))
    assert all(0.3 < track.size[0] < 0.7 for output in outputs[10:] for track in output.tracks)
    assert {len(output.tracks) for output in outputs[5:]} == {1}


def test_what_is_remembered_does_not_grow_with_the_way():
    def remembered(duration):
        walls = Wall(((-30, 2), (200, 2))), Wall(((-30, -2), (200, -2)), "dark")
        robot = Route(((0, 0, 0, 0), (160, 160, 0, 0)))
        laser = replace(CENTRED, beams=360, period=0.2)
        world = scene(duration, robot=robot, walls=walls, laser=laser)
        return len(pickle.dumps(Run(world, tracking_frame="odom").pipeline.tracking))

    assert remembered(160) < 1.1 * remembered(70)
