"""The four ways to write one box, and which of them a track takes."""

import numpy as np
import pytest

from tfot_ros.core import Smoother

CAR = np.array([4.5, 1.8])


def written(yaw, quarters):
    return CAR[:: (-1) ** quarters], yaw + quarters * np.pi / 2


def follow(place, box, scans=100):
    """``place`` is x + iy at a time, and ``box`` gives the sides and the yaw from a generator.
    Returns each live track after 3 s, and the history, as a time, sides and a yaw."""
    rng, tracker, live = np.random.default_rng(1), Smoother(), []
    for time in np.arange(scans) / 10:
        (sides, yaw), centre = box(rng), rng.normal([place(time).real, place(time).imag], 0.05)
        sides, yaw = sides * rng.normal(1, 0.02, 2), rng.normal(yaw, 0.02)
        live += tracker.update(time, [centre], sizes=[sides], yaws=[yaw])
    (history,) = tracker.histories()
    assert {track.id for track in live} == {history.id}
    whole = [(time, history.size(time), history.yaw(time)) for time in np.arange(scans) / 10]
    return [(track.time, track.size, track.yaw) for track in live[30:]] + whole


def assert_car_heads(boxes, yaw):
    for _, sides, found in boxes:
        assert sides == pytest.approx(CAR, rel=0.07) and np.cos(found - yaw) > 0.99


@pytest.mark.parametrize("share", [0.1, 0.3, 0.5])
def test_a_parked_car_that_is_written_both_ways_keeps_its_shape(share):
    for _, (length, width), yaw in follow(
        lambda t: 10 + 5j, lambda rng: written(0.4, int(rng.random() < share))
    ):
        assert sorted([length, width]) == pytest.approx([1.8, 4.5], rel=0.07)
        assert abs(np.sin(yaw + (width > length) * np.pi / 2 - 0.4)) < 0.06


@pytest.mark.parametrize(
    "quarters",
    [[0], [1], [2], [3], [0, 1], [0, 2], [0, 1, 2, 3]],
    ids=lambda quarters: "".join(map(str, quarters)),
)
def test_a_car_that_drives_has_its_front_ahead_however_it_is_written(quarters):
    boxes = follow(lambda t: 5 * t * np.exp(2.5j), lambda rng: written(2.5, rng.choice(quarters)))
    assert_car_heads(boxes, 2.5)


def test_it_keeps_that_front_while_it_stands():
    boxes = follow(lambda t: 5 * min(t, 3) * np.exp(2.5j), lambda rng: written(2.5, 2), 200)
    assert_car_heads(boxes, 2.5)


def test_a_detector_that_names_fronts_is_believed_when_a_car_reverses():
    def box(rng):
        return written(2.5, 2 * (rng.random() < 0.1))

    assert_car_heads(follow(lambda t: -2 * t * np.exp(2.5j), box), 2.5)


def test_a_duplicate_that_is_written_the_other_way_is_no_second_car():
    tracker, (sides, yaws) = Smoother(), zip(written(0.4, 0), written(0.4, 1), strict=True)
    for time in np.arange(40) / 10:
        places = [[time, 0], [time + 0.1, 0.05]]
        tracks = tracker.update(time, places, sizes=sides, yaws=yaws, scores=[0.9, 0.85])
    assert len(tracks) == 1
