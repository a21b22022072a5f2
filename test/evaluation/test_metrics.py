import datetime
import itertools

import numpy as np
import pytest
from helpers import ROOT

from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.metrics import Scoring, score


def frame(time, **places):
    positions = np.array([[x, 0.0] for x in places.values()]).reshape(-1, 2)
    return Snapshot(time, np.array(list(places)), positions, positions)


def random_sets(seed):
    rng = np.random.default_rng(seed)
    sets = [rng.uniform(0, 60, (rng.integers(1, 5), 2)) for _ in range(2)]
    frames = [[Snapshot(0, np.arange(len(points)), points, points)] for points in sets]
    return sets, score(*frames, Scoring(cutoff=30, near=20)).means()


@pytest.mark.parametrize("seed", range(20))
def test_ospa_and_gospa_agree_with_trying_every_pairing(seed):
    sets, means = random_sets(seed)
    few, many = sorted(sets, key=len)

    def least(cutoff):
        pairings = itertools.permutations(many, len(few))
        return min(
            np.minimum(((few - pairing) ** 2).sum(axis=1), cutoff**2).sum() for pairing in pairings
        )

    extra = len(many) - len(few)
    assert means["ospa"] ** 2 == pytest.approx((least(30) + 900 * extra) / len(many))
    assert means["gospa"] ** 2 == pytest.approx(least(20) + 200 * extra)
    parts = [means[f"gospa_{part}"] for part in ("localisation", "missed", "false")]
    assert sum(parts) == pytest.approx(means["gospa"] ** 2)


def test_ospa_and_gospa_agree_with_stone_soup():
    metrics = pytest.importorskip(
        "stonesoup.metricgenerator.ospametric", reason="needs the benchmark extra"
    )
    from stonesoup.types.state import State

    ospa_ratios = []
    for seed in range(100):
        sets, means = random_sets(seed)
        states = [[State(point, datetime.datetime(2000, 1, 1)) for point in each] for each in sets]
        ospa = metrics.OSPAMetric(c=30, p=2).compute_OSPA_distance(*states)
        gospa, _ = metrics.GOSPAMetric(c=20, p=2).compute_gospa_metric(*states)
        ospa_ratios.append(round(means["ospa"] / ospa.value, 9))
        assert means["gospa"] == pytest.approx(gospa.value["distance"])
    # Its OSPA pairs by distance, not by squared distance, so now and then it misses the minimum.
    assert max(ospa_ratios) == 1 and ospa_ratios.count(1) > 90


def test_a_run_worked_out_by_hand():
    truth = [frame(0), *(frame(time, a=0) for time in range(1, 6)), frame(6), frame(7)]
    tracks = [frame(3, p=3), frame(4, q=4, r=500), frame(5, q=0), frame(6, q=0), frame(7, q=0)]
    means = score(tracks, truth, Scoring()).means()
    assert means["rmse"] == pytest.approx(np.sqrt(25 / 3))
    expected = {"held": 3 / 5, "false": 3 / 8, "switches": 1, "start_latency": 2, "end_latency": 2}
    assert {name: means[name] for name in expected} == expected


def test_a_time_that_the_truth_lacks_is_empty_unless_a_target_spans_it():
    truth = [frame(0, a=0), frame(1, a=0)]
    tracks = [frame(time, p=0) for time in (0.0001, 0.5, 1, 2)]
    means = score(tracks, truth, Scoring()).means()
    assert (means["held"], means["false"]) == (1, 1 / 3)


def test_the_estimates_of_the_benchmarks_rivals_can_be_scored(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    from peers import Estimate

    snapshot = Snapshot.of(0.0, [Estimate(7, np.array([1.0, 2.0]), np.zeros(2))])
    assert snapshot.ids.tolist() == [7]
    assert snapshot.positions.tolist() == [[1, 2]]
