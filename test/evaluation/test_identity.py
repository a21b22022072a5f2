import math

import numpy as np
import pytest

from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.identity import identity_scores
from tfot_ros.evaluation.metrics import paired
from tfot_ros.evaluation.similarity import similarity


def points(time, **places):
    positions = np.array([[x, 0.0] for x in places.values()]).reshape(-1, 2)
    return Snapshot(time, np.array(list(places)), positions, positions)


def box(centre, size, yaw=None):
    centres, yaws = np.array([centre], float), None if yaw is None else np.array([yaw])
    return Snapshot(0, np.ones(1), centres, centres, np.array([size], float), yaws)


def test_one_switch_worked_out_by_hand():
    truth = [points(time, a=0) for time in range(10)]
    tracks = [points(time, **{"p" if time < 6 else "q": 0}) for time in range(10)]
    association = 0.6 * 0.6 + 0.4 * 0.4
    assert identity_scores(paired(tracks, truth), near=1) == pytest.approx(
        {
            "idf1": 0.6,
            "hota": association**0.5,
            "hota_detection": 1,
            "hota_association": association,
        }
    )


@pytest.mark.parametrize(
    ("error", "idf1", "hota"), [(2, 1, 16 / 19), (5, 1, 10 / 19), (6, 0, 8 / 19)]
)
def test_a_point_is_as_alike_as_it_is_near(error, idf1, hota):
    scores = identity_scores([(points(0, p=error), points(0, a=0))], near=10)
    assert (scores["idf1"], scores["hota"]) == pytest.approx((idf1, hota))


def test_nothing_found_scores_0_and_nothing_to_find_has_no_score():
    for pair in [(points(0), points(0, a=0)), (points(0, p=0), points(0))]:
        assert set(identity_scores([pair], near=1).values()) == {0}
    for pairs in [[], [(points(0), points(0))]]:
        assert all(map(math.isnan, identity_scores(pairs, near=1).values()))


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        (box([0, 0], [4, 2]), box([2, 1], [4, 2]), 2 / 14),
        (box([0, 0], [4, 2]), box([0, 0], [1, 1]), 1 / 8),
        (box([0, 0], [4, 2]), box([5, 0], [4, 2]), 0),
        (box([0, 0], [0, 0]), box([0, 0], [0, 0]), 0),
        (box([0, 0, 0], [2, 2, 2]), box([1, 0, 1], [2, 2, 2]), 2 / 14),
        (box([0, 0, 0], [2, 2, 2]), box([1, 0], [2, 2]), 2 / 6),
        (box([0, 0], [4, 2], 0.3), box([0, 0], [4, 2], 0.3 + np.pi), 1),
        (box([0, 0], [4, 2]), box([0, 0], [4, 2], np.pi / 2), 4 / 12),
        (box([6e6, 0], [2, 2]), box([6e6, 0], [2, 2], np.pi / 4), 0.5**0.5),  # an octagon
        (box([0, 0], [9, 1], 0.8), box([2, -2], [9, 1], 0.8), 0),
        (box([0, 0], [4, 2]), box([3, 0], [np.nan, np.nan]), 0.7),
        (box([0, 0], [4, 2]), points(0, p=3), 0.7),
    ],
)
def test_similarity_worked_out_by_hand(one, other, alike):
    assert similarity(one, other, 10) == pytest.approx(alike)
    assert similarity(other, one, 10) == pytest.approx(alike)
