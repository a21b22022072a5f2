"""The simulator with the tracker, the live comparison, and the launch files."""

from pathlib import Path

import numpy as np
import pytest
from robot import msg, seconds

from tfot_ros.evaluation.monte_carlo import Trial, run_some
from tfot_ros.evaluation.scenarios import named
from tfot_ros.evaluation.simulation import simulate


def test_the_simulator_publishes_its_seeds_scene_at_any_speed_and_loops(robot):
    robot.start(
        "simulator_node",
        scenario="doppler",
        seed=3,
        speedup=80,
        clutter_rate=2,
        loop=True,
        start_time=1000,
    )
    truth, scans = (
        robot.listen("truth", msg.TrackArray),
        robot.listen("detections", msg.DetectionArray),
    )
    robot.until(lambda: len(scans) > 160 and len(truth) > 160)
    scene = simulate(named("doppler").under({"clutter_rate": 2}), seed=3)
    assert [seconds(scan.header.stamp) for scan in scans[:160]] == list(range(1001, 1161))
    for sent, expected in zip(scans, scene.scans, strict=False):
        assert [d.position.x for d in sent.detections] == expected.positions[:, 0].tolist()
        assert [d.range_rate for d in sent.detections] == expected.range_rates.tolist()
    assert [[t.id for t in sent.tracks] for sent in truth[:150]] == [
        f.ids.tolist() for f in scene.truth
    ]


def test_the_live_comparison_gives_the_offline_scores(robot):
    from std_msgs.msg import Float64

    robot.tracker(position_std=10)
    robot.start("bernoulli_node")
    robot.start("score_node")
    scores = {
        name: robot.listen(f"tfot_score/tfot_{name}/ospa", Float64)
        for name in ("tracker", "bernoulli")
    }
    assert robot.start("simulator_node", seed=5, speedup=15, subscribers=2).wait(60) == 0
    robot.pause(0.5)
    for name, method in (("tracker", "adaptive"), ("bernoulli", "linear")):
        ((_, (_, expected)),) = run_some(
            Trial(named("linear"), method, 1, 5, settings={"max_targets": 0}), range(1)
        )
        # Discovery may have cost the score node the first scans.
        heard = [score.data for score in scores[name]]
        assert len(heard) > 40 and heard == pytest.approx(expected[-len(heard) :], abs=1e-3)


def test_colcon_installs_executables_that_run(robot):
    from ament_index_python import get_package_prefix

    folder = Path(get_package_prefix("tfot_ros"), "lib", "tfot_ros")
    assert {"tracker_node", "simulator_node", "bernoulli_node", "score_node"} <= {
        p.name for p in folder.iterdir()
    }
    robot.run(folder / "tracker_node", "--ros-args", "-r", f"__ns:={robot.namespace}")
    assert robot.diagnosis()["tracks"] == "0"


@pytest.mark.parametrize(("scenario", "period"), [("hall", 0.1), ("pillars", 1 / 30)])
def test_a_loop_keeps_the_spacing_of_the_stamps(robot, scenario, period):
    robot.start("simulator_node", scenario=scenario, speedup=100, loop=True, start_time=1000)
    scans, count = robot.listen("detections", msg.DetectionArray), named(scenario).duration / period
    robot.until(lambda: len(scans) > count + 10)
    assert np.diff([seconds(scan.header.stamp) for scan in scans]) == pytest.approx(
        period, abs=1e-5
    )


def test_a_score_of_no_scans_is_no_number(robot):
    node = robot.start("score_node")
    robot.until(lambda: robot.node.count_subscribers(robot.node.resolve_topic_name("truth")))
    node.terminate()
    assert node.wait(20) == 0
    assert "tfot_tracker: no scan has been scored" in robot.log
