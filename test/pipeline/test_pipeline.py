"""Stamps, loops and frames. test/nodes has the same faults over DDS."""

import numpy as np
import pytest
from bag_helpers import header, make, pose, pose_array, transforms
from helpers import ids_of, walker
from scipy.spatial.transform import Rotation

from tfot_ros.core import kernels
from tfot_ros.formats.bags.transforms import RecordedTransforms
from tfot_ros.journal import Journal
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.pipeline import Pipeline

STAMPS = np.arange(100, 106, 0.1).round(1).tolist()


def pipeline_with(**values):
    log = []
    journal = Journal(log.append, log.append)
    return (
        Pipeline(Parameters.from_values(values), RecordedTransforms().lookup, journal),
        journal,
        log,
    )


def play(stamps, frames=None, **values):
    """One message each 0.1 s of a clock far from the stamps."""
    (pipeline, journal, log), outputs = pipeline_with(**values), []
    for index, stamp in enumerate(stamps):
        message = pose_array(stamp, walker(index / 10), frames[index] if frames else "map")
        now = (50_000 + index) * 10**8
        pipeline.receive("", message.__msgtype__, message, now)
        outputs += pipeline.drain(now)
    return outputs, journal.dropped, log


def test_one_very_late_scan_is_dropped_and_resets_nothing():
    outputs, dropped, _ = play([*STAMPS[:30], 90.0, *STAMPS[31:]])
    assert ids_of(output.tracks for output in outputs) == {1}
    assert dropped == {"late scans": 1}


def test_a_loop_loses_no_scan():
    outputs, dropped, _ = play(STAMPS * 2)
    assert [output.stamp / 1e9 for output in outputs] == STAMPS * 2 and not dropped
    assert [track.id for track in outputs[-1].tracks] == [2]


def test_a_loop_loses_no_part_of_a_scan_that_is_split_over_messages():
    parts = [stamp + part * 1e-4 for stamp in STAMPS for part in range(3)]
    outputs, dropped, _ = play(parts * 2)
    assert len(outputs) == 2 * len(parts) and not dropped


def test_one_stamp_far_in_the_future_does_not_stop_the_tracking():
    outputs, _, _ = play([*STAMPS[:20], 9e8, *STAMPS[21:]])
    assert outputs[-1].stamp / 1e9 == STAMPS[-1] and outputs[-1].tracks


def test_a_driver_that_changes_its_frame_is_followed():
    outputs, dropped, log = play(STAMPS, frames=["old"] * 10 + ["new"] * 50)
    assert outputs[-1].frame == "new" and outputs[-1].tracks
    assert dropped["scans without a transform"] > 0 and "'new' into 'old'" in log[0]


@pytest.mark.parametrize(
    ("frame", "values"),
    [
        ("/map", {"tracking_frame": "map"}),
        ("map", {"tracking_frame": "/map"}),
        ("", {"tracking_frame": "map", "default_frame": "/map"}),
    ],
)
def test_a_frames_leading_slash_means_nothing(frame, values):
    outputs, dropped, _ = play(STAMPS[:5], [frame] * 5, **values)
    assert [output.frame for output in outputs] == ["map"] * 5 and not dropped


def test_the_sensors_waiting_scans_are_tracked_oldest_first():
    pipeline, _, _ = pipeline_with(sensors=["a", "b"])
    for sensor, stamps in (("a", [1.2, 1.3]), ("b", [1.1, 1.4])):
        for stamp in stamps:
            message = pose_array(stamp, walker(stamp))
            pipeline.receive(sensor, message.__msgtype__, message, 0)
    assert [output.stamp / 1e9 for output in pipeline.drain(0)] == [1.1, 1.2, 1.3, 1.4]


def test_a_track_names_its_row_of_the_message_whatever_the_filters_drop():
    pipeline, _, _ = pipeline_with(min_score=0.5, max_range=10, position_std=0.1)
    rows = [(0.0, 0.9), (4.0, 0.9), (5.0, 0.1), (50.0, 0.9), (2.0, 0.6)]
    found = [make("tfot_ros/Detection", position=pose(x, 0.0).position, score=s) for x, s in rows]
    for time in range(1, 12):
        message = make("tfot_ros/DetectionArray", header=header(time, "radar"), detections=found)
        pipeline.receive("", message.__msgtype__, message, 0)
        (output,) = pipeline.drain(0)
    assert {track.detection: round(track.position[0]) for track in output.tracks} == {1: 4, 4: 2}


@pytest.mark.parametrize(
    ("frame", "is_fixed"),
    [("map", True), ("robot1/odom", True), ("robot1_odom", True), ("robot1/radar", False)],
)
def test_a_fixed_frame_is_no_sensors_and_polar_noise_in_it_says_so(frame, is_fixed):
    (output,), _, log = play(STAMPS[:1], [frame], range_std=1)
    assert any(f"origin of {frame!r}" in line for line in log) == is_fixed
    assert bool(output.sensors) != is_fixed


def test_a_missing_transform_names_a_foreign_clocks_offset():
    outputs, _, log = play(STAMPS, tracking_frame="odom")
    assert outputs == [] and len(log) == 1
    assert "4900.0 s behind" in log[0] and "stamp_source" in log[0]


def test_recorded_transforms_are_chained_and_interpolated():
    recorded = RecordedTransforms()
    recorded.add(transforms(0, "base", "radar", (1, 0, 0)), is_static=True)
    recorded.add(transforms(0, "/odom", "/dock", (0, 5, 0)), is_static=True)
    recorded.add(transforms(10, "odom", "base", (0, 0, 3.0)), is_static=False)
    recorded.add(transforms(11, "odom", "base", (4, 0, 5.0 - 2 * np.pi)), is_static=False)
    found = recorded.lookup("dock", "radar", 10_250_000_000)
    assert found[:3, :3] == pytest.approx(Rotation.from_euler("z", 3.5).as_matrix())
    assert found[:2, 3] == pytest.approx([1 + np.cos(3.5), np.sin(3.5) - 5])
    with pytest.raises(LookupError, match=r"not at 12\.000"):
        recorded.lookup("dock", "radar", 12 * 10**9)


@pytest.mark.parametrize("bug", [ValueError, IndexError])
def test_a_bug_is_neither_a_refused_scan_nor_a_missing_transform(bug, monkeypatch):
    def fail(*_):
        raise bug("ours")

    monkeypatch.setattr(kernels, "in_order", fail)
    with pytest.raises(bug, match="ours"):
        play(STAMPS[:1])
    monkeypatch.setattr(RecordedTransforms, "lookup", fail)
    with pytest.raises(bug, match="ours"):
        play(STAMPS[:1], tracking_frame="odom")
