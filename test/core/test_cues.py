"""Sizes, yaws, classes and scores; and motion that is the sensor's own."""

import numpy as np
import pytest
from helpers import as_rows, ids_of, noisy, track_all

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
    """The two touch, and turn back: by their motion alone they would have passed each other."""

    def path(time):
        return [[-abs(time - 2), 0], [abs(time - 2), 0]]

    outputs = run(path, lambda k: {"classes": ["person", "chair"]}, std=0.02)
    before, after = ([(t.id, t.class_id, t.detection) for t in outputs[k]] for k in (20, -1))
    assert before == after and {row[1:] for row in after} == {("person", 0), ("chair", 1)}


def test_size_keeps_apart_two_that_meet_and_turn_back():
    def path(time):
        return [[-abs(time - 2), 0], [abs(time - 2), 0]]

    outputs = run(path, lambda k: {"sizes": [[0.5, 1.8], [1.5, 0.6]]}, std=0.02)
    assert ids_of(outputs) == {1, 2}
    before, after = (
        [(t.id, t.position[0] > 0, t.size[0] > 1) for t in outputs[k]] for k in (20, -1)
    )
    assert before == after and all(is_right == is_wide for _, is_right, is_wide in after)


def street(scale=1.0, frames=150, weak_score=0.3):
    """Three sure walkers and, from frame 60, a weak one and a sure one, among weak false boxes."""
    rng, tracker, outputs = np.random.default_rng(0), Tracker(), []
    for frame in range(frames):
        rows = [[100 + 300 * k + frame, 300, 0.9] for k in range(3)]
        rows += [[2 * frame, 600, weak_score], [900 - frame, 800, 0.92]] * (frame >= 60)
        rows += rng.uniform([0, 0, 0.05], [1900, 1000, 0.4], (4, 3)).tolist()
        rows = rows + rng.normal(0, [1, 1, 0.01], (len(rows), 3))
        sizes = rng.normal([50, 120], 2, (len(rows), 2))
        outputs.append(
            tracker.update(frame / 30, rows[:, :2], sizes=sizes, scores=scale * rows[:, 2])
        )
    return outputs, tracker


def first_frame_of(row, outputs):
    return next(k for k, tracks in enumerate(outputs) if row in {t.detection for t in tracks})


def test_a_sure_detection_is_a_track_at_once_and_a_weak_one_when_it_has_lasted():
    outputs, _ = street()
    assert first_frame_of(4, outputs) == 60 and 62 < first_frame_of(3, outputs) < 90
    assert len(ids_of(outputs)) == len(outputs[-1]) == 5


def test_even_a_score_among_the_worst_wins_in_the_end():
    outputs, _ = street(frames=400, weak_score=0.08)
    assert {track.detection for track in outputs[-1]} == set(range(5))


@pytest.mark.parametrize("scale", [0.5, 100])
def test_the_scale_of_the_scores_does_not_matter(scale):
    (plain, _), (scaled, tracker) = street(), street(scale)
    assert as_rows(scaled) == pytest.approx(as_rows(plain))
    assert scaled[-1][0].score == pytest.approx(0.9 * scale, rel=0.02)
    assert tracker.status().dropped == {}


@pytest.mark.parametrize("score", [0.02, 0.38, -3.0])
def test_a_detector_whose_scores_are_all_low_is_tracked(score):
    assert all(run(car, lambda k: {"scores": [score]})[5:])


def test_duplicate_boxes_give_one_track():
    traits = {"sizes": [[4, 2], [4.2, 2.1]], "scores": [0.9, 0.8]}
    assert ids_of(run(lambda t: [[2 * t, 5], [2 * t + 0.2, 5]], lambda k: traits)) == {1}


def test_a_rider_and_a_motorcycle_are_two():
    traits = {"sizes": [[0.7, 1.6], [0.8, 1.5]], "scores": [0.85, 0.7], "classes": ["a", "b"]}
    outputs = run(lambda t: [[t, 3], [t, 3.25]], lambda k: traits, std=0.015)
    assert all({track.class_id for track in tracks} == {"a", "b"} for tracks in outputs[5:])


def test_a_spell_under_another_class_keeps_the_identity():
    outputs = run(car, lambda k: {"sizes": [[4, 2]], "classes": ["van" if 30 < k < 55 else "car"]})
    assert ids_of(outputs) == {1} and all(outputs[3:])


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
