"""The tracker gives the same tracks with the compiled kernels as with their twins."""

import dataclasses
import pickle
import subprocess
import sys

import pytest
from scenes import KINDS, needs_compiled, scene, tracker, using

from tfot_ros.core import Track, Trajectory, kernels
from tfot_ros.core.config import MAX_ORDER


def run(estimator, scans):
    return [scan.feed(estimator) for scan in scans]


def assert_same_tracks(outputs, others):
    assert sum(map(len, outputs)) > len(outputs)
    for tracks, expected in zip(outputs, others, strict=True):
        labels = [
            [(t.id, t.detection, t.class_id, t.coasting) for t in ts] for ts in (tracks, expected)
        ]
        assert labels[0] == labels[1]
        for one, other in zip(tracks, expected, strict=True):
            assert one.position == pytest.approx(other.position, abs=1e-6)
            assert one.velocity == pytest.approx(other.velocity, abs=1e-5)
            assert one.covariance == pytest.approx(other.covariance, rel=1e-4, abs=1e-9)
            assert one.existence == pytest.approx(other.existence, abs=1e-6)
            assert one.size == (None if other.size is None else pytest.approx(other.size))


@needs_compiled
@pytest.mark.parametrize("order", range(MAX_ORDER + 1))
@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("kind", KINDS)
def test_both_forms_give_the_same_tracks(kind, axes, order):
    compiled = run(tracker(kind, axes, order), scene(kind, axes))
    with using(kernels.TWINS):
        assert_same_tracks(compiled, run(tracker(kind, axes, order), scene(kind, axes)))


@pytest.mark.parametrize("kind", ["doppler", "turned"])
def test_a_pickled_tracker_goes_on_as_it_would_have_in_either_form(kind):
    scans, first = scene(kind, 2), tracker(kind, 2)
    run(first, scans[:20])
    stored = pickle.dumps(first)
    expected = run(first, scans[20:])
    assert_same_tracks(run(pickle.loads(stored), scans[20:]), expected)
    with using(kernels.TWINS):
        assert_same_tracks(run(pickle.loads(stored), scans[20:]), expected)


def test_a_track_is_still_a_plain_frozen_dataclass():
    track = run(tracker("boxes", 2), scene("boxes", 2, 10))[-1][0]
    assert type(track) is Track and type(track.trajectory) is Trajectory
    assert dataclasses.replace(track, id=99).trajectory is track.trajectory
    with pytest.raises(dataclasses.FrozenInstanceError):
        track.trajectory.agility = 0.0
    arrays = track.position, track.velocity, track.covariance, track.size
    assert not any(each.flags.writeable for each in (*arrays, track.trajectory.coefficients))


def test_a_build_with_colcon_has_the_compiled_kernels():
    pytest.importorskip("tfot_ros.msg", reason="needs colcon")
    assert kernels.IN_USE == "compiled"
    assert kernels.nearest is kernels.COMPILED["nearest"]


@pytest.mark.parametrize(
    ("module", "why"),
    [("None", "were not built"), ("sys", "do not load: module 'sys' has no attribute")],
)
def test_without_them_the_twins_run_and_the_version_says_why(module, why):
    program = f"""
import sys
sys.modules["tfot_ros._kernels"] = {module}
from tfot_ros.cli.main import main
from tfot_ros.core import Tracker, TrackerConfig
tracker = Tracker(TrackerConfig(position_std=0.1))
print([len(tracker.update(time, [[time, 1.0]])) for time in range(9)][-1])
main(["--version"])
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    count, _, form = done.stdout.splitlines()
    assert count == "1" and form.startswith(f"kernels: NumPy, since the compiled ones {why}")
