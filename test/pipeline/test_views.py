"""The view that is made for an input after its first 2 s holds what follows, at a useful scale."""

import numpy as np
import pytest
from bag_helpers import pose_array
from driver_helpers import (
    HEIGHT,
    WIDTH,
    Player,
    camera_info,
    camera_poses,
    corners_of,
    image_boxes,
    placed,
)
from helpers import noisy, recording
from view_helpers import Screen

from tfot_ros.formats.bags.reader import Bag
from tfot_ros.formats.rviz import configuration
from tfot_ros.journal import Journal
from tfot_ros.pipeline.bag_replay import BagReplay
from tfot_ros.pipeline.framing import Framing
from tfot_ros.pipeline.output import Output
from tfot_ros.pipeline.parameters import Parameters


def screen_for(outputs):
    framing = Framing()
    views = [framing.view(output) for output in outputs]
    return Screen(configuration(views[-1]))


def positions_in(outputs):
    return np.array([track.position for output in outputs for track in output.tracks])


def tracked(path, times, noise, frame, frames=(), **values):
    scans = [pose_array(1 + time, points, frame) for time, points in noisy(path, times, noise)]
    return Player(frames, **values).play(scans)


def real_laser(name, **values):
    bag = Bag(recording(f"../laser/{name}") / "bag", print)
    return list(BagReplay(bag, Parameters.from_values(values), Journal(len, len)).outputs(int))


def test_a_real_standing_laser_shows_its_room_and_people():
    outputs = real_laser("three_people")
    screen = screen_for(outputs[:20])
    assert (screen.frame, screen.followed_frame) == ("laser", "<Fixed Frame>")
    assert 10 < screen.span < 20
    assert screen.share_shown(positions_in(outputs)) == 1
    assert screen.share_shown(outputs[-1].backgrounds[0]) > 0.95


def test_a_real_robot_is_followed_down_its_corridor():
    outputs = real_laser("corridor", tracking_frame="odom")
    screen = screen_for(outputs[:15])
    assert (screen.frame, screen.followed_frame) == ("odom", "left_laser")
    assert 10 < screen.span < 30
    lasers = [output.sensors["left_laser"].position for output in outputs]
    assert np.linalg.norm(lasers - lasers[0], axis=1).max() > screen.span / 2
    shares = [
        screen.share_shown(positions_in([output]), laser)
        for output, laser in zip(outputs, lasers, strict=True)
        if output.tracks
    ]
    assert np.mean(shares) > 0.9


def test_driving_does_not_widen_the_view_and_turning_loses_nothing():
    frames = {"radar": lambda time: placed([20 * time, 300, 0.5])}
    ahead = tracked(
        lambda _: [[40, 0], [25, 4]],
        np.arange(100) / 10,
        0.1,
        "radar",
        frames,
        tracking_frame="odom",
    )
    screen = screen_for(ahead)
    assert screen.followed_frame == "radar"
    assert 80 < screen.span < 120
    assert screen.share_shown([[1040, 0], [960, 0], [1000, 40]], followed=(1000, 0, 0.5)) == 1


@pytest.mark.parametrize("frame", ["radar", "map"])
def test_ships_kilometres_away_fill_the_view(frame):
    def ships(time):
        return [[3000 + 8 * time, 1000], [-2000, 4000 - 5 * time], [500, -2500]]

    outputs = tracked(ships, 2.5 * np.arange(20), 15, frame)
    screen = screen_for(outputs[:5])
    assert screen.frame == frame
    assert 6500 < screen.span < 10_000
    assert screen.share_shown(positions_in(outputs)) == 1


def test_a_lone_car_with_no_known_sensor_has_room_to_drive():
    outputs = tracked(lambda time: [[900 + 20 * time, -700]], np.arange(110) / 10, 0.2, "map")
    screen = screen_for(outputs[:20])
    assert screen.span < 400
    assert screen.share_shown(positions_in(outputs)) == 1


def test_the_origin_of_a_map_projection_is_not_taken_for_a_sensor():
    outputs = tracked(lambda time: [[5e5 + time, 6e6]], np.arange(20) / 10, 0.1, "utm")
    assert screen_for(outputs).span < 30


def test_one_far_detection_does_not_shrink_the_rest():
    def walkers_and_glitch(time):
        return [[2, time], [4, -time], [6, 1], *[[9000, 0]] * bool(time == 1)]

    assert screen_for(tracked(walkers_and_glitch, np.arange(20) / 10, 0.05, "radar")).span < 20


def test_a_camera_on_a_robot_shows_the_floor_before_it():
    optical = camera_poses()[1]
    player = Player({"optical": optical}, tracking_frame="base_link")
    player.pipeline.calibrate("", camera_info())
    walk = [corners_of(3 + k / 20, -2 + k / 25, optical) for k in range(120)]
    outputs = player.play(image_boxes(1 + k / 10, [box]) for k, box in enumerate(walk))
    screen = screen_for(outputs[:20])
    assert (screen.frame, screen.followed_frame) == ("base_link", "<Fixed Frame>")
    assert 10 < screen.span < 20
    assert screen.share_shown([[0, 0], *positions_in(outputs)]) == 1


def test_pixels_show_the_whole_picture_with_y_downwards():
    boxes = [image_boxes(1 + k / 10, [(700 + k, 200, 800 + k, 500)]) for k in range(20)]
    screen = screen_for(Player().play(boxes))
    top_left, bottom_right = screen.pixels([[0, 0], [WIDTH, HEIGHT]])
    assert screen.frame == "optical"
    assert screen.share_shown([[0, 0], [WIDTH, HEIGHT]]) == 1
    assert bottom_right[0] - top_left[0] > 700
    assert top_left[1] > bottom_right[1]


def test_the_empty_output_of_a_silent_driver_leaves_the_view_as_it_is():
    outputs = Player().play([image_boxes(1, [(700, 200, 800, 500)])])
    silence = Output(outputs[-1].stamp, "optical", [], np.empty((0, 2)), 0.0)
    assert screen_for([*outputs, silence]).camera == screen_for(outputs).camera


def test_data_wider_than_rviz_can_show_has_its_middle_in_view():
    outputs = tracked(lambda _: [[-2e5, 0, 1e4], [2e5, 0, 0], [9, 9, 0]], range(5), 50, "radar")
    assert screen_for(outputs).share_shown([[-3e4, 0], [3e4, 0]]) == 1


def test_an_optical_frame_is_seen_from_above_with_its_depth_upwards():
    outputs = tracked(lambda time: [[1, 0.2, 3 + time]], np.arange(20) / 10, 0.05, "rgb_optical")
    screen = screen_for(outputs)
    camera, right, ahead = screen.pixels([[0, 0, 0], [1, 0, 0], [0, 0, 1]])
    assert right - camera == pytest.approx([60, 0], abs=3)
    assert ahead - camera == pytest.approx([0, 60], abs=3)
    assert screen.share_shown(positions_in(outputs)) == 1


def test_there_is_no_view_before_a_point_and_a_new_frame_forgets_the_old():
    framing = Framing()
    assert framing.view(Player().play([pose_array(1, [])])[0]) is None
    for frame, place in (("map", [4000, 0]), ("radar", [3, 0])):
        view = framing.view(Player().play([pose_array(1, [place], frame)])[0])
    assert view.frame == "radar"
    assert view.span < 20


@pytest.mark.parametrize(
    ("frame", "values", "is_placed"),
    [
        ("radar", {}, True),
        ("radar", {"tracking_frame": "odom"}, True),
        ("radar", {"stamp_source": "arrival"}, True),
        ("radar", {"stamp_source": "arrival", "tracking_frame": "odom"}, False),
        ("", {}, False),
    ],
)
def test_a_raw_scan_is_offered_only_if_rviz_can_place_it_too(frame, values, is_placed):
    player = Player({"radar": placed([1, 0, 0])}, **values)
    player.play([pose_array(1, [[3, 0]], frame)])
    assert player.pipeline.inputs[""].is_placed_by_header == is_placed
