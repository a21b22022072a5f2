"""Image boxes on the ground, as real detectors and real robots give them."""

import numpy as np
import pytest
from driver_helpers import HEIGHT, WIDTH, Player, camera_info, camera_poses, corners_of, image_boxes
from helpers import ids_of

from tfot_ros.core.track import attribute
from tfot_ros.formats.objects import GROUND_WIDTH, centre, image_box

BODY, OPTICAL = camera_poses()
TIMES = 1 + np.arange(90) / 15


def grounded(frames=None, info_frame="optical", **values):
    player = Player(frames or {"optical": OPTICAL}, tracking_frame="odom", **values)
    player.pipeline.calibrate("", camera_info(info_frame))
    return player


def standing(player, corners, frame="optical"):
    outputs = player.play(image_boxes(time, [corners], frame) for time in TIMES[:20])
    return [track.position.tolist() for track in outputs[-1].tracks]


def walked(people, optical=OPTICAL, seed=0):
    """``people`` gives each one's x, y and width at a time. The boxes' edges err by 1.5 px."""
    player, rng = grounded({"optical": optical}), np.random.default_rng(seed)
    scans = [[corners_of(x, y, optical, width) for x, y, width in people(t)] for t in TIMES]
    messages = (
        image_boxes(
            time, np.clip(rng.normal(np.reshape(boxes, (-1, 4)), 1.5), 0, [WIDTH, HEIGHT] * 2)
        )
        for time, boxes in zip(TIMES, scans, strict=True)
    )
    return player, player.play(messages)


def approach(time):
    return max(5 - time, 0.8)


@pytest.mark.parametrize(("height", "pitch"), [(0.9, 0.0), (1.2, 0.1), (0.7, -0.1)])
def test_one_who_comes_so_near_that_the_feet_are_cut_off_is_put_where_they_are(height, pitch):
    optical = camera_poses(height, pitch)[1]
    assert corners_of(1.4, 0.2, optical)[3] == HEIGHT
    player, outputs = walked(lambda time: [(approach(time), 0.2, 0.5)], optical)
    assert ids_of(output.tracks for output in outputs) == {1} and player.warnings == []
    for time, output in list(zip(TIMES, outputs, strict=True))[15:]:
        assert output.tracks[0].position == pytest.approx([approach(time), 0.2], abs=0.15)
    assert attribute(outputs[-1].tracks[0], GROUND_WIDTH) == pytest.approx([0.5], abs=0.08)


def test_a_width_outlasts_a_time_in_which_its_track_is_hidden():
    _, outputs = walked(lambda time: [] if 4 < time < 4.5 else [(6, 0.3 * time - 1, 0.5)])
    assert ids_of(output.tracks for output in outputs) == {1}
    for track in (track for output in outputs for track in output.tracks):
        assert attribute(track, GROUND_WIDTH) == pytest.approx([0.5], abs=0.08)
    assert any(track.coasting for output in outputs for track in output.tracks)


def test_each_keeps_their_own_width():
    _, outputs = walked(lambda t: [(approach(t), 0.45, 0.35), (approach(t) + 0.3, -0.5, 0.8)])
    places = sorted(track.position.tolist() for track in outputs[-1].tracks)
    assert np.array(places) == pytest.approx(np.array([[0.8, 0.45], [1.1, -0.5]]), abs=0.08)


def test_one_whose_feet_were_never_seen_is_as_wide_as_the_others_of_the_class():
    _, outputs = walked(lambda time: [(6, -2, 0.5)] + [(1.2, 0.3, 0.55)] * int(time > 3))
    assert outputs[-1].tracks[1].position == pytest.approx([1.2, 0.3], abs=0.15)


def test_one_who_leaves_by_the_side_does_not_seem_to_go_away():
    _, outputs = walked(lambda time: [(approach(time), max(0.5 * (time - 5), 0), 0.5)])
    assert corners_of(0.8, 0.9, OPTICAL)[0] == 0
    assert ids_of(output.tracks for output in outputs) == {1}
    assert max(output.tracks[0].position[0] for output in outputs[-30:]) < 0.95


@pytest.mark.parametrize("distance", [0.5, 0.8, 1.3])
def test_with_no_width_to_go_by_the_distance_is_called_a_guess(distance):
    player = grounded()
    ((x, _),) = standing(player, corners_of(distance, 0, OPTICAL))
    assert x == pytest.approx(1.6 / 2) and "its distance is a guess" in player.warnings[0]


def test_a_detector_that_guesses_the_feet_beyond_the_edge_is_believed():
    corners = [440, -280, 840, 1080]  # 0.5 by 1.7 m at 0.8 m
    assert standing(grounded(), corners) == [pytest.approx([0.8, 0])]


# The 1280 x 720 picture's pixel (u, v), in the network's.
FITS = {
    ("letterbox", 640, 0): lambda u, v: (u / 2, v / 2 + 140),
    ("letterbox", 640, 384): lambda u, v: (u / 2, v / 2 + 12),
    ("corner", 640, 640): lambda u, v: (u / 2, v / 2),
    ("crop", 360, 360): lambda u, v: ((u - 280) / 2, v / 2),
    ("crop", 640, 300): lambda u, v: (u / 2, (v - 60) / 2),
    ("stretch", 640, 640): lambda u, v: (u / 2, v * 8 / 9),
    ("stretch", 1, 1): lambda u, v: (u / 1280, v / 720),
}


@pytest.mark.parametrize(("fit", "width", "height"), FITS)
def test_boxes_in_a_networks_pixels(fit, width, height):
    def in_network(x, y):
        pixels = [FITS[fit, width, height](*p) for p in corners_of(x, y, OPTICAL).reshape(2, 2)]
        return np.clip(pixels, 0, [width, height or width]).ravel()

    player = grounded(network_width=width, network_height=height, network_fit=fit)
    assert standing(player, in_network(4, 1)) == [pytest.approx([4, 1])]
    near = player.play(image_boxes(time, [in_network(1, 0)]) for time in TIMES[20:])[-1]
    (found,) = near.tracks
    assert centre(found)[:2] == pytest.approx([1, 0], abs=1e-6) and player.warnings == []
    assert image_box(found)[2] == pytest.approx(np.ptp(in_network(1, 0)[::2]))


def test_boxes_that_cannot_be_in_the_cameras_pixels_are_warned_of():
    player = grounded()
    standing(player, [1300, 200, 1400, 600])
    assert "set network_width" in player.warnings[0] and "1280 x 720" in player.notes[0]


@pytest.mark.parametrize("values", [{"network_width": 640}, {"network_fit": "crop"}])
def test_a_networks_size_or_fit_that_has_no_effect_says_so(values):
    standing(player := Player(**values), [100, 200, 200, 600])
    assert next(iter(values)) in player.warnings[0] and "no effect" in player.warnings[0]


def test_boxes_with_no_frame_are_in_the_camera_infos_unless_one_is_set():
    corners = corners_of(4, 1, OPTICAL)
    assert standing(player := grounded(), corners, "") == [pytest.approx([4, 1])]
    assert player.warnings == []
    told = grounded({"mine": OPTICAL}, default_frame="mine")
    assert standing(told, corners, "") == [pytest.approx([4, 1])]


@pytest.mark.parametrize("pitch", [-0.1, 0.0, 0.7])
@pytest.mark.parametrize("info_frame", ["link", "", "absent"])
def test_a_camera_whose_frame_has_x_ahead_looks_along_that(info_frame, pitch):
    body, optical = camera_poses(2.0, pitch)
    player = grounded({"link": body}, info_frame)
    corners = corners_of(5, 0, optical, height=0.3)
    assert standing(player, corners, "link") == [pytest.approx([5, 0])]
    assert "no optical frame" in player.warnings[0]


def test_the_camera_infos_frame_stands_in_for_one_that_is_not_optical():
    tilted = camera_poses(pitch=0.3)[1]
    player = grounded({"link": BODY, "optical": tilted})
    assert standing(player, corners_of(4, 0, tilted), "link") == [pytest.approx([4, 0])]
    assert player.warnings == []


def test_a_camera_that_never_sees_the_ground_is_warned_of():
    player = grounded({"optical": camera_poses(height=0.0)[1]})
    assert standing(player, corners_of(4, 1, OPTICAL)) == []
    assert "no box has met the ground" in player.warnings[0]
    assert "above the horizon" in player.pipeline.tracking.status().why_no_tracks


@pytest.mark.filterwarnings("error")
def test_absurd_boxes_spoil_no_later_one():
    player, rng = grounded(), np.random.default_rng(0)
    values = [0, -1, 300, HEIGHT, HEIGHT, WIDTH, 1e150, np.nan]
    player.play(image_boxes(time, rng.choice(values, (9, 4))) for time in TIMES[:5] - 0.9)
    outputs = player.play(image_boxes(t, [corners_of(approach(t), 0, OPTICAL)]) for t in TIMES)
    assert outputs[-1].tracks[-1].position == pytest.approx([0.8, 0], abs=0.05)
