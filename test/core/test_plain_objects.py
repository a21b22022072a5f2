"""What anyone could follow by eye is tracked, whatever else is in the scene."""

import numpy as np
import pytest
from helpers import ids_of, noisy, track_all

from tfot_ros.core import Smoother, Tracker, TrackerConfig
from tfot_ros.core.config import MAX_TRACKS

SCANS, RATE = 100, 10
BYSTANDERS = ("post", "jittery", "flickering", "brief", "darting", "crowd", "clutter")


def bystander(kind, rng):
    """Its places in each scan, about the origin, in widths of an object."""
    k = np.arange(SCANS)
    if kind == "clutter":
        return [rng.uniform(-20, 20, (rng.poisson(3), 2)) for _ in k]
    if kind == "crowd":
        starts = rng.uniform(-20, 20, (8, 2))
        return [rng.normal(starts + 0.05 * scan, 0.02) for scan in k]
    path = {
        "brief": rng.uniform(-20, 20, (SCANS, 2))[k // 4],
        "darting": np.outer(np.cumsum(k % 20 < 5), [0.4, 0]),
    }.get(kind, np.zeros((SCANS, 2)))
    path = path + rng.normal(0, {"post": 0.002, "jittery": 0.2}.get(kind, 0.02), path.shape)
    return [place[None][: int(kind != "flickering" or rng.random() < 0.4)] for place in path]


def follow_plain_object(form, seed, kind):
    """The share of the scans after its first second with a track on it, and their ids."""
    own, other = np.random.default_rng([seed, 0]), np.random.default_rng([seed, 1])
    born, velocity, width = own.choice([0, 30]), own.uniform(-0.15, 0.15, 2), own.uniform(0.4, 1.5)
    quality, their_quality = own.choice([0.4, 0.9]), other.choice([0.15, 0.95])
    others = bystander(kind, other) if kind else [np.empty((0, 2))] * SCANS
    tracker, near = Tracker(), []
    for scan in range(SCANS):
        place, points, qualities = scan * velocity, [], []
        mine = own.normal([place][: int(scan >= born)] or np.empty((0, 2)), 0.03)
        for rng, found, worth in ((own, mine, quality), (other, others[scan] + 100, their_quality)):
            if form == "clouds":
                found = found.repeat(rng.poisson(3 + 15 * worth, len(found)), axis=0)
                found = found + rng.normal(0, 0.2, found.shape)
            points.append(width * found)
            qualities += rng.normal(worth, 0.02, len(found)).tolist()
        traits = {"sizes": np.full((len(qualities), 2), width), "scores": qualities}
        tracks = tracker.update(
            scan / RATE, np.vstack(points), **(traits if form == "boxes" else {})
        )
        near.append([t for t in tracks if np.hypot(*(t.position / width - place)) < 1])
    near = near[born + RATE :]
    return np.mean([bool(tracks) for tracks in near]), ids_of(near)


@pytest.mark.parametrize("form", ["points", "boxes", "clouds"])
@pytest.mark.parametrize("kind", BYSTANDERS)
def test_a_far_off_bystander_never_changes_whether_a_plain_object_is_tracked(form, kind):
    seed = BYSTANDERS.index(kind)
    for company in (None, kind):
        held, ids = follow_plain_object(form, seed, company)
        assert held > 0.9 and len(ids) == 1, company


@pytest.mark.parametrize(
    "path",
    [lambda t: 3 * max(t - 4, 0), lambda t: 3 * abs(t - 4), lambda t: 3 * np.clip(t - 4, 0, 1)],
    ids=["start", "bounce", "dart"],
)
@pytest.mark.parametrize("missed", [None, 41])
def test_a_sudden_move_of_many_deviations_keeps_the_identity(path, missed):
    scans, smoother = noisy(lambda t: [[path(t), 0], [0, 30]], np.arange(80) / 10, 0.01), Smoother()
    outputs = [smoother.update(t, points[k == missed :]) for k, (t, points) in enumerate(scans)]
    assert len(ids_of(outputs)) == len(smoother.histories()) == len(outputs[-1]) == 2


@pytest.mark.parametrize("seed", range(5))
def test_a_depth_that_flips_between_two_steps_keeps_the_identity(seed):
    rng = np.random.default_rng(seed)
    depths = 4 + 0.3 * np.array([0] * 40 + [1, 1, 0, 0, 0, 1, 1] + [1] * 30 + [2] * 20)
    scans = [(k / 30, rng.normal([[0, 0.5, depth]], 0.01)) for k, depth in enumerate(depths)]
    outputs = track_all(scans, position_std=0.01, dimensions=3)
    assert ids_of(outputs) == {1} and outputs[-1][0].position[2] == pytest.approx(4.6, abs=0.02)


def test_a_zoom_keeps_the_identities():
    rng, tracker, outputs = np.random.default_rng(0), Tracker(), []
    things = np.array([[-300, -200], [250, -150], [0, 220], [-280, 180]])
    for frame in range(90):
        zoom = np.interp(frame, [40, 50], [1, 1.6])
        sizes = zoom * rng.normal([40, 90], 1, (4, 2))
        outputs.append(tracker.update(frame / 30, rng.normal(zoom * things, 0.7), sizes=sizes))
    assert len(ids_of(outputs)) == len(outputs[-1]) == 4


def test_an_outlier_counts_for_less():
    errors = []
    for seed in range(6):
        scans = noisy(lambda t: [[t, 0]], np.arange(120) / 10, 0.1, seed)
        for _, points in scans[5::12]:
            points[0, 1] += 0.7
        outputs = track_all(scans, position_std=0.1)
        errors += [tracks[0].position[1] for tracks in outputs[65::12]]
    assert np.mean(errors) < 0.075  # taken at face value, they pull it by 0.1


def test_a_noisy_walker_among_steady_posts_has_a_noise_of_its_own():
    rng, tracker, errors = np.random.default_rng(0), Tracker(), []
    posts = rng.uniform(-6, 6, (10, 2))
    for scan in range(160):
        walker = np.array([0.1 * scan - 10, 8])
        seen = np.vstack([rng.normal(posts, 0.005), rng.normal([walker], 0.06)[: int(scan >= 50)]])
        tracks = tracker.update(scan / 10, seen)
        errors += [t.position - walker for t in tracks if t.id == 11 and scan >= 100]
    assert len(errors) == 60 and np.std(errors) < 0.6 * 0.06


def test_the_likeliest_detection_is_taken_and_not_the_nearest():
    rng, right = np.random.default_rng(0), []
    tracker = Tracker(TrackerConfig(range_std=0.1, bearing_std=0.05, learn_noise=False))
    for scan in range(80):
        ranges = rng.normal([100, 98, 102, 97, 103][: 1 if scan < 30 else 5], 0.1)
        bearings = rng.normal(0, [0.05, *[0.005] * 4][: len(ranges)])
        tracks = tracker.update(scan / 10, (ranges * [np.cos(bearings), np.sin(bearings)]).T)
        right += [tracks[0].detection == 0] if scan >= 30 else []
    assert np.mean(right) > 0.9


def come_and_go(count, life):
    """The share of the last second's detections that have a track, and the tracker."""
    rng, tracker, held = np.random.default_rng(0), Tracker(TrackerConfig(position_std=0.1)), []
    places, ages = rng.uniform(0, 2000, (count, 2)), rng.integers(0, life, count)
    for scan in range(50):
        is_new = (scan + ages) % life == 0
        places[is_new] = rng.uniform(0, 2000, (is_new.sum(), 2))
        tracks = tracker.update(scan / 10, rng.normal(places, 0.1))
        held.append(sum(track.detection is not None for track in tracks) / count)
    return np.mean(held[-10:]), tracker


@pytest.mark.parametrize("life", [8, 15])
def test_objects_that_stay_briefly_are_no_ghosts(life):
    assert come_and_go(40, life)[0] > 1 - 2.5 / life


def test_at_the_limit_hidden_tracks_give_way_and_there_is_a_warning():
    held, tracker = come_and_go(MAX_TRACKS // 2, 15)
    assert held > 0.8 and f"limit of {MAX_TRACKS} tracks" in " ".join(tracker.status().warnings)


def test_fast_cars_on_a_quiet_road_are_no_sweep():
    rng, tracker, frame = np.random.default_rng(0), Tracker(), 0
    for car in range(1, 13):
        places, outputs = np.arange(rng.uniform(0, 60), 640, rng.uniform(50, 70)), []
        for age in range(len(places) + rng.integers(15, 60)):
            centres = rng.normal(np.reshape([[x, 300] for x in places[age : age + 1]], (-1, 2)), 1)
            sizes, frame = rng.normal([90, 60], 2, centres.shape), frame + 1
            outputs.append(tracker.update(frame / 30, centres, sizes=sizes))
        assert ids_of(outputs) == {car}
    assert tracker.status().sensors[""].rhythm == ""


def test_twins_on_one_object_are_merged():
    """A noise that is held too small gives a flickering object two tracks, and then it settles."""
    scans = noisy(
        lambda t: [[0, 0.9 * (4 < t < 8) * (round(10 * t) % 8 < 4)]], np.arange(130) / 10, 0.02
    )
    tracker = Tracker(TrackerConfig(position_std=0.1, learn_noise=False, coast_time=30))
    counts = [len(tracker.update(*scan)) for scan in scans]
    assert counts[-1] == 1


def test_a_parked_car_whose_box_comes_twice_keeps_one_track():
    rng, tracker, outputs = np.random.default_rng(0), Tracker(), []
    for frame in range(200):
        apart = np.interp(frame, [30, 60], [70, 6])
        centres = rng.normal([[300, 200], [300 + apart, 200]][: 1 + (frame > 20)], 1)
        sizes, scores = rng.normal([100, 60], 2, centres.shape), rng.normal(0.8, 0.03, len(centres))
        outputs.append(tracker.update(frame / 10, centres, sizes=sizes, scores=scores))
    assert len(outputs[35]) == 2 and ids_of(outputs[-40:]) == {1}


def test_people_who_walk_in_pairs_are_not_one_cloud():
    rng, tracker = np.random.default_rng(0), Tracker()
    starts = rng.uniform(0, 30, (5, 2)).repeat(2, axis=0) + np.tile([[0, 0], [0, 0.7]], (5, 1))
    for time in np.arange(30) * 0.4:
        tracks = tracker.update(time, rng.normal(starts + np.array([1.3 * time, 0]), 0.03))
    assert len(tracks) == 10 and "cluster_radius" not in tracker.status().sensors[""].settings


def test_a_cluster_radius_is_dropped_as_fast_as_it_was_taken():
    rng, tracker, counts = np.random.default_rng(0), Tracker(), []
    for scan in range(70):
        cloud, apart = rng.normal([5, 0], 0.4, (10, 2)), rng.normal([[5, 0], [5, 1], [6, 0]], 0.02)
        counts.append(len(tracker.update(scan / 10, cloud if scan < 40 else apart)))
    assert counts[39] == 1 and counts[-1] == 3


@pytest.mark.parametrize("seed", range(4))
def test_a_noise_that_sparse_clutter_taught_gives_way_to_a_flock(seed):
    """A few strays in a row pass for one very noisy object."""
    rng, tracker, errors = np.random.default_rng(seed), Tracker(), []
    starts = 100.0 * np.indices((3, 3)).reshape(2, -1).T
    for scan in range(90):
        strays = rng.uniform(0, 1500, (1 if scan < 8 else rng.poisson(0.3), 2))
        flock = np.add(starts, [3 * scan, 0])[: 9 * (scan >= 60)]
        tracks = tracker.update(scan / 30, np.vstack([strays, rng.normal(flock, 1)]))
        if scan >= 72:
            errors += [min(np.hypot(*(t.position - place)) for t in tracks) for place in flock]
    assert len(tracks) == 9 and np.mean(errors) < 1


def test_strays_that_passed_for_an_object_do_not_teach_that_objects_are_seldom_seen():
    rng = np.random.default_rng(0)
    scans = [(k / 10, rng.uniform(0, 3, (int(k < 8 or k % 4 == 0), 2))) for k in range(40)]
    tracker = Tracker()
    reported = [len(tracker.update(*scan)) for scan in scans]
    assert np.mean(reported[8:]) < 0.5 and tracker.status().sensors[""].detection_rate > 0.8


def test_a_close_pair_is_not_held_back_by_a_guess_at_the_noise_that_was_too_small():
    def scans_without_both(seed):
        rng, tracker = np.random.default_rng(seed), Tracker()
        pair = [[0, 3.6], [4, 3.6]]
        scans = (rng.normal(pair, 0.4)[rng.random(2) < 0.9 * (k >= 10)] for k in range(50))
        counts = [len(tracker.update(k / 30, points)) for k, points in enumerate(scans)]
        return 40 - counts.count(2)

    assert np.mean([scans_without_both(seed) for seed in range(20)]) < 4


@pytest.mark.parametrize("seed", range(6))
def test_a_lone_object_that_is_often_missed_is_no_sparse_clutter(seed):
    rng = np.random.default_rng(seed)
    scans = [(t, rng.normal([[9, 9]], 1)[: int(rng.random() < 0.6)]) for t in range(100)]
    assert np.mean([bool(tracks) for tracks in track_all(scans)]) > 0.75


def test_standing_objects_that_are_missed_one_time_in_four_outlast_the_ghosts_about_them():
    rng, tracker = np.random.default_rng(0), Tracker(TrackerConfig(position_std=1))
    posts = 200.0 * np.indices((3, 3)).reshape(2, -1).T
    ghosts, held = rng.uniform(0, 400, (10, 2)), []
    for scan in range(100):
        brief = ghosts[scan // 4 :][: int(scan < 40)]
        tracks = tracker.update(scan, rng.normal(np.vstack([posts[rng.random(9) < 0.75], brief])))
        held.append(len(tracks) / 9)
    assert np.mean(held[60:]) > 0.93


@pytest.mark.parametrize("kind", [Tracker, Smoother])
def test_scans_that_are_tracked_again_give_no_identity_twice(kind):
    """The default noise is far too large here, so the first scans are."""
    rng, tracker = np.random.default_rng(0), kind()
    first = [tracker.update(k / 10, rng.normal([[1, 2]], 0.01)) for k in range(30)]
    silence = [tracker.update(k / 10, []) for k in range(30, 1500)]
    again = [tracker.update(k / 10, rng.normal([[1, 2]], 0.01)) for k in range(1500, 1530)]
    assert (ids_of(first), silence[-1], ids_of(again)) == ({1}, [], {2})
    if kind is Smoother:
        assert [len(history.detections) for history in tracker.histories()] == [30, 30]


@pytest.mark.parametrize("seed", range(20))
def test_detections_that_come_in_fits_and_starts_raise_no_error(seed):
    rng, tracker = np.random.default_rng(seed), Smoother()
    places, time = rng.uniform(0, 10.0 ** rng.integers(-1, 4), (3, 2)), 0.0
    for _ in range(12):
        count, noise = rng.choice([0, 0, 1, 1, 3]), 10 ** rng.uniform(-3, 1)
        for _ in range(rng.integers(1, 12)):
            time += rng.choice([0.1, 0.1, 0.1, 0.2])
            tracks = tracker.update(time, rng.normal(places[:count], noise))
            assert len(ids_of([tracks])) == len(tracks)
    assert all(np.isfinite(h.position(h.span[0])).all() for h in tracker.histories())
