import json
from pathlib import Path

import pytest
from helpers import as_rows, needs_plotly, noisy, recording, rows_of, track_all, walker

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
        (["--preset", "mmwave"], "did you mean 'mmwave_radar'"),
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


def test_a_mistyped_bag_is_not_taken_for_a_table(tfot):
    said = tfot("track", "my_bga", "--tracking-frame", "odom", "--topic", "/scan", status=2).err
    assert said == "tfot: my_bga: No such file or directory\n"


def test_no_text_of_the_input_reaches_the_output(tfot):
    Path("named.csv").write_text(
        "time,sensor,x,y\n" + "".join(f"{t},=1+1,{t},5\n" for t in range(9))
    )
    lines = tfot("track", "named.csv").out.splitlines()[1:]
    assert len([float(cell) for line in lines for cell in line.split(",")]) >= 6 * 9


def write_table(header, rows):
    lines = [",".join(map(str, row)) for row in rows]
    Path("table.csv").write_text("\n".join([header, *lines]))
    return "table.csv"


def test_a_file_goes_over_a_preset_and_an_option_over_both(tfot):
    Path("p.yaml").write_text("range_std: 12\nbearing_std: 0.5")
    layered = "--preset", "marine_radar", "--params", "p.yaml", "--bearing-std", 0.02
    spelt = "--range-std", 12, "--bearing-std", 0.02, "--min-range", 20, "--max-delay", 3
    assert tfot(*TRACK, *layered).out == tfot(*TRACK, *spelt).out != tfot(*TRACK).out


@pytest.mark.parametrize(
    ("arguments", "remark"),
    [
        (["--min-score", 0.5], "min_score has no effect"),
        (["--classes", "person"], "classes has no effect"),
        (["--topic", "/radar"], "--topic has no effect on a table"),
        (["--sensors", "radar"], "no row has that sensor"),
        (["--params", "empty.yaml"], "empty.yaml has no effect"),
        (["--near", 3], "--near has no effect without --truth"),
        (["--preset", "two_sensors", "--topic", "a"], "each sensor has its own"),
    ],
)
def test_a_setting_that_has_no_effect_says_so(tfot, arguments, remark):
    Path("empty.yaml").touch()
    assert remark in tfot(*TRACK, *arguments).err


def test_a_class_is_matched_however_its_accent_is_saved_and_others_are_named(tfot):
    names = ["v\u00e9lo".encode(), "ve\u0301lo".encode(), "v\u00e9lo".encode("cp1252"), b"Velo"]
    rows = [b"%d,%d,%d,%s" % (t, t, 50 * k + 1, n) for t in range(9) for k, n in enumerate(names)]
    Path("table.csv").write_bytes(b"\n".join([b"time,x,y,class", *rows]))
    printed = tfot("track", "table.csv", "--classes", "v\u00e9lo")
    assert set(rows_of(printed.out)[:, 3].round()) == {1, 51, 101}
    assert "dropping the class 'Velo'" in printed.err and "Windows-1252" in printed.err


def test_a_real_radar_on_a_boat_is_not_taken_to_be_at_the_origin(tfot):
    marine = "track", recording("joyride") / "detections.csv", "--preset", "marine_radar"
    assert "sensor_x and sensor_y" in tfot(*marine).err


def test_an_oversized_scan_is_refused_and_the_rest_is_tracked(tfot):
    rows = [(t, 1 + t, 5) for t in range(20)] + [(8.5, k, 9) for k in range(5001)]
    printed = tfot("track", write_table("time,x,y", rows))
    assert "scan at 8.500 s" in printed.err and "dropped 1 refused scans" in printed.err
    assert rows_of(printed.out)[-1, [0, 2, 3]] == pytest.approx([19, 20, 5], abs=0.01)


def test_polar_noise_and_range_limits_are_about_the_sensors_place(tfot):
    options = "--range-std", 0.1, "--bearing-std", 0.01, "--max-range", 50
    scans = [(t, *points[0]) for t, points in noisy(walker, range(30), 0.1)]
    own = tfot("track", write_table("time,x,y", scans), *options)
    moved = [(t, x + 7000, y - 3000, 7000, -3000) for t, x, y in scans]
    fixed = tfot("track", write_table("time,x,y,sensor_x,sensor_y", moved), *options)
    assert rows_of(fixed.out) - [0, 0, 7000, -3000] == pytest.approx(rows_of(own.out), abs=1e-5)
    assert "sensor_x" not in own.err + fixed.err
    assert "sensor_x" in tfot("track", write_table("time,x,y,a,b", moved), *options[:4]).err


def test_the_truth_need_not_have_the_detections_columns(tfot):
    Path("other.csv").write_text(Path("detections.csv").read_text().replace("time,x", "frame,E"))
    renamed = "other.csv", "--columns", "x=E", "--frame-rate", 1, *TRACK[2:]
    assert tfot("track", *renamed, "--truth", "truth.csv") == tfot(*TRACK, "--truth", "truth.csv")


def test_it_says_what_was_withheld_at_any_time_of_the_run(tfot):
    rows = [f"{t},{5 + x},{90 * x + 8 * t * x}" for t in range(80) for x in (0, 1)[t >= 50 :]]
    Path("two.csv").write_text("\n".join(["time,x,y", *rows]))
    printed = tfot("track", "two.csv", "--position-std", 0.2, "--min-speed", 4)
    assert "no track: up to 1 at a time slower than min_speed" in printed.err


def page_of(tfot, *arguments):
    """What the command printed, and its replay's title and data."""
    printed, page = tfot("track", *arguments, "--plot", "run.html"), Path("run.html").read_text()
    data = page.split('type="application/json">')[1].split("</script>")[0]
    return printed, page.split("<title>")[1].split("</title>")[0], json.loads(data)


@needs_plotly
def test_a_replay_says_what_it_shows_and_opens_where_there_are_tracks(tfot):
    _, title, data = page_of(tfot, *TRACK[1:], "--smooth")
    assert title == f"{Path.cwd().name}/detections.csv, with hindsight: 1 track in 100 scans"
    assert data["points"] == "detections" and 9 <= data["times"][data["fullest"]] <= 11
    assert page_of(tfot, *TRACK[1:], "--cluster-radius", 5)[2]["points"] == "clusters"


@needs_plotly
def test_a_class_is_cut_to_its_limit_and_that_is_said(tfot):
    rows = [f"{k},{k},1,{'x' * 20_000}\n" for k in range(10)]
    Path("long.csv").write_text("time,x,y,class\n" + "".join(rows))
    printed, _, data = page_of(tfot, "long.csv")
    assert data["tracks"]["classes"] == ["x" * 256]
    assert "dropped 10 ends of classes over the limit of 256 characters" in printed.err


def test_a_match_in_a_hall_is_not_one_within_100_m(tfot):
    tfot("simulate", "hall", "-o", "hall")
    tracked = tfot("track", "hall/detections.csv", "--truth", "hall/truth.csv", "-o", "tracks.csv")
    files = "tracks.csv", "hall/truth.csv"
    chosen, told = tfot("score", *files), tfot("score", *files, "--near", 2, "--cutoff", 20)
    assert chosen.out == told.out and not told.err
    assert all("a match is within 2 m" in each.err for each in (tracked, chosen))
    assert tfot("score", *files, "--near", 100).out != told.out


def test_a_lone_target_that_stands_is_matched_by_its_errors(tfot):
    Path("t.csv").write_text("time,id,x,y\n" + "".join(f"{k},1,5,5\n" for k in range(9)))
    Path("e.csv").write_text("time,id,x,y\n" + "".join(f"{k},1,5,5.{k}\n" for k in range(9)))
    printed = tfot("score", "e.csv", "t.csv", "--json")
    assert json.loads(printed.out)["held"] == 1 and "within 5 m" in printed.err


@needs_plotly
@pytest.mark.parametrize(
    ("path", "name"),
    [("dock.csv", "dock.csv"), ("a/MOT-02/det/det.txt", "MOT-02/det/det.txt")],
)
def test_the_title_names_the_recording_and_the_sensor_is_where_the_table_says(tfot, path, name):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("time,x,y,sensor_x,sensor_y\n1,5,5,0,1\n2,6,5,0,2\n")
    _, title, data = page_of(tfot, path)
    assert title.startswith(f"{name}: ")
    assert (data["sensors"]["y"], data["sensors"]["yaw"]) == ([1, 2], [])
