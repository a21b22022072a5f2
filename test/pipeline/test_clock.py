import pytest

from tfot_ros.pipeline.clock import ClockState, InputClock, Timing

SECOND = 10**9


def states(stamps, is_tracked):
    """Of an input whose scans come just after one stamped 100 s, its own or another input's."""
    clock, newest, found = InputClock(), Timing(100 * SECOND, 0), []
    if is_tracked:
        clock.note_tracked(newest, "radar")
    for stamp in stamps:
        clock.advance(Timing(round(stamp * SECOND), SECOND), "radar", newest, SECOND // 2)
        found.append(clock.state)
    return found


@pytest.mark.parametrize(
    ("stamps", "is_tracked", "expected"),
    [
        ([101, 98.6], True, "IN_STEP IN_STEP"),
        ([98.4, 101], True, "FELL_BACK IN_STEP"),
        ([50, 50.1], True, "FELL_BACK RESTARTED"),
        ([50, 40, 40.1], True, "FELL_BACK BEHIND RESTARTED"),
        ([50, 50, 50.00002, 101], True, "FELL_BACK FELL_BACK FELL_BACK IN_STEP"),
        ([50, 50.1, 50.2], False, "FELL_BACK BEHIND BEHIND"),
    ],
)
def test_states(stamps, is_tracked, expected):
    assert states(stamps, is_tracked) == [ClockState[name] for name in expected.split()]


def test_a_zero_stamp_is_the_arrival_time_on_the_sensors_clock():
    clock = InputClock()
    assert [clock.timing(*each).stamp for each in [(0, 7), (500, 10), (0, 13)]] == [7, 500, 503]
