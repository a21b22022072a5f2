import math

import numpy as np
import pytest

from tfot_ros.core import TrackerConfig
from tfot_ros.core.paper import design


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"position_std": -1}, "position_std must be from"),
        ({"position_std": math.nan}, "finite number"),
        ({"position_std": "big"}, "finite number"),
        ({"order": 1.5}, "whole number"),
        ({"order": True}, "finite number"),
        ({"order": 6}, "from 0 to 5"),
        ({"window": 10**6}, "from 1 to 50"),
        ({"method": "kalman"}, "'adaptive', 'paper'"),
        ({"order": 3, "window": 2}, "window of at least 3"),
        ({"method": "paper", "start_size": 11}, "to window = 10"),
        ({"method": "paper", "order": 4}, r"order \+ 1 = 5"),
        ({"min_speed": 3, "max_speed": 2}, "exceeds max_speed"),
        ({"range_rate_sign": 0}, "1 or -1"),
        ({"positon_std": 1}, "did you mean 'position_std'"),
    ],
)
def test_a_bad_setting_is_refused_with_the_reason(values, reason):
    with pytest.raises(ValueError, match=reason):
        TrackerConfig().changed(values)


def test_numbers_take_their_settings_type():
    config = TrackerConfig(position_std=2, window=np.int64(7), order=2.0)
    assert [type(v) for v in (config.position_std, config.window, config.order)] == [
        float,
        int,
        int,
    ]


def test_design_formulas_give_the_papers_examples():
    assert design.start_size_range(order=1, window=10, detection_probability=0.9) == (2, 9)
    assert design.clutter_bound(0.01, confidence=0.95) == pytest.approx(5.10, abs=0.005)
    assert design.clear_probability(0.01, 5.10) == pytest.approx(0.95, abs=1e-4)


def test_false_alarm_probability_agrees_with_sampling():
    cluttered_scans = (np.random.default_rng(0).random((200_000, 10)) > 0.8).sum(axis=1)
    expected = design.false_alarm_probability(4, 10, clear=0.8)
    assert (cluttered_scans >= 4).mean() == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_gate_probabilities_agree_with_sampling(dimensions):
    first, second = np.random.default_rng(0).standard_normal((2, 200_000, dimensions))
    inside, linked = ((np.linalg.norm(e, axis=1) <= 2).mean() for e in (first, first - second))
    assert inside == pytest.approx(design.gate_probability(2, dimensions), abs=0.005)
    assert linked == pytest.approx(design.link_probability(2, dimensions), abs=0.005)
    assert 0 < design.unimodal_gate_bound(2, dimensions) < inside
