"""Sizes, yaws, classes and scores; and motion that is the sensor's own."""

import numpy as np
import pytest
from helpers import ids_of, noisy, track_all

from tfot_ros.core import Tracker, TrackerConfig

TIMES = np.arange(80) / 20


def run(path, traits, std=0.03, **settings):
    """``traits`` gives the keywords of each scan's update from its number."""
    tracker = Tracker(TrackerConfig(**settings))
    return [tracker.update(*scan, **traits(k)) for k, scan in enumerate(noisy(path, TIMES, std))]


def car(time):
    return [[2 * time, 5]]


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_a_track_names_its_row_and_has_no_trait_that_was_not_given(method):
    def path(time):
        return [[np.nan, 0], [90 * np.sin(99 * time), 77 * np.cos(77 * time)], [time, 5]]

    (track,) = run(path, lambda k: {}, method=method, position_std=0.05)[-1]
    assert track.detection == 2
    assert (track.size, track.yaw, track.score, track.class_id) == (None,) * 4


def test_each_trait_is_estimated_better_than_one_detection_tells_it():
    rng = np.random.default_rng(0)

    def traits(_):
        return {
            "sizes": [[4, 2] * rng.lognormal(0, 0.08, 2)],
            "yaws": [0.5 + rng.normal(0, 0.1) + np.pi * (rng.random() < 0.12)],
            "scores": [rng.uniform(0.7, 0.9)],
            "classes": ["truck" if rng.random() < 0.25 else "car"],
        }

    outputs = run(car, traits)
    tracks = [track for (track,) in outputs[30:]]
    assert ids_of(outputs) == {1} and {track.class_id for track in tracks} == {"car"}
    assert np.sqrt(np.mean([np.log(track.size / [4, 2]) ** 2 for track in tracks])) < 0.05
    assert np.sqrt(np.mean([(track.yaw - 0.5) ** 2 for track in tracks])) < 0.06
    assert tracks[-1].score == pytest.approx(0.8, abs=0.05)


def test_a_yaw_turns_with_the_sensor():
    pose = np.array([[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    (track,) = run(car, lambda k: {"yaws": [0.2], "sensor_pose": pose}, position_std=0.05)[-1]
    assert track.yaw == pytest.approx(0.2 + np.pi / 2)


def test_a_persons_identity_does_not_pass_to_a_chair():
    outputs = run(lambda t: [[1, 1]], lambda k: {"classes": ["chair" if k > 40 else "person"]})
    (person,), (chair,) = outputs[40], outputs[-1]
    assert (person.class_id, chair.class_id) == ("person", "chair") and person.id != chair.id


def test_size_keeps_apart_two_that_meet_and_turn_back():
    def path(time):
        return [[-abs(time - 2), 0], [abs(time - 2), 0]]

    outputs = run(path, lambda k: {"sizes": [[0.5, 1.8], [1.5, 0.6]]}, std=0.02)
    assert ids_of(outputs) == {1, 2}
    before, after = (
        [(t.id, t.position[0] > 0, t.size[0] > 1) for t in outputs[k]] for k in (20, -1)
    )
    assert before == after and all(is_right == is_wide for _, is_right, is_wide in after)


def test_a_weak_detection_keeps_a_track_but_starts_none():
    def path(time):
        return [[2 * time, 5], [2 * time, 20]]

    outputs = run(path, lambda k: {"scores": [0.9 if k < 60 else 0.3, 0.3 if k < 25 else 0.05]})
    assert ids_of(outputs) == {1} and outputs[-1][0].detection == 0


def test_the_status_says_when_every_score_is_weak():
    tracker = Tracker()
    for scan in noisy(car, TIMES, 0.03):
        assert tracker.update(*scan, scores=[0.3]) == []
    assert "no detection scores 0.5" in tracker.status().why_no_tracks


def test_duplicate_boxes_give_one_track():
    traits = {"sizes": [[4, 2], [4.2, 2.1]], "scores": [0.9, 0.8]}
    assert ids_of(run(lambda t: [[2 * t, 5], [2 * t + 0.2, 5]], lambda k: traits)) == {1}


def test_scores_that_are_no_probabilities_are_left_out_and_counted():
    tracker = Tracker()
    outputs = [tracker.update(*scan, scores=[87]) for scan in noisy(car, TIMES, 0.03)]
    assert outputs[-1][0].score is None
    assert tracker.status().dropped == {"scores that are no probabilities": len(TIMES)}


@pytest.mark.parametrize(
    "traits", [{"sizes": [1, 2]}, {"yaws": [1, 2]}, {"scores": ["high"]}, {"classes": ["a", "b"]}]
)
def test_a_trait_of_the_wrong_shape_is_refused_by_name(traits):
    with pytest.raises(ValueError, match=next(iter(traits))):
        Tracker().update(0, [[1, 2]], **traits)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(8))
def test_odd_traits_crash_nothing(seed):
    rng, odd = np.random.default_rng(seed), [np.nan, np.inf, 0, -1, 1e300, 1e-300, 1]

    def spoiled(values):
        return np.where(
            rng.random(np.shape(values)) < seed / 8, rng.choice(odd, np.shape(values)), values
        )

    def traits(_):
        given = {
            "sizes": spoiled([[4, 2], [1, 1]]),
            "yaws": spoiled([0.1, 2]),
            "scores": spoiled([0.9, 0.7]),
            "classes": rng.choice(["a", "", None], 2),
            "intensities": spoiled([5, 9]),
        }
        return {name: values for name, values in given.items() if rng.random() < 0.7}

    outputs = run(lambda t: [[t, 0], [9, t]], traits, cluster_radius=seed % 2)
    assert any(outputs)
    for track in (track for tracks in outputs for track in tracks):
        assert np.isfinite([*track.position, track.yaw or 0, track.score or 0]).all()
        assert track.size is None or np.isfinite(track.size).all()


THINGS = np.array([[100, 80], [420, 300], [760, 140], [900, 520], [250, 610]])


@pytest.mark.parametrize(
    "shift",
    [
        lambda t: 700 * np.clip(t - 2, 0, 0.5),
        lambda t: 150 * (t > 2),
        lambda t: 25 * np.sin(97 * t) * (t > 1),
    ],
    ids=["pan", "jump", "shake"],
)
def test_motion_that_all_share_costs_no_identity(shift):
    outputs = track_all(noisy(lambda t: THINGS + shift(t), TIMES, 2), position_std=2)
    assert len(ids_of(outputs)) == len(outputs[-1]) == 5


def test_one_targets_manoeuvre_moves_no_other():
    def path(time):
        return np.vstack([THINGS, [600 + 150 * max(time - 2, 0) ** 2, 700]])

    outputs = track_all(noisy(path, TIMES, 2), position_std=2)
    assert len(ids_of(outputs)) == 6
    speeds = sorted(np.hypot(*track.velocity) for track in outputs[-1])
    assert speeds[-2] < 5 and speeds[-1] == pytest.approx(585, rel=0.1)


def test_newcomers_are_expected_to_move_as_the_scene_does():
    def belt(time):
        places = 14 * time - 2 * np.arange(60)
        return [[0, place] for place in places if 0 <= place < 24]

    outputs = track_all(noisy(belt, np.arange(70) / 10, 0.05), position_std=0.1)
    assert min(track.velocity[1] for tracks in outputs[20:] for track in tracks) > 10
