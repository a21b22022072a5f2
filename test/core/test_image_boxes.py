"""The box that a track has in an image: under perspective, at a low rate, and at the edge."""

import numpy as np
import pytest

from tfot_ros.core import Tracker

WIDTH = 1200


def road(rate, seconds=30, seed=0):
    """A pinhole camera drives at 10 m/s past cars that are parked 12 m apart, on both sides."""
    rng = np.random.default_rng(seed)
    cars = np.array([[4.0 * (-1) ** k, 30 + 6.0 * k] for k in range(70)])
    for time in np.arange(seconds * rate) / rate:
        scale = 700 / (cars[:, 1] - 10 * time + 1e-9)
        centres = np.column_stack([WIDTH / 2 + scale * cars[:, 0], 180 + 0.9 * scale])
        (ids,) = ((scale > 700 / 50) & (abs(centres[:, 0] - WIDTH / 2) < WIDTH / 2)).nonzero()
        sizes = np.outer(scale[ids], [1.8, 1.5])
        errors = sizes * rng.normal(0, 0.01, (2, len(ids), 2))
        yield time, ids, centres[ids], (centres[ids] + errors[0], sizes + errors[1])


def drive(rate):
    """For each track in each frame: its car, if any; its id; and its error in widths."""
    tracker, rows = Tracker(), []
    for time, ids, centres, (seen, sizes) in road(rate):
        for track in tracker.update(time, seen, sizes=sizes):
            row = track.detection
            error = np.nan if row is None else np.hypot(*(track.position - centres[row]))
            car = -1 if row is None else ids[row]
            rows.append([car, track.id, error / track.size[0]])
    return np.array(rows).T


@pytest.mark.parametrize("rate", [3, 10])
def test_cars_that_loom_keep_their_identities_and_their_boxes_do_not_lag(rate):
    cars, ids, errors = drive(rate)
    pairs = set(zip(cars[cars >= 0], ids[cars >= 0], strict=True))
    assert len(pairs) <= 1.05 * min(len(set(cars) - {-1}), len(set(ids))) and len(pairs) > 45
    assert np.nanquantile(errors, 0.95) < 0.05


def test_a_missed_box_coasts_but_not_where_others_have_left():
    rng, tracker, coasting = np.random.default_rng(0), Tracker(), {"middle": [], "edge": []}
    for frame in range(600):
        place = 30 * (frame % 40)
        rows = [[place, 100 + 200 * (frame // 40 % 3)]] if place not in (600, 1140, 1170) else []
        sizes = rng.normal([60, 90], 1, (len(rows), 2))
        tracks = tracker.update(frame / 10, rng.normal(rows, 1), sizes=sizes)
        if frame > 200 and place in (600, 1140):
            coasting["middle" if place == 600 else "edge"].append(len(tracks))
    assert set(coasting["middle"]) == {1} and set(coasting["edge"]) == {0}


def test_a_detector_that_errs_afresh_in_each_frame_is_smoothed():
    rng, tracker, errors = np.random.default_rng(0), Tracker(), []
    for frame in range(450):
        true = np.array([[2.0 * frame, 100 + 300 * k] for k in range(3)])
        found = tracker.update(
            frame / 30, rng.normal(true, 3), sizes=rng.normal([60, 90], 6, (3, 2))
        )
        errors += [t.position - true[t.detection] for t in found if frame > 200]
    assert np.std(errors) < 0.5 * 3
