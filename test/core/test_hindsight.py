"""What hindsight keeps, joins and drops."""

import numpy as np
import pytest
from helpers import noisy

from tfot_ros.core import Smoother, TrackerConfig
from tfot_ros.core.adaptive.filter.imm import Imm
from tfot_ros.core.adaptive.offline import stitching
from tfot_ros.core.adaptive.offline.record import Tracklet
from tfot_ros.core.adaptive.offline.tracklets import stitched


def hall(seed):
    """Two strays a scan, and three walkers from 1.5 s on. The top live speed, and the smoother."""
    rng, smoother, fastest = np.random.default_rng(seed), Smoother(), 0
    starts, ways = rng.uniform(-8, 8, (3, 2)), rng.normal(0, 0.7, (3, 2))
    for time in np.arange(50) / 10:
        walkers = rng.normal(starts + ways * time, 0.05)[: 3 * (time >= 1.5)]
        tracks = smoother.update(time, np.r_[walkers, rng.uniform(-10, 10, (rng.poisson(2), 2))])
        fastest = max([fastest, *(np.hypot(*track.velocity) for track in tracks)])
    return fastest, smoother


@pytest.mark.parametrize("seed", [7, 10, 14, 25])
def test_strays_that_line_up_under_a_guessed_noise_are_not_reported(seed):
    assert hall(seed)[0] < 5


@pytest.mark.parametrize("seed", [99, 109, 112, 148])
def test_hindsight_tracks_the_opening_with_the_noise_of_the_whole_run(seed):
    smoother = hall(seed)[1]
    histories = smoother.histories()
    assert [history.span for history in histories] == [(1.5, 4.9)] * 3
    assert all(np.abs(each.velocity(np.linspace(1.5, 4.9))).max() < 3 for each in histories)
    assert len({history.id for history in histories}) == 3
    assert [history.id for history in smoother.histories()] == [each.id for each in histories]


def test_an_object_that_left_before_the_noise_was_known_keeps_its_live_id():
    smoother, live = Smoother(), {}
    for scan in noisy(lambda t: [[t, 0], [9, t]][int(t > 0.95) :], np.arange(60) / 10, 0.03):
        live |= {track.id: track.time for track in smoother.update(*scan) if not track.coasting}
    assert {history.id: history.span for history in smoother.histories()} == {
        identity: (0, last) for identity, last in live.items()
    }
    assert len(live) == 2


@pytest.mark.parametrize("score", [0.9, 0.6])
def test_balls_that_cross_a_fast_picture_in_25_frames_are_kept(score):
    rng, smoother = np.random.default_rng(0), Smoother()
    for frame in range(400):
        ball, step = divmod(frame, 50)
        rows = [[300, 900, 0.95], [45 * step, 60 * ball + 0.3 * step**2, score]][: 1 + (step < 25)]
        rows = rng.normal(rows, [1, 1, 0.02])
        sizes = rng.normal(30, 1, (len(rows), 2))
        smoother.update(frame / 120, rows[:, :2], sizes=sizes, scores=rows[:, 2])
    assert [len(history.detections) for history in smoother.histories()[1:]] == [25] * 8


def test_a_side_that_is_unknown_at_times_is_not_averaged_in():
    smoother = Smoother(TrackerConfig(dimensions=3))
    for k, scan in enumerate(noisy(lambda t: [[t, 5, 0]], np.arange(30) / 10, 0.05)):
        smoother.update(*scan, sizes=[[4, 2 * (k % 2), 0]])
    assert smoother.histories()[0].size([0, 1.5]) == pytest.approx(np.array([[4, 2, 0]] * 2))


def test_a_history_is_where_its_object_was_in_the_picture_after_the_camera_jumps():
    things, times = np.array([[100, 80], [420, 300], [760, 140], [900, 520]]), np.arange(80) / 20
    smoother = Smoother(TrackerConfig(position_std=2))
    for scan in noisy(lambda t: things + 150 * (t > 2), times, 2):
        smoother.update(*scan)
    places = sorted(history.position([1, 3]).tolist() for history in smoother.histories())
    assert places == pytest.approx(np.stack([things, things + 150], axis=1), abs=3)


@pytest.mark.parametrize("later", [4, 14])
def test_a_stray_that_a_track_takes_after_its_object_has_gone_is_trimmed(later):
    smoother, times = Smoother(TrackerConfig(position_std=0.05)), np.arange(125) / 10
    for k, (time, points) in enumerate(noisy(lambda t: [[t, 0]], times, 0.05)):
        tracks = smoother.update(time, points[: int(k < 100 or k == 100 + later)])
        assert k != 100 + later or [track.id for track in tracks] == [1]
    assert [history.span for history in smoother.histories()] == [(0, 9.9)]


@pytest.mark.parametrize(("gap", "count"), [(5, 1), (25, 2)])
def test_a_gap_is_filled_unless_it_outweighs_what_was_seen(gap, count):
    smoother = Smoother(TrackerConfig(position_std=0.1, coast_time=30))
    for time, points in noisy(lambda t: [[3, 4]], range(30 + gap), 0.1):
        smoother.update(time, points[: int(not 15 <= time < 15 + gap)])
    histories = smoother.histories()
    assert len(histories) == len({history.id for history in histories}) == count


def tracklet(identity, frames, place, seed=0, **traits):
    """Of one object by itself, seen at 10 Hz."""
    smoother, times = Smoother(TrackerConfig(position_std=1)), np.array(frames) / 10
    smoother.update(times[0] - 0.1, [])
    for scan in noisy(lambda t: [place(t)], times, 1, seed):
        smoother.update(*scan, **{name: [value] for name, value in traits.items()})
    hits = [hit for each in smoother._engine._record.tracklets.values() for hit in each.hits]
    return Tracklet(identity, hits, times[1:].tolist())


def across(time):
    return [30 * time, 100]


@pytest.mark.parametrize(("aside", "first"), [(0, 0), (25, 0.2)])
def test_a_start_on_a_neighbour_is_cut_off(aside, first):
    own = tracklet(1, range(2, 30), across)
    start = tracklet(1, range(6), lambda t: [30 * t, 100 + aside]).split(0.15)[0]
    (whole,) = stitched(Imm(1, 2), [Tracklet.joined(1, [start, own])])
    assert whole.times[0] == first


@pytest.mark.parametrize("traits", [{}, {"sizes": [80, 50]}], ids=["points", "boxes"])
def test_a_spell_under_another_class_and_identity_is_joined(traits):
    before, spell, after = (
        tracklet(1 + k % 2, range(30 * k, 30 * k + 30), across, k, classes="cvc"[k], **traits)
        for k in range(3)
    )
    (whole,) = stitched(Imm(1, 2), [Tracklet.joined(1, [before, after]), spell])
    assert whole.id == 1 and whole.times == pytest.approx(np.arange(90) / 10)


@pytest.mark.parametrize(("aside", "count"), [(5, 1), (45, 2)])
def test_a_box_that_a_second_track_takes_over_is_one_object(aside, count):
    first = tracklet(1, range(35), across, sizes=[80, 50])
    second = tracklet(2, range(30, 60), lambda t: [30 * t, 100 + aside], sizes=[80, 50])
    tracks = stitched(Imm(1, 2), [first, second])
    assert len(tracks) == count and all((np.diff(track.times) > 0).all() for track in tracks)


def test_each_end_is_weighed_against_a_few_starts_however_many_there_are(monkeypatch):
    weighed, cost = [], stitching._cost
    monkeypatch.setattr(stitching, "_cost", lambda *pair: weighed.append(pair) or cost(*pair))
    parts = [
        tracklet(2 * lane + k + 1, range(12 * k, 12 * k + 10), lambda t, y=lane: [30 * t, 200 * y])
        for lane in range(20)
        for k in range(2)
    ]
    assert [track.id for track in stitched(Imm(1, 2), parts)] == list(range(1, 40, 2))
    assert len(weighed) <= 5 * 20


def histories_of(path, **settings):
    smoother = Smoother(TrackerConfig(position_std=0.05, **settings))
    for scan in noisy(path, np.arange(80) / 10, 0.05):
        smoother.update(*scan)
    return smoother.histories()


def post_walker_and_runner(time):
    return [[0, 0], [time, 10], [4 * time, 20]][: 1 + int(2 * time)]


@pytest.mark.parametrize(
    ("setting", "kept"),
    [({"max_targets": 2}, [0, 1]), ({"min_speed": 0.5}, [1, 2]), ({"max_speed": 2}, [0, 1])],
)
def test_a_reporting_filter_leaves_the_other_histories_exactly_as_they_were(setting, kept):
    unfiltered, times = histories_of(post_walker_and_runner), np.linspace(2, 7, 11)
    filtered = histories_of(post_walker_and_runner, **setting)
    expected = [unfiltered[row].position(times).tolist() for row in kept]
    assert [history.position(times).tolist() for history in filtered] == expected


@pytest.mark.parametrize(("max_speed", "spans"), [(0, [(0, 7.9)]), (1.5, [(0, 3.9), (5, 7.9)])])
def test_max_speed_parts_a_history_where_it_would_have_to_be_faster(max_speed, spans):
    def leaps_while_hidden(time):
        return np.empty((0, 2)) if 4 <= time < 5 else [[time + 1.2 * (time >= 5), np.sin(time)]]

    histories = histories_of(leaps_while_hidden, max_speed=max_speed)
    assert [history.span for history in histories] == spans
    assert len({history.id for history in histories}) == len(spans)
