import json
from pathlib import Path

import pytest
from helpers import as_rows, rows_of, track_all

from tfot_ros.evaluation.scenarios import named
from tfot_ros.evaluation.simulation import simulate

TRACK = ("track", "detections.csv", "--position-std", 10)


@pytest.fixture(autouse=True)
def scene(tfot):
    tfot("simulate", "linear", "--seed", 4)


def test_the_command_gives_the_librarys_tracks(tfot):
    scans = [(scan.time, scan.positions) for scan in simulate(named("linear"), 4).scans]
    printed = tfot(*TRACK).out
    assert printed.startswith("time,id,x,y,vx,vy,x_std,y_std,coasting\n")
    assert rows_of(printed) == pytest.approx(as_rows(track_all(scans, position_std=10)))


def test_simulate_track_plot_and_score(tfot):
    printed = tfot(*TRACK, "-o", "tracks.csv", "--plot", "run.png", "--truth", "truth.csv")
    scores = json.loads(tfot("score", "tracks.csv", "truth.csv", "--json").out)
    assert scores["held"] > 0.9 and scores["rmse"] < 15 and scores["switches"] == 0
    assert f"{scores['ospa']:.4g}" in printed.err and printed.out == ""
    assert Path("run.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads(tfot("score", "truth.csv", "truth.csv", "--json").out)["gospa"] == 0


def test_options_override_the_nodes_parameter_file(tfot):
    Path("p.yaml").write_text("/**:\n  ros__parameters:\n    method: paper\n    position_std: 3\n")
    assert (
        tfot(*TRACK, "--params", "p.yaml").out
        == tfot(*TRACK, "--method", "paper").out
        != tfot(*TRACK).out
    )


def test_no_tracks_comes_with_the_reason(tfot):
    assert "may be far too large" in tfot("track", "detections.csv", "--position-std", 1e4).err


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["--positon-std", 3], "did you mean '--position-std'"),
        (["--params", "typo.yaml"], "did you mean 'window'"),
        (["--window", 1000], "window must be from 1 to 50"),
        (["--dimensions", 3], "no column z"),
        (["--truth", "absent.csv"], "absent.csv: No such file"),
        (["--plot", "run.doc"], "must end in"),
        (["-o", "detections.csv"], "is an input"),
        (["-o", "link.csv"], "is an input"),
        (["-o", "no/where.csv"], "there is no folder"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_lost(tfot, arguments, reason):
    Path("typo.yaml").write_text("windw: 3")
    Path("link.csv").symlink_to("detections.csv")
    Path("tracks.csv").write_text("earlier results")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert reason in tfot(*TRACK, "-o", "tracks.csv", *arguments, status=2).err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_no_text_of_the_input_reaches_the_output(tfot):
    Path("named.csv").write_text(
        "time,sensor,x,y\n" + "".join(f"{t},=1+1,{t},5\n" for t in range(9))
    )
    lines = tfot("track", "named.csv").out.splitlines()[1:]
    assert len([float(cell) for line in lines for cell in line.split(",")]) >= 6 * 9
