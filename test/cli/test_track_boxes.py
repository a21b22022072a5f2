"""Boxes and hindsight through tfot track, in every format."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from helpers import needs_plotly, noisy, rows_of, walker

from tfot_ros.core import Smoother, Tracker, TrackerConfig
from tfot_ros.formats.tables.csv_files import as_text

TODAYS = "time,id,x,y,vx,vy,x_std,y_std,coasting"
SCANS = noisy(walker, np.arange(40) / 8, 0.1)
MISSED = (20, 21)


def write(name, rows, separator=","):
    Path(name).parent.mkdir(exist_ok=True, parents=True)
    Path(name).write_text("".join(separator.join(map(str, row)) + "\n" for row in rows))
    return name


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def boxes(tfot):
    header = "time,x,y,z,score,class,size_x (cm),size_y,size_z,yaw,intensity (dB)"
    rows = [
        (time, "", "") if k in MISSED else (time, *points[0], 1, 0.8, "=1+1", 400, 2, 1.5, 0.5, 9)
        for k, (time, points) in enumerate(SCANS)
    ]
    return "track", write("boxes.csv", [[header], *rows]), "--position-std", 0.1


def fed(kind):
    library, outputs = kind(TrackerConfig(position_std=0.1)), []
    more = {"sizes": [[4, 2]], "yaws": [0.5], "scores": [0.8], "classes": ["a"], "intensities": [9]}
    for k, (time, points) in enumerate(SCANS):
        outputs += library.update(time, [] if k in MISSED else points, **more)
    return library, outputs


def test_the_inputs_columns_follow_todays_and_a_class_stays_text(tfot, boxes):
    printed = tfot(*boxes).out
    assert printed.startswith(f"{TODAYS},score,class,size_x,size_y,size_z,yaw\n")
    assert printed.endswith(",0.8,'=1+1,4,2,1.5,0.5\n")
    assert rows_of(printed)[:, 2:] == pytest.approx(np.array([t.position for t in fed(Tracker)[1]]))
    write("some.csv", [["time,x,y,class"], *((time, *points[0], "a") for time, points in SCANS)])
    assert tfot("track", "some.csv").out.startswith(f"{TODAYS},class\n")


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("@A1", "'@A1"),
        (" +1", "' +1"),
        ("a;=1", "a;'=1"),
        ("\r=1", "' =1"),
        ("-1", "-1"),
        ("a-b", "a-b"),
    ],
)
def test_no_class_is_a_formula(name, cell):
    assert as_text(name) == cell


def test_smooth_gives_the_librarys_history_from_the_first_scan_and_through_the_gap(tfot, boxes):
    printed, (history,) = tfot(*boxes, "--smooth").out, fed(Smoother)[0].histories()
    times = [time for time, _ in SCANS]
    assert rows_of(printed)[:, 0].tolist() == times
    assert rows_of(printed)[:, 2:] == pytest.approx(history.position(times))
    rows = table(printed)
    assert tuple(k for k, row in enumerate(rows) if row["coasting"] == "1") == MISSED
    assert {(row["size_x"], row["size_z"], row["yaw"]) for row in rows} == {("4", "1.5", "0.5")}
    assert (
        "the paper's method has none" in tfot(*boxes, "--smooth", "--method", "paper", status=2).err
    )


def test_a_smoothed_track_that_one_of_two_sensors_sees_is_not_coasting(tfot):
    seen = [(time, "front", *points[0]) for time, points in SCANS]
    write("two.csv", [["time,sensor,x,y"], *seen, *((t + 0.05, "rear", "", "") for t, _ in SCANS)])
    rows = table(tfot("track", "two.csv", "--position-std", 0.1, "--smooth").out)
    assert [row["coasting"] for row in rows] == ["0"] * 79


def test_smooth_keeps_the_rounds_of_a_looping_bag_apart(tfot):
    from bag_helpers import pose_array, write_bag

    scans = [pose_array(100 + time, points) for time, points in SCANS] * 2
    bag = write_bag(Path("bag"), [("/seen", 1 + k / 8, scan) for k, scan in enumerate(scans)])
    rows = rows_of(tfot("track", bag, "--position-std", 0.1, "--smooth").out)
    assert rows[:, 1].tolist() == [1] * 40 + [2] * 40
    assert rows[:40, 0].tolist() == rows[40:, 0].tolist()


@pytest.mark.parametrize("more", [[], ["--smooth"]])
def test_a_bag_gets_objects_and_boxes(tfot, boxes, more):
    highlevel = pytest.importorskip("rosbags.highlevel")
    tfot(*boxes, *more, "-o", "out.mcap")
    with highlevel.AnyReader([Path("out.mcap")]) as reader:
        last = {
            each.topic.split("/")[-1]: reader.deserialize(data, each.msgtype)
            for each, _, data in reader.messages()
        }
    (found,), (box,) = last["objects"].objects, last["boxes_3d"].detections
    assert (found.class_id, found.detection, found.center.z, found.size.z) == ("=1+1", 0, 1, 1.5)
    assert box.id == last["boxes_2d"].detections[0].id == "1" and box.bbox.size == found.size
    assert "boxes" in {marker.ns for marker in last["markers"].markers}


def test_score_compares_the_boxes_of_two_tables(tfot):
    def idf1(yaw):
        for name, turn in (("a.csv", 0), ("b.csv", yaw)):
            write(name, [["time,id,x,y,size_x,size_y,yaw"], (1, 1, 5, 5, 4, 1, turn)])
        return json.loads(tfot("score", "a.csv", "b.csv", "--json").out)["idf1"]

    assert (idf1(0.1), idf1(1.57)) == (1, 0)


@pytest.fixture
def mot(tfot):
    truth = [(frame, k, 4 * frame, 300 * k, 40, 90) for frame in range(3, 41) for k in (1, 2)]
    write("a/gt/gt.txt", [(*row, 1, 1, 1) for row in truth])
    write("a/seqinfo.ini", [["[Sequence]"], ["frameRate=20"]])
    seen = [(row[0], -1, *row[2:], 0.9, -1, -1, -1) for row in truth if row[0] != 20]
    return write("a/det/det.txt", seen)


def test_mot_challenge_detections_become_its_results(tfot, mot):
    told = tfot(
        "track", mot, "--smooth", "-o", "a.txt", "--truth", "a/gt/gt.txt", "--plot", "a.svg"
    )
    results, truth = (np.loadtxt(name, delimiter=",") for name in ("a.txt", "a/gt/gt.txt"))
    assert results[:, :6] == pytest.approx(truth[:, :6], abs=0.5) and results.shape[1] == 10
    assert "idf1                1\n" in told.err and "(px)" in Path("a.svg").read_text()
    assert float(table(tfot("track", mot).out)[-1]["vx"]) == pytest.approx(80, rel=0.02)
    assert float(table(tfot("track", mot, "--frame-rate", 5).out)[-1]["time"]) == 8


def test_latencies_of_mot_challenge_files_go_by_the_frame_rate(tfot, mot):
    write(
        "late.txt", [(frame, k, 4 * frame, 300 * k, 40, 90) for frame in (13, 14) for k in (1, 2)]
    )
    printed = tfot("score", "late.txt", "a/gt/gt.txt", "--json", "--frame-rate", 20).out
    assert json.loads(printed)["start_latency"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("9,-1,1,2", "not a row"),
        ("9,-1,x,2,3,4,1,-1,-1,-1", "'x'"),
        ("1e9,-1,1,2,3,4,1,-1,-1,-1", "no frame"),
    ],
)
def test_a_bad_row_of_detections_is_named(tfot, mot, row, reason):
    Path(mot).write_text(Path(mot).read_text() + row)
    told = tfot("track", mot, status=2).err
    assert "line 75" in told and reason in told


@pytest.mark.parametrize("is_kittis_own", [False, True])
def test_kitti_detections_become_its_results(tfot, is_kittis_own):
    rows = []
    for frame in range(20):
        corners, box = (100 + frame, 50, 200, 90), (1.5, 1.8, 4.2, -3, 1.7, 10 + frame / 2, -1.2)
        own = (frame, -1, "Car", 0, 0, 0, *corners, *box, 8)
        rows.append(own if is_kittis_own else (frame, 2, *corners, 8, *box, 0))
    name = write("seen.txt", rows, " " if is_kittis_own else ",")
    tfot("track", name, "-o", "0000.txt")
    cells = Path("0000.txt").read_text().splitlines()[-1].split()
    assert cells[:3] == ["19", "1", "Car"]
    assert np.array(cells[6:], float) == pytest.approx([*corners, *box, 1], abs=0.05)
    last = table(tfot("track", name).out)[-1]
    assert [float(last[key]) for key in ("vx", "y", "yaw")] == pytest.approx([5, 3, -0.37], abs=0.1)


def test_the_rhythm_that_was_learned_is_told(tfot):
    parts = np.random.default_rng(0).normal(0, 0.05, (40, 4, 2))
    rows = [
        (t / 10 + k * 2e-5, 3 + x, t / 10 + y)
        for t in range(40)
        for k, (x, y) in enumerate(parts[t])
    ]
    write("split.csv", [["time,x,y"], *rows])
    assert "tfot: rhythm: " in tfot("track", "split.csv", "--preset", "mmwave_radar").err


@needs_plotly
def test_a_replay_is_drawn_and_a_stretch_without_one_is_idle(tfot, boxes):
    tfot(*boxes, "--plot", "run.html", "--plot-from", 1)
    assert "=1+1" in Path("run.html").read_text()
    assert "--plot-to has no effect without --plot" in tfot(*boxes, "--plot-to", 2).err


def test_compare_marks_hindsight_as_offline(tfot):
    arguments = "compare", "linear", "--runs", 2, "--jobs", 1, "--methods", "adaptive,hindsight"
    online, offline = json.loads(tfot(*arguments, "--json").out)["results"]
    assert (online["offline"], offline["offline"]) == (False, True)
    assert offline["metrics"]["rmse"]["mean"] < 0.9 * online["metrics"]["rmse"]["mean"]
    assert "hindsight (offline)" in tfot(*arguments).out
