"""Which clouds lose their background, and what ``remove`` does to detections."""

import numpy as np
import pytest
from bag_helpers import header, pose_array
from laser_helpers import DRIVING, Run, as_cloud, cloud, scene, walker

from tfot_ros.core.hindsight import HindsightEngine
from tfot_ros.formats.tables.options import TableOptions
from tfot_ros.journal import Journal
from tfot_ros.pipeline.hindsight import with_hindsight
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.table_replay import TableReplay

WALK = walker((0, 4, -3), (5, 9, 2)).route


def radar(run, count=600, scans=100, speed=0.0, has_doppler=True):
    """Bushes behind one another, of which each return shows in 4 scans of 5, and one who walks
    and then stands. The radar drives along x."""
    rng = np.random.default_rng(0)
    bushes = rng.uniform((12, -15, 0), (40, 15, 2), (count // 10, 3)).repeat(10, axis=0)
    bushes += rng.normal(0, 0.1, bushes.shape)
    for time in np.arange(scans) / 10:
        place = np.append(WALK.at(time), 1)
        seen = bushes[rng.random(count) < 0.8]
        points = np.vstack([seen, rng.normal(place, 0.12, (15, 3))]) - (speed * time, 0, 0)
        points += rng.normal(0, 0.02, points.shape)
        velocities = np.zeros_like(points) - (speed, 0, 0)
        velocities[len(seen) :, :2] += WALK.velocity(time)
        rates = (points * velocities).sum(axis=1) / np.linalg.norm(points, axis=1)
        fields = dict(zip("xyz", points.T, strict=True))
        fields |= {"doppler": rng.normal(rates, 0.04)} if has_doppler else {}
        run.send(cloud(header(1 + time, "radar"), **fields))
        run.truth.append([place[:2] - (speed * time, 0)])
    return run


def test_a_flat_lidars_cloud_is_tracked_as_its_scan_is():
    world = scene(6, walker((0, 4, -4), (8, 6, 4)), robot=DRIVING)
    run = Run(world, as_cloud, tracking_frame="odom")
    assert run.ids == {1} and run.held(since=10) == 1 and run.has_said("removing the background")


@pytest.mark.parametrize("has_doppler", [True, False])
def test_a_dense_radar_gives_the_walker_alone_also_after_the_walk(has_doppler):
    run = radar(Run(), has_doppler=has_doppler)
    assert len(run.ids) == 1 and run.held(since=5 if has_doppler else 20, near=0.5) == 1


def test_a_dense_radar_that_drives_knows_what_stands_by_its_doppler():
    run = radar(Run(), scans=40, speed=0.7)
    assert len(run.ids) == 1 and run.held(since=10) == 1


@pytest.mark.parametrize(("count", "background"), [(50, "auto"), (300, "keep")])
def test_a_cloud_of_a_few_dozen_returns_or_a_kept_one_is_left_alone(count, background):
    run = radar(Run(background=background, cluster_radius=0.6), count, scans=10)
    assert len(run.outputs[-1].tracks) > 4 and not run.has_said("background")


@pytest.mark.parametrize(
    ("columns", "cells"),
    [("", ""), (",size_x,size_y", ",0.02,0.02"), (",score", ",1"), (",class", ",a")],
)
def test_only_bare_points_of_a_table_are_returns_however_dense(columns, cells, tmp_path):
    rows = [f"1,{step / 20},1{cells}" for step in range(1, 201)]
    (tmp_path / "wall.csv").write_text("\n".join([f"time,x,y{columns}", *rows]))
    replay = TableReplay(tmp_path / "wall.csv", TableOptions(), Parameters(), Journal(len, len))
    (output,) = replay.outputs(lambda: None)
    assert len(output.backgrounds) == (not columns)


@pytest.mark.parametrize("scale", [1e-3, 1, 100])
def test_a_crowd_of_points_is_no_dense_cloud_in_any_unit(scale):
    x, y = scale * np.random.default_rng(0).uniform(1, 30, (2, 400))
    (run := Run()).send(cloud(header(1, "map"), x=x, y=y))
    assert len(run.outputs[0].detections) == 400


@pytest.mark.parametrize("count", [6000, 30_000])
def test_a_3d_lidar_is_pointed_to_pointcloud_to_laserscan(count):
    x, y, z = np.random.default_rng(0).uniform(1, 5, (3, count))
    (run := Run()).send(cloud(header(1, "lidar"), x=x, y=y, z=z))
    assert run.outputs == [] and run.has_said("pointcloud_to_laserscan")


@pytest.mark.parametrize("scale", [1, 100])
def test_remove_hides_detected_objects_until_they_have_moved(scale):
    rng, run = np.random.default_rng(0), Run(background="remove", kind=HindsightEngine)
    for time in np.arange(120) / 10:
        places = rng.normal([[20, 20], [np.interp(time, (4, 8), (0, 4)), 3]], 0.05)
        run.send(pose_array(1 + time, scale * places))
    counts = [len(output.tracks) for output in run.outputs]
    assert set(counts[:40]) == {0} and set(counts[55:]) == {1} and len(run.ids) == 1
    assert len(run.pipeline.tracking.reporter.tracks_at(13.0)) == 1
    retold = list(with_hindsight(run.outputs, run.pipeline.engine))
    assert {len(output.tracks) for output in retold[5:]} == {1}


def test_with_hindsight_a_hidden_post_does_not_take_the_one_place_of_max_targets():
    rng = np.random.default_rng(0)
    run = Run(background="remove", max_targets=1, kind=HindsightEngine)
    for time in np.arange(60) / 10:
        post_and_walker = rng.normal([[20, 20], [time, 3]], 0.05)
        run.send(pose_array(1 + time, post_and_walker[: 1 + (time >= 1)]))
    for output in list(with_hindsight(run.outputs, run.pipeline.engine))[15:]:
        (walker,) = output.tracks
        assert walker.position == pytest.approx([output.time - 1, 3], abs=0.15)
