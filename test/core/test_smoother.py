"""A trajectory's past, and whole histories."""

import pickle

import numpy as np
import pytest
from helpers import ids_of, noisy, track_all

from tfot_ros.core import Smoother, TrackerConfig
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.offline.record import Tracklet
from tfot_ros.core.adaptive.offline.tracklets import stitched


def circle(time):
    return [[40 * np.cos(time / 4), 40 * np.sin(time / 4)]]


def histories(scans, **settings):
    smoother = Smoother(TrackerConfig(**settings))
    return [smoother.update(*scan) for scan in scans], smoother.histories()


def test_a_trajectory_follows_a_turn_throughout_its_span_and_joins_its_forecast():
    track = track_all(noisy(circle, range(40), 0.5), position_std=0.5)[-1][0]
    path = pickle.loads(pickle.dumps(track)).trajectory
    times = np.linspace(*path.span, 41)
    errors = np.linalg.norm(path.position(times) - [circle(time)[0] for time in times], axis=1)
    assert path.span == (29, 39) and errors.max() < 1.3
    assert path.position(39 - 1e-9) == pytest.approx(track.position)
    assert path.velocity(39 - 1e-9) == pytest.approx(track.velocity, abs=1e-6)
    assert np.trace(path.covariance(34.0)) < np.trace(track.covariance)
    assert path.position(41.0) == pytest.approx(track.position + 2 * track.velocity)


@pytest.mark.parametrize("order", [1, 2])
def test_a_history_runs_from_the_first_detection_to_the_last_and_fills_gaps(order):
    rng, scans = np.random.default_rng(0), noisy(circle, np.arange(0, 30, 0.5), 0.3)
    scans = [(t, p if 3 <= t <= 25 and not 12 < t < 14 else np.empty((0, 2))) for t, p in scans]
    scans = [(t, np.vstack([p, rng.uniform(-300, 300, (3, 2))])) for t, p in scans]
    _, (history,) = histories(scans, position_std=0.3, order=order)
    times = np.arange(3, 25, 0.13)
    errors = history.position(times) - [circle(time)[0] for time in times]
    assert history.span == (3, 25) and np.abs(errors).max() < 0.9
    slopes = (history.position(times + 1e-5) - history.position(times)) / 1e-5
    assert history.velocity(times) == pytest.approx(slopes, abs=1e-2)
    assert np.trace(history.covariance(13.0)) > np.trace(history.covariance(8.0))
    assert history.position(5.0).shape == (2,) and history.covariance(times).shape[1:] == (2, 2)


@pytest.mark.parametrize(("aside", "ids"), [(0, [1]), (3, [1, 2])])
def test_tracklets_are_stitched_if_they_are_of_one_object(aside, ids):
    hits = []
    for first in (0, 3.5):
        smoother = Smoother(TrackerConfig(position_std=0.1))
        for scan in noisy(lambda t: [[t, aside * (t > 3)]], first + np.arange(30) / 10, 0.1):
            smoother.update(*scan)
        hits.append(list(smoother._engine._record.tracklets[1].hits))
    tracks = stitched(
        Imm(1, 2),
        [Tracklet(k + 1, each, [hit.scan.time for hit in each[1:]]) for k, each in enumerate(hits)],
    )
    assert [track.id for track in tracks] == ids
    assert sum(len(track.hits) for track in tracks) == 60


def test_a_blip_that_was_reported_is_dropped():
    scans = noisy(lambda t: [[t, 0], [50, 50]][: 1 + (10 <= t < 14)], range(30))
    outputs, kept = histories(scans)
    assert len(ids_of(outputs)) == 2 and [history.id for history in kept] == [1]


def test_a_history_has_its_boxes_traits_and_rows():
    smoother = Smoother()
    for k, scan in enumerate(noisy(lambda t: [[t, 0]], np.arange(40) / 10, 0.02)):
        yaw, name = 0.3 + np.pi * (k % 5 == 0), "bus" if k == 0 else "car"
        smoother.update(*scan, sizes=[[4 + k / 40, 2]], yaws=[yaw], scores=[0.9], classes=[name])
    (history,) = smoother.histories()
    assert history.size(2.0) == pytest.approx([4.5, 2], abs=0.01)
    assert history.yaw([0, 2]) == pytest.approx([0.3, 0.3])
    assert (history.class_id, history.score) == ("car", pytest.approx(0.9))
    assert history.detections == dict.fromkeys(range(40), 0)


def test_histories_outlast_a_reset_and_can_be_asked_for_twice():
    smoother = Smoother()
    for _ in range(2):
        smoother.reset()
        for scan in noisy(lambda t: [[t, 0]], range(20)):
            smoother.update(*scan)
    for _ in range(2):
        assert [(h.id, h.span) for h in smoother.histories()] == [(1, (0, 19)), (2, (0, 19))]


def test_the_papers_method_has_no_hindsight():
    with pytest.raises(ValueError, match="needs method adaptive"):
        Smoother(TrackerConfig(method="paper"))
