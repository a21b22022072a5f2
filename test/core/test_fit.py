"""Both methods' fits, against least squares written out the plain way."""

import math

import numpy as np
import pytest
from helpers import EPOCH, noisy, track_all
from scipy.linalg import block_diag

from tfot_ros.core.adaptive.filter.imm import Imm, Mixtures
from tfot_ros.core.adaptive.filter.modes import MODES
from tfot_ros.core.adaptive.filter.smoother import SmoothPath


@pytest.mark.parametrize("order", [0, 1, 2, 3])
@pytest.mark.parametrize("axes", [2, 3])
def test_the_paper_fit_is_weighted_polyfit_over_the_window(order, axes):
    rng = np.random.default_rng(order)
    times = np.cumsum(rng.uniform(0.5, 1.5, 30))
    stds, points = rng.uniform(1, 3, (30, axes)), rng.normal(10, 0.1, (30, axes))
    scans = [(t, [p], [np.diag(s**2)]) for t, p, s in zip(times, points, stds, strict=True)]
    (track,) = track_all(scans, method="paper", order=order, dimensions=axes)[-1]
    trajectory, asked = track.trajectory, times[-1] + np.array([-3.0, 0, 2])
    assert trajectory.span == (times[-11], times[-1])
    for axis in range(axes):
        weights = 1 / stds[-11:, axis]
        line, spread = np.polyfit(times[-11:], points[-11:, axis], order, w=weights, cov="unscaled")
        for derivative, got in enumerate(
            [trajectory.position, trajectory.velocity, trajectory.acceleration]
        ):
            assert got(asked)[:, axis] == pytest.approx(
                np.polyval(np.polyder(line, derivative), asked), abs=1e-6
            )
        rows = np.vander(asked, order + 1)
        variances = np.diag(rows @ spread @ rows.T)
        assert trajectory.covariance(asked)[:, axis, axis] == pytest.approx(variances, rel=1e-4)


def test_the_paper_covariance_agrees_with_sampling():
    runs = [noisy(lambda t: [[t / 2, 0]], range(11), seed=seed) for seed in range(500)]
    lines = [
        track_all(run, method="paper", start_gate=9, update_gate=20)[-1][0].trajectory
        for run in runs
    ]
    errors = np.array([line.position(12.0) - [6, 0] for line in lines])
    assert np.cov(errors.T) == pytest.approx(lines[0].covariance(12.0), abs=0.08)


@pytest.mark.parametrize("method", ["paper", "adaptive"])
def test_epoch_stamps_change_nothing(method):
    scans = noisy(lambda t: [[t, t * t / 100]], np.arange(0, 20, 0.25))
    near, far = (
        track_all([(t + shift, p) for t, p in scans], method=method, order=2)
        for shift in (0, EPOCH)
    )
    assert sum(map(len, near)) > 70
    for ours, theirs in zip(near, far, strict=True):
        assert [t.position.tolist() for t in ours] == [t.position.tolist() for t in theirs]


def plain_fit(times, points, noise, order, agility, about):
    """Generalised least squares of all detections at once, with the errors summed numerically."""
    lags, axes = times - about, points.shape[1]
    edges = np.linspace(lags.min(), lags.max(), 20_001)
    pushes = (edges[1:] + edges[:-1]) / 2
    is_between = (pushes - lags[:, None]) * pushes < 0
    response = np.where(is_between, np.abs(pushes - lags[:, None]) ** order, 0) / math.factorial(
        order
    )
    strayed = np.kron(agility * (edges[1] - edges[0]) * response @ response.T, np.eye(axes))
    whiten = np.linalg.inv(np.linalg.cholesky(block_diag(*noise) + strayed))
    design = whiten @ np.kron(np.vander(lags, order + 1, increasing=True), np.eye(axes))
    coefficients = np.linalg.lstsq(design, whiten @ points.ravel(), rcond=None)[0]
    return coefficients, np.linalg.inv(design.T @ design)


def random_detections(axes):
    rng = np.random.default_rng(axes)
    roots = rng.normal(size=(12, axes, axes))
    times = np.cumsum(rng.uniform(0.2, 1, 12))
    return times, rng.normal(50, 3, (12, axes)), np.eye(axes) + roots @ roots.swapaxes(1, 2)


SHAPES = pytest.mark.parametrize(("order", "axes"), [(0, 2), (1, 2), (1, 3), (2, 2), (3, 3)])


@SHAPES
def test_the_recursive_fit_is_the_least_squares_of_every_detection(order, axes):
    (times, points, noise), imm = random_detections(axes), Imm(order, axes)
    vague = np.tile(1e8 * np.eye(imm.size), (1, MODES, 1, 1))
    fits = Mixtures(np.zeros((1, MODES, imm.size)), vague, np.ones((1, MODES)), np.ones(1))
    for lag, point, error in zip(np.diff(times, prepend=times[0]), points, noise, strict=True):
        imm.predict(fits, lag)
        imm.locate(fits, 0.0, point[None], error[None], inflations=np.ones((1, MODES)))
    for mode in (3, 4, 8):
        coefficients, covariance = plain_fit(
            times, points, noise, order, imm.ladder[mode], times[-1]
        )
        assert fits.means[0, mode] == pytest.approx(coefficients, rel=2e-3, abs=2e-3)
        assert fits.covariances[0, mode] == pytest.approx(covariance, rel=2e-3, abs=2e-3)


@SHAPES
def test_the_smooth_path_is_that_least_squares_about_any_moment(order, axes):
    times, points, noise = random_detections(axes)
    vague = np.eye(order * axes) * 1e8
    first = np.append(points[0], np.zeros(order * axes)), block_diag(noise[0], vague)
    asked = np.array([times[0], times[4], (times[6] + 2 * times[7]) / 3, times[-1]])
    smoothed = SmoothPath(times, points, noise, np.full(11, 0.7), first).at(asked)
    for time, mean, covariance in zip(asked, *smoothed, strict=True):
        expected = plain_fit(times, points, noise, order, 0.7, time)
        assert mean == pytest.approx(expected[0], rel=3e-3, abs=3e-3)
        assert covariance == pytest.approx(expected[1], rel=3e-3, abs=3e-3)


@pytest.mark.parametrize("method", ["paper", "adaptive"])
def test_a_track_is_an_immutable_snapshot_that_answers_for_any_time(method):
    scans = noisy(lambda t: [[t, 0]], range(30), 0.3)
    track = track_all(scans, method=method)[15][0]
    assert track.position == pytest.approx(track.trajectory.position(15.0))
    assert track.covariance == pytest.approx(track.trajectory.covariance(15.0))
    assert track.trajectory.covariance(np.zeros((4, 5))).shape == (4, 5, 2, 2)
    assert track.trajectory.position(17.0) == pytest.approx([17, 0], abs=1)
    with pytest.raises(ValueError, match="read-only"):
        track.position[0] = 0
    with pytest.raises(AttributeError):
        track.id = 5
