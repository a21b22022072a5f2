import math

import pytest

from tfot_ros.nodes.cadence import Cadence


def test_what_was_learned_is_shown_as_numbers_and_texts(ros):
    from tfot_ros.nodes.diagnostics import known_values

    learned = {"clutter rate": 0.0, "noise ratio": math.nan, "rhythm": "steady", "advice": ""}
    assert known_values(learned) == {"clutter rate": 0, "rhythm": "steady"}


@pytest.mark.parametrize(("period", "parts"), [(0.01, 1), (0.1, 40), (3.0, 1), (3.0, 200)])
def test_a_burst_counts_once_for_the_interval_and_a_silence_does_not_stretch_it(period, parts):
    now = 0.0
    cadence = Cadence(lambda: now)
    for message in range(400 * parts):
        now = message // parts * period + message % parts * 2e-5
        cadence.note_arrival()
    assert cadence.rate == pytest.approx(parts / period)
    now += 1000
    assert cadence.rate < 0.1 * parts / period
    cadence.note_arrival()
    assert cadence.interval == pytest.approx(period, rel=0.01)
