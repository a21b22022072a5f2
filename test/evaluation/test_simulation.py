import numpy as np
import pytest

from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.evaluation.occlusion import is_hidden
from tfot_ros.evaluation.scenarios import SCENARIOS, named, paper_grid
from tfot_ros.evaluation.simulation import simulate


def scenes(name, count=40, **conditions):
    return [simulate(named(name).under(conditions), seed=0, run=run) for run in range(count)]


def test_lives_are_the_papers():
    for name, lives in {"linear": [(10, 80)], "nonlinear": [(10, 80), (90, 110)]}.items():
        truth = simulate(named(name), seed=0).truth
        for target, (first, last) in enumerate(lives, 1):
            assert [f.time for f in truth if target in f.ids] == list(range(first, last + 1))
    assert len({cell.title for cell in paper_grid()}) == 12


def test_linear_motion_and_noise_have_the_papers_statistics():
    runs = scenes("linear", acceleration_std=2, clutter_rate=0, detection_probability=1)
    states = np.array(
        [[[*f.positions[0], *f.velocities[0]] for f in run.truth[9:80]] for run in runs]
    )
    pushes = np.diff(states[..., 2:], axis=1)
    assert pushes.std() == pytest.approx(2, rel=0.05)
    assert np.diff(states[..., :2], axis=1) == pytest.approx(states[:, :-1, 2:] + pushes / 2)
    measured = np.array([[scan.positions[0] for scan in run.scans[9:80]] for run in runs])
    assert (measured - states[..., :2]).std() == pytest.approx(10, rel=0.05)


def test_nonlinear_clutter_is_uniform_over_the_disk():
    scans = [scan for run in scenes("nonlinear", 10, detection_probability=0) for scan in run.scans]
    ranges = np.hypot(*np.concatenate([scan.positions for scan in scans]).T)
    assert len(ranges) / len(scans) == pytest.approx(5, rel=0.05)
    assert (ranges < 1000).mean() == pytest.approx(0.25, abs=0.02)
    assert ranges.max() < 2000


def test_nonlinear_detection_fades_with_range():
    pairs = [
        p
        for run in scenes("nonlinear", clutter_rate=0)
        for p in zip(run.scans, run.truth, strict=True)
    ]
    ranges, seen = np.array(
        [[np.hypot(*f.positions[0]), len(s.positions)] for s, f in pairs if len(f.ids)]
    ).T
    far = ranges > 900
    assert seen[far].mean() == pytest.approx(
        0.9 * np.exp(-(ranges[far] ** 2) / 8e6).mean(), abs=0.03
    )


def test_the_weave_keeps_its_speed_and_turns_half_the_time():
    velocities = np.array([f.velocities[0] for f in simulate(named("weave"), seed=0).truth[9:50]])
    turns = np.degrees(np.diff(np.unwrap(np.arctan2(*velocities.T[::-1]))))
    assert np.hypot(*velocities.T) == pytest.approx(30)
    assert turns == pytest.approx(np.repeat([0, 18, 0, -18], 10), abs=1e-6)


def test_fusion_scans_arrive_out_of_order_and_one_sensor_is_half_blind():
    scans = simulate(named("fusion"), seed=0).scans
    assert np.diff([scan.time for scan in scans]).min() < 0
    assert max(s.positions[:, 0].max(initial=-1) for s in scans if s.sensor == "west") < 0


# What release caae144 drew with seed 7: the count of detections, and a weighted sum of them.
RELEASED = {
    "linear": (568, 49076.3427),
    "nonlinear": (819, -57968.6343),
    "fast": (568, -40638.2755),
    "faint": (550, -17548.8802),
    "weave": (545, 46018.5127),
    "cluttered": (1999, -43635.3244),
    "dense": (5081, 4092.7864),
    "empty": (519, -12444.2240),
    "crowd": (2986, 19520.1174),
    "doppler": (819, -57968.6343),
    "passing": (1562, 32868.3740),
    "fusion": (3361, -58883.4216),
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_scenario_gives_the_scans_it_always_gave(name):
    points = np.concatenate([scan.positions for scan in simulate(named(name), seed=7).scans])
    checksum = points @ [1, 2] @ np.cos(np.arange(len(points)))
    assert (len(points), checksum) == pytest.approx(RELEASED[name], abs=1e-3)


def test_a_disk_hides_what_is_behind_it_and_nothing_else():
    # Seen from the origin, this disk spans 30 degrees to each side: 5.77 m at x = 10.
    points = np.array([[10, 0], [10, 5.7], [10, -5.7], [10, 5.8], [0.5, 0], [-10, 0], [2, 0]])
    assert is_hidden(points, np.array([[2, 0, 1]])).tolist() == [True] * 3 + [False] * 4


@pytest.mark.parametrize(("name", "rate"), [("pillars", 30), ("hall", 10), ("drone", 100)])
def test_robot_scenes_have_their_rate_and_hide_targets_for_part_of_a_second(name, rate):
    gaps = []
    for scene in scenes(name, 5, detection_probability=1, clutter_rate=0, position_std=0.001):
        assert np.diff([scan.time for scan in scene.scans]) == pytest.approx(1 / rate, abs=1e-5)
        unseen_for = {}
        for scan, truth in zip(scene.scans, scene.truth, strict=True):
            for target, position in zip(truth.ids, truth.positions, strict=True):
                if not (np.hypot(*(scan.positions - position).T) < 0.01).any():
                    unseen_for[target] = unseen_for.get(target, 0) + 1 / rate
                elif target in unseen_for:
                    gaps.append(unseen_for.pop(target))
    assert len(gaps) >= 4 and 0.2 < np.median(gaps) < 1.5


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_tracker_has_no_warning_about_a_demos_first_run(name):
    scenario = SCENARIOS[name]
    tracker, every = Tracker(TrackerConfig(**scenario.sensor_settings())), 1 / scenario.scan_period
    for count, scan in enumerate(simulate(scenario, seed=0).scans):
        scan.feed(tracker)
        if count % round(every) == 0:
            assert tracker.status().warnings == []
