"""Quick seeded runs that fail when accuracy drops. docs/results.md has the full ones."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from helpers import recording

from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.evaluation.methods import make_estimator
from tfot_ros.evaluation.metrics import Scoring, score
from tfot_ros.evaluation.monte_carlo import Trial, follow, run_some
from tfot_ros.evaluation.scenarios import named
from tfot_ros.evaluation.simulation import simulate
from tfot_ros.formats.tables.csv_files import read_frames
from tfot_ros.formats.tables.detections import DetectionTable
from tfot_ros.formats.tables.options import TableOptions


@functools.cache
def means(scenario, method="adaptive", runs=30, **settings):
    outcomes = run_some(Trial(named(scenario), method, runs, settings=settings), range(runs))
    return {name: np.mean([run[name] for run, _ in outcomes]) for name in outcomes[0][0]}


@pytest.mark.parametrize(
    ("scenario", "rival", "factor"),
    [("linear", "linear", 1.55), ("fast", "linear", 1.85), ("faint", "linear", 1.7),
     ("weave", "linear", 1.6), ("cluttered", "linear", 2.0), ("nonlinear", "extended", 0.8)],
)  # fmt: skip
def test_ospa_stays_near_the_informed_filters(scenario, rival, factor):
    assert means(scenario)["ospa"] < factor * means(scenario, rival)["ospa"]


def test_position_error_is_near_the_informed_filters():
    assert means("linear")["rmse"] < 1.07 * means("linear", "linear")["rmse"]


def test_hindsight_is_far_ahead_of_the_informed_filter():
    whole, filtered = means("linear", "hindsight", 12), means("linear", "linear")
    assert whole["ospa"] < 0.45 * filtered["ospa"] and whole["rmse"] < 0.7 * filtered["rmse"]


def test_the_rival_and_the_paper_method_are_as_good_as_an_independent_implementation():
    assert means("linear", "linear", 100)["ospa"] == pytest.approx(38, rel=0.15)
    assert means("linear", "paper-gate6", 100)["ospa"] == pytest.approx(88, rel=0.15)


def test_clutter_and_crowds():
    assert means("dense", runs=10)["held"] > 0.85
    assert means("empty", runs=60)["false"] < 0.004
    assert means("crowd", runs=4)["gospa"] < 77


@pytest.mark.parametrize("position_std", [5, 20])
def test_noise_that_is_wrong_by_a_factor_of_two_still_holds_the_target(position_std):
    assert means("linear", runs=15, position_std=position_std)["held"] > 0.9


def followed(scenario, runs):
    """Each track that is near the truth, with the truth up to its time."""
    for run in range(runs):
        scene, tracker = simulate(scenario, 0, run), make_estimator("adaptive", scenario, {}, 0)
        for index, scan in enumerate(scene.scans):
            for track, true in zip(scan.feed(tracker), scene.truth[index].positions, strict=False):
                if np.linalg.norm(track.position - true) < 100:
                    yield track, scene.truth[: index + 1]


def test_covariances_are_honest_and_smoothing_helps():
    normalised, filtered, smoothed = [], {}, []
    for track, truth in followed(named("linear"), 20):
        error = filtered[track.time] = track.position - truth[-1].positions[0]
        normalised.append(error @ np.linalg.solve(track.covariance, error))
        if track.time > 20 and track.time - 3 in filtered:
            later = track.trajectory.position(track.time - 3) - truth[-4].positions[0]
            smoothed.append([later @ later, filtered[track.time - 3] @ filtered[track.time - 3]])
    assert 1.5 < np.mean(normalised) < 3
    assert np.divide(*np.mean(smoothed, axis=0)) < 0.8


def test_doppler_halves_the_radial_velocity_error_and_starts_sooner():
    def radial_error(name):
        pairs = [(track, truth[-1]) for track, truth in followed(named(name), 10)]
        errors = [
            (t.velocity - f.velocities[0]) @ f.positions[0] / np.hypot(*f.positions[0])
            for t, f in pairs
        ]
        return np.sqrt(np.mean(np.square(errors)))

    assert radial_error("doppler") < radial_error("nonlinear") / 2
    for metric in ("start_latency", "ospa"):
        assert means("doppler")[metric] < means("nonlinear")[metric]


def test_two_extended_objects_pass_and_keep_their_identities():
    passing = means("passing", runs=8)
    assert passing["switches"] == 0 and passing["held"] > 0.96 and passing["false"] < 0.05


def test_two_sensors_beat_either_alone_and_lateness_costs_little():
    def scored(scans, truth):
        frames, _ = follow(Tracker(TrackerConfig(position_std=10)), scans)
        times = {frame.time for frame in frames}
        return score(frames, [frame for frame in truth if frame.time in times], Scoring()).means()

    for seed in range(2):
        scene = simulate(named("fusion"), seed)
        both = scored(scene.scans, scene.truth)
        assert both["switches"] == 0 and both["held"] > 0.97
        assert (
            both["rmse"]
            < 1.07 * scored(sorted(scene.scans, key=lambda s: s.time), scene.truth)["rmse"]
        )
        for sensor in ("wide", "west"):
            assert (
                both["rmse"]
                < scored([s for s in scene.scans if s.sensor == sensor], scene.truth)["rmse"]
            )


def on_recording(name, noise, near, file="detections.csv"):
    folder = recording(name)
    scans, truth = (
        DetectionTable(folder / file, TableOptions()).scans,
        read_frames(folder / "truth.csv", TableOptions()),
    )
    frames, _ = follow(Tracker(TrackerConfig(position_std=noise)), scans)
    return score(frames, truth, replace(Scoring(), near=near)).means()


def test_a_real_boat_is_held():
    joyride = on_recording("joyride", 15, 100)
    assert joyride["held"] > 0.95 and joyride["rmse"] < 27


@pytest.mark.parametrize("name", ["autoferry_s13", "autoferry_s16"])
def test_real_lidar_adds_to_real_radar(name):
    radar, fused = (
        on_recording(name, 3, 15, file) for file in ("detections.csv", "fused_detections.csv")
    )
    assert fused["held"] >= radar["held"] and fused["rmse"] < radar["rmse"]


def test_real_multipath_ghosts_are_not_reported():
    ferry = on_recording("autoferry_s6", 6, 30)
    assert ferry["gospa"] < 20.5 and ferry["held"] > 0.73  # Norfair's, tuned on it
