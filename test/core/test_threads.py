"""One thread feeds a tracker, and others read it."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import noisy

from tfot_ros.core import Smoother, Tracker


def crowd(time):
    return [[time, 10 * row] for row in range(5)]


@pytest.fixture
def eager_switches():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


@pytest.mark.parametrize("kind", [Tracker, Smoother])
def test_another_thread_reads_only_what_whole_scans_give(kind, eager_switches):
    scans = noisy(crowd, np.arange(200) / 10, 0.05)

    def read(tracker):
        return [(t.id, t.coasting, *t.position.tolist()) for t in tracker.tracks_at(0.0)]

    alone, whole = kind(), [[]]
    for scan in scans:
        alone.update(*scan)
        whole.append(read(alone))

    shared, seen = kind(), []
    with ThreadPoolExecutor(1) as pool:
        feeding = pool.submit(lambda: [shared.update(*scan) for scan in scans])
        while not feeding.done():
            seen.append(read(shared))
            shared.status()
    assert len(feeding.result()[-1]) == 5
    assert seen and all(tracks in whole for tracks in seen)
