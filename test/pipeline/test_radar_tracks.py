"""A radar that sends objects: its classifications, and its two kinds of velocity."""

import numpy as np
import pytest
from bag_helpers import header, make, pose
from driver_helpers import Player, placed
from helpers import ids_of
from scipy.spatial.transform import Rotation

TIMES = 1 + np.arange(100) / 20


def radar_tracks(time, positions, velocities, classification=0):
    tracks = [
        make(
            "radar_msgs/RadarTrack",
            position=pose(*position).position,
            velocity=make("geometry_msgs/Vector3", x=velocity[0], y=velocity[1]),
            classification=classification,
        )
        for position, velocity in zip(positions, velocities, strict=True)
    ]
    return make("radar_msgs/RadarTracks", header=header(time, "radar"), tracks=tracks)


def walk(classification):
    return [radar_tracks(time, [(5 + time, 1)], [(1, 0)], classification) for time in TIMES]


@pytest.mark.parametrize(("number", "name"), [(0, None), (1, None), (2, None), (32007, "32007")])
def test_only_a_vendors_classification_is_a_class_but_any_can_be_chosen(number, name):
    (track,) = Player(classes=[str(number)]).play(walk(number))[-1].tracks
    assert track.class_id == name
    assert Player(classes=["5"]).play(walk(number))[-1].tracks == []


@pytest.mark.parametrize("number", [0, 1, 2, 32000, 32007])
def test_a_radars_number_does_not_replace_a_cameras_name(number):
    player, outputs = Player(sensors=["radar", "camera"], position_std=0.1), []
    for k, message in enumerate(walk(number)):
        outputs += player.play([message], "radar")
        if k % 5 == 4:
            time = TIMES[k] + 0.02
            found = make("tfot_ros/Detection", position=pose(5 + time, 1).position)
            found.class_id = "person"
            seen = make("tfot_ros/DetectionArray", header=header(time, "radar"), detections=[found])
            outputs += player.play([seen], "camera")
    assert ids_of(output.tracks for output in outputs) == {1}
    assert {track.class_id for output in outputs[40:] for track in output.tracks} == {"person"}


STARTS = np.array([[60.0, 6], [70, -7], [50, -2], [30, 2]])
VELOCITIES = np.array([[0.0, 0], [0, 0], [-1, 0.5], [3, 0]])


def drive(is_absolute, speed, seed=0, **values):
    """The radar speeds up along a bend, past two parked cars and two objects that move."""
    rng, messages = np.random.default_rng(seed), []

    def mount(time):
        way = speed * (time + time**2 / 10)
        return placed([way, 0, 0], Rotation.from_euler("z", 0.05 * time))

    for time in TIMES:
        turn, place = mount(time)[:2, :2], mount(time)[:2, 3]
        own = np.array([0 if is_absolute else speed * (1 + time / 5), 0])
        positions = rng.normal((STARTS + time * VELOCITIES - place) @ turn, 0.1)
        messages.append(radar_tracks(time, positions, rng.normal((VELOCITIES - own) @ turn, 0.05)))
    values = {"tracking_frame": "odom", "position_std": 0.1, "range_rate_std": 0.1} | values
    player = Player({"radar": mount}, **values)
    return player, player.play(messages)


@pytest.mark.parametrize("speed", [0, 0.5, 3])
@pytest.mark.parametrize("is_absolute", [False, True])
def test_velocities_may_be_relative_or_over_the_ground(is_absolute, speed):
    player, outputs = drive(is_absolute, speed)
    assert len(ids_of(output.tracks for output in outputs)) == 4
    for output in outputs[30:]:
        for track in output.tracks:
            assert track.velocity[0] == pytest.approx(VELOCITIES[track.detection, 0], abs=0.25)
    assert player.pipeline.tracking.status().warnings == []
    assert any("over the ground" in note for note in player.notes) == (is_absolute and speed > 0)


@pytest.mark.parametrize("is_absolute", [False, True])
def test_min_range_rate_drops_what_is_parked_with_either_kind(is_absolute):
    _, outputs = drive(is_absolute, 2, min_range_rate=0.4)
    assert {found.detection for output in outputs[30:] for found in output.tracks} == {2, 3}


def test_with_no_transform_absolute_velocities_are_left_out_with_a_warning():
    player, outputs = drive(True, 3, tracking_frame="")
    assert sorted(track.detection for track in outputs[-1].tracks) == [0, 1, 2, 3]
    assert "set tracking_frame" in player.pipeline.tracking.status().warnings[0]


def test_a_size_makes_an_object_no_image_box_and_so_no_worse_tracked():
    def rmse(has_size):
        rng, errors, player = np.random.default_rng(0), [], Player(position_std=0.1)
        for time in TIMES:
            message = radar_tracks(time, [rng.normal((5 + time, 1), 0.1)], [(1, 0)])
            size = message.tracks[0].size
            size.x, size.y, size.z = has_size * rng.normal((0.6, 0.6, 1.7), 0.03)
            (output,) = player.play([message])
            errors += [track.position - (5 + time, 1) for track in output.tracks if time > 2]
        assert len(errors) == np.count_nonzero(TIMES > 2)
        return np.sqrt(np.mean(np.square(errors)))

    assert rmse(has_size=True) < 1.15 * rmse(has_size=False)
