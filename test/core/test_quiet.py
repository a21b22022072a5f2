"""NumPy's warnings are silenced within a call, and the caller's own choice outlasts it."""

import numpy as np
import pytest

from tfot_ros.core.quiet import quietly


@quietly
def ratio(depth, fails=False):
    if depth:
        ratio(depth - 1, fails=fails)
    if fails:
        raise KeyError
    return np.ones(1) / 0


def test_the_state_is_restored_after_nested_calls_and_errors():
    with np.errstate(all="raise"):
        assert ratio(2) == np.inf
        with pytest.raises(KeyError):
            ratio(2, fails=True)
        assert set(np.geterr().values()) == {"raise"}
