"""The kernels that search, in both forms, against trying every answer."""

import itertools
import math

import numpy as np
import pytest
from scenes import needs_compiled
from scipy.optimize import linear_sum_assignment

from tfot_ros.core import kernels

FORMS = pytest.mark.parametrize(
    "form",
    [pytest.param(kernels.COMPILED, marks=needs_compiled), kernels.TWINS],
    ids=["compiled", "numpy"],
)


@FORMS
@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize(("known", "asked"), [(0, 3), (3, 0), (7, 5), (300, 9), (500, 120)])
@pytest.mark.parametrize("digits", [9, 1], ids=["scattered", "on a lattice"])
def test_the_nearest_come_first_and_of_equals_the_earlier(form, axes, known, asked, digits):
    rng = np.random.default_rng(known)
    points, queries = ((rng.random((n, axes)) * 2).round(digits) * 10 for n in (known, asked))
    points, queries = (points, queries) if digits > 1 else (points.round(), queries.round())
    squared = ((queries[:, None] - points) ** 2).sum(axis=2).tolist()
    for count in (1, 10):
        expected = [sorted(range(known), key=row.__getitem__)[:count] for row in squared]
        assert form["nearest"](points, queries, count).tolist() == expected


def offers(rng, targets, detections):
    rows = np.array([rng.permutation(detections)[:3] for _ in range(targets)])
    return np.exp(rng.normal(0, 4, rows.shape)), rng.uniform(0.1, 0.9, targets), rows


@FORMS
def test_the_pairs_are_the_best_of_all_pairings(form):
    rng = np.random.default_rng(0)
    for _ in range(60):
        ratios, chances, rows = offers(rng, 5, 4)
        odds, best = ratios * (chances / (1 - chances))[:, None], (1.0, [])
        for choices in itertools.product([None, 0, 1, 2], repeat=5):
            pairs = [3 * n + c for n, c in enumerate(choices) if c is not None and odds[n, c] > 0.1]
            if len(set(rows.take(pairs))) == len(pairs):
                best = max(best, (math.prod(1 + odds.take(pairs)), pairs))
        targets, pairs, taken, probability, _ = form["best_pairs"](ratios, chances, rows, 0.1)
        assert pairs.tolist() == best[1] and (targets == pairs // 3).all()
        assert (taken == rows.take(pairs)).all()
        assert probability == pytest.approx(1 - 1 / (1 + odds.take(pairs)))


@needs_compiled
@pytest.mark.parametrize("detections", [40, 300, 900])
def test_long_chains_of_rivals_are_paired_as_scipy_pairs_them(detections):
    ratios, chances, rows = offers(np.random.default_rng(detections), 300, detections)
    targets, _, taken, _, odds = kernels.COMPILED["best_pairs"](ratios, chances, rows, 0.0)
    gains = np.zeros((300, detections))
    np.put_along_axis(gains, rows, np.log1p(odds), axis=1)
    expected = zip(*linear_sum_assignment(gains, maximize=True), strict=True)
    assert list(zip(targets, taken, strict=True)) == [pair for pair in expected if gains[pair]]
