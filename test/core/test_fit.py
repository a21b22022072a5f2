"""Both methods' fits, against least squares written out the plain way."""

import numpy as np
import pytest
from helpers import EPOCH, noisy, track_all
from scipy.linalg import block_diag

from tfot_ros.core.adaptive import windows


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


def plain_fit(window, order, agility):
    """One row at a time, in seconds, with the straying integrated numerically."""
    lags, axes = window.time - window.time.max(), window.position.shape[1]
    edges = np.linspace(lags.min(), 0, 20_001)
    pushes, powers = (edges[1:] + edges[:-1]) / 2, np.arange(order + 1)
    design, observed, noise, response = [], [], [], []
    for row, lag in enumerate(lags):
        design.append(np.kron(lag**powers, np.eye(axes)))
        observed.append(window.position[row])
        noise.append(window.covariance[row])
        response.append(np.kron(np.maximum(pushes - lag, 0), np.eye(axes)))
        if np.isfinite(window.rate[row]):
            direction = window.sight[[row]] / np.linalg.norm(window.sight[row])
            design.append(np.kron(powers * lag ** np.maximum(powers - 1, 0), direction))
            observed.append([window.rate[row]])
            noise.append(window.rate_variance[row])
            response.append(np.kron(-1.0 * (pushes > lag), direction))
    response = np.vstack(response)
    errors = block_diag(*noise) + agility * (edges[1] - edges[0]) * response @ response.T
    whiten = np.linalg.inv(np.linalg.cholesky(errors))
    design, observed = whiten @ np.vstack(design), whiten @ np.concatenate(observed)
    return np.linalg.lstsq(design, observed, rcond=None)[0], np.linalg.inv(design.T @ design)


@pytest.mark.parametrize(
    ("order", "axes", "noise", "used"),
    [(1, 2, "round", 8), (1, 2, "round", 3), (2, 3, "round", 8), (1, 2, "full", 5),
     (3, 2, "full", 8), (1, 3, "doppler", 6), (2, 2, "doppler", 8)],
)  # fmt: skip
def test_the_batched_adaptive_fit_is_the_plain_one(order, axes, noise, used):
    rng = np.random.default_rng(used)
    batch = windows.empty_windows(3, 8, axes)
    batch.time[:, :used] = rng.uniform(100, 104, (3, used))
    batch.position[:] = rng.normal(50, 3, (3, 8, axes))
    batch.covariance *= rng.uniform(1, 4, (3, 8, 1, 1))
    if noise != "round":
        roots = rng.normal(size=(3, 8, axes, axes))
        batch.covariance += roots @ roots.swapaxes(2, 3)
    if noise == "doppler":
        batch.rate[:, 1:used], batch.sight[:] = (
            rng.normal(size=(3, used - 1)),
            rng.normal(size=(3, 8, axes)),
        )
    fits = windows.fit(batch, order, interval=np.array([0.5, 0.2, 1]), noise_scale=1.0)
    for track, level in [(0, 0), (1, 2), (2, 4)]:
        scale = fits.noise_scale[track, level]
        window = batch.take(track).take(np.arange(used))
        coefficients, covariance = plain_fit(window, order, fits.agility[track, level] / scale)
        assert fits.coefficients[track, level].ravel() == pytest.approx(
            coefficients, rel=2e-3, abs=2e-3
        )
        assert fits.covariance[track, level] / scale == pytest.approx(
            covariance, rel=2e-3, abs=2e-3
        )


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
