from dataclasses import replace

import numpy as np
import pytest

from tfot_ros.evaluation.bernoulli import FILTERS, Model, make_filter
from tfot_ros.evaluation.methods import make_estimator, rivals
from tfot_ros.evaluation.scenarios import Birth, named
from tfot_ros.evaluation.simulation import simulate

SURE = {"clutter_rate": 0, "detection_probability": 1}


def test_with_a_sure_target_the_linear_filter_is_a_kalman_filter():
    scenario = named("linear").under(SURE)
    bernoulli = make_filter("linear", Model(scenario, birth=1, survival=1))
    step, gain = np.eye(4) + np.eye(4, k=2), np.vstack([np.eye(2) / 2, np.eye(2)])
    state, spread = np.array([-500.0, -500, 10, 10]), np.diag([1e4, 1e4, 100, 100])
    for scan in simulate(scenario, seed=0).scans[9:80]:
        kalman = spread[:, :2] @ np.linalg.inv(spread[:2, :2] + 100 * np.eye(2))
        state, spread = (
            state + kalman @ (scan.positions[0] - state[:2]),
            spread - kalman @ spread[:2],
        )
        (track,) = scan.feed(bernoulli)
        assert [*track.position, *track.velocity] == pytest.approx(state, abs=1e-6)
        assert track.covariance == pytest.approx(spread[:2, :2], abs=1e-6)
        state, spread = step @ state, step @ spread @ step.T + gain @ gain.T


def test_existence_follows_bayes_rule_through_misses():
    bernoulli = make_filter("linear", Model(named("linear").under({"detection_probability": 0.5})))
    for time in range(1, 12):
        (existence,) = [t.existence for t in bernoulli.update(time, [[-500 + 10 * time] * 2])] or [
            0
        ]
    for time in range(12, 16):
        predicted = 0.01 * (1 - existence) + 0.99 * existence
        existence = 0.5 * predicted / (1 - 0.5 * predicted)
        assert bernoulli.update(time, [])[0].existence == pytest.approx(existence)


def test_the_four_agree_on_a_nearly_linear_scene():
    """Far out on the x axis, range and bearing are x and y, with 10 m of noise each."""
    far = replace(named("linear").under(SURE), births=(Birth((1e5, 0, 5, 5), (15, 15, 2, 2)),))
    polar = far.under({"range_std": 10, "bearing_std": 1e-4})
    scans = simulate(polar, seed=0).scans[9:50]
    estimates = {}
    for name in FILTERS:
        bernoulli = make_filter(name, Model(far if name == "linear" else polar))
        estimates[name] = np.array([scan.feed(bernoulli)[0].position for scan in scans])
    for name, tolerance in {"extended": 0.1, "unscented": 0.1, "particle": 1.2}.items():
        assert np.linalg.norm(estimates[name] - estimates["linear"], axis=1).mean() < tolerance


def test_polar_clutter_density_sums_to_the_clutter_rate():
    ranges = np.linspace(0.5, 1999.5, 2000)
    density = Model(named("nonlinear")).clutter_density(np.column_stack([ranges, 0 * ranges]))
    assert density.sum() * 2 * np.pi == pytest.approx(5)


@pytest.mark.parametrize("name", FILTERS[1:])
def test_a_target_is_followed_across_the_bearing_cut(name):
    behind = Birth((-800, -60, 0, 5, 0), (20, 20, 1, 1, 0.001))
    scenario = replace(
        named("nonlinear").under({"acceleration_std": 0.3, "detection_probability": 1}),
        births=(behind,),
    )
    scene, bernoulli = simulate(scenario, seed=0), make_filter(name, Model(scenario))
    tracks = [scan.feed(bernoulli) for scan in scene.scans[:40]][-1]
    assert tracks[0].position == pytest.approx(scene.truth[39].positions[0], abs=50)


def test_only_the_filter_told_of_all_births_finds_the_second_target_at_once():
    scenario = named("nonlinear").under({"detection_probability": 1})
    found = dict.fromkeys(["unscented", "unscented-all-births"], 0)
    assert set(found) <= set(rivals(scenario))
    for run in range(10):
        scene = simulate(scenario, seed=0, run=run)
        (target,) = scene.truth[92].positions
        for method in found:
            bernoulli = make_estimator(method, scenario, {}, run)
            tracks = [scan.feed(bernoulli) for scan in scene.scans[:93]][-1]
            found[method] += any(np.linalg.norm(t.position - target) < 100 for t in tracks)
    assert found["unscented"] <= 3 and found["unscented-all-births"] >= 9
