import json
from pathlib import Path

import pytest

from tfot_ros.evaluation import monte_carlo

COMPARE = ("compare", "linear", "--runs", 12, "--methods", "paper,linear")


def figures(printed):
    results = json.loads(printed.out)["results"]
    return [(result["ospa"], result["metrics"] | {"ms_per_scan": None}) for result in results]


def test_a_result_depends_on_the_seed_alone(tfot):
    alone = figures(tfot(*COMPARE, "--json", "--jobs", 1))
    assert alone == figures(tfot(*COMPARE, "--json", "--jobs", 2))
    assert alone != figures(tfot(*COMPARE, "--json", "--jobs", 1, "--seed", 1))


def test_a_dask_cluster_gives_the_same_result(tfot):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    quiet = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", **quiet
    ) as cluster:
        remote = tfot(*COMPARE, "--json", "--scheduler", cluster.scheduler_address)
    assert figures(remote) == figures(tfot(*COMPARE, "--json", "--jobs", 1))


def test_a_scheduler_with_no_port_is_refused_in_a_sentence(tfot):
    pytest.importorskip("distributed", reason="needs the cluster extra")
    assert "no scheduler's address" in tfot(*COMPARE, "--scheduler", "127.0.0.1", status=2).err


def test_a_robot_scene_is_scored_at_its_own_scale(tfot):
    drone = ("compare", "drone", "--runs", 2, "--methods", "linear", "--jobs", 1)
    (result,) = json.loads(tfot(*drone, "--json").out)["results"]
    assert (result["trial"]["cutoff"], result["trial"]["near"]) == (10, 1)
    assert result["metrics"]["held"]["mean"] > 0.95 and result["metrics"]["rmse"]["mean"] < 0.1
    (result,) = json.loads(tfot(*drone, "--json", "--near", 2).out)["results"]
    assert (result["trial"]["cutoff"], result["trial"]["near"]) == (10, 2)
    assert "OSPA 2-6 s" in tfot(*drone).out


def test_an_interrupted_grid_keeps_its_cells_and_resumes(tfot, monkeypatch):
    grid = (
        "compare",
        "grid",
        "--runs",
        2,
        "--methods",
        "linear,extended",
        "--jobs",
        1,
        "-o",
        "out",
    )
    run_trial, ran = monte_carlo.run_trial, []

    def interrupted_once(trial, *others):
        ran.append(trial.scenario.title)
        if len(ran) == 4:
            raise KeyboardInterrupt
        return run_trial(trial, *others)

    monkeypatch.setattr(monte_carlo, "run_trial", interrupted_once)
    tfot(*grid, status=130)
    assert len(json.loads(Path("out/results.json").read_text())["results"]) == 3
    table = tfot(*grid).out
    assert len(ran) == 13 and len(table.splitlines()) == 14 and "±" in table
    assert {path.name for path in Path("out").glob("*.png")} == {
        "ospa.png",
        "scene-linear.png",
        "scene-nonlinear.png",
    }


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["liner"], "did you mean 'linear'"),
        (["linear", "--methods", "particel"], "did you mean 'particle'"),
        (["nonlinear", "--methods", "linear"], "choose extended"),
        (["crowd", "--methods", "linear"], "one point target"),
    ],
)
def test_a_bad_choice_is_named(tfot, arguments, reason):
    assert reason in tfot("compare", *arguments, status=2).err
