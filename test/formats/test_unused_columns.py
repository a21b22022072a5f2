"""Which columns of a table are used, and the note that names the others."""

import re

import pytest

from tfot_ros.formats.tables.csv_files import read_frames
from tfot_ros.formats.tables.detections import DetectionTable
from tfot_ros.formats.tables.options import TableOptions


@pytest.fixture
def read(tmp_path):
    def read(text, reader=DetectionTable, **options):
        (tmp_path / "table.csv").write_text(text, "utf-8")
        return reader(tmp_path / "table.csv", TableOptions(**options))

    return read


def named_as_unused(table):
    notes = [note for note in table.notes if "not used" in note]
    assert len(notes) <= 1 and all("--columns" in note for note in notes)
    return re.search(r"not used: (.*?)\. To", notes[0])[1] if notes else ""


@pytest.mark.parametrize(
    ("text", "options", "unused"),
    [
        ("time,x,y,score,class,sensor,yaw,\n1,2,3,1,a,b,0,", {}, ""),
        ("time,x,y,w,h,confidence,label\n1,2,3,4,5,0.5,car", {}, "'w', 'h'"),
        (",time,x,y,mass\n0,1,2,3,4", {}, "column 1 (no heading), 'mass'"),
        ("time,id,track_id,x,y\n1,1,1,2,3", {}, "'id', 'track_id'"),
        ("time,frame,x,y\n1,1,2,3", {}, "'frame'"),
        ("time,frame,x,y\n1,1,2,3", {"frame_rate": 1}, "'time'"),
        ("time,x,y,range,bearing\n1,2,3,4,1", {}, "'range', 'bearing'"),
        ("time,x,y,z,r,bearing\n1,2,3,0,4,1", {"columns": "range=r"}, "'x', 'y', 'z'"),
        ("time,x,y,score,confidence\n1,2,3,1,1", {}, "'confidence'"),
        ("time,x,y,conf\n1,2,3,high", {}, "'conf'"),
        ("time,x,y,sensor_x,sensor_y\n1,2,3,0,here", {}, "'sensor_x', 'sensor_y'"),
        ("time,x,y,sensor_x,sensor_y,sensor_z\n1,2,3,0,0,0", {}, "'sensor_z'"),
        ("time,x1,y1,x2,y2,z,yaw,sensor_x\n1,2,3,4,5,6,0,0", {}, "'z', 'yaw', 'sensor_x'"),
    ],
)
def test_the_note_names_the_columns_that_were_not_used_and_no_others(read, text, options, unused):
    assert named_as_unused(read(text, **options)) == unused


def test_the_note_stays_short_for_a_wide_table(read):
    more = ",".join(f"{k}{'a' * 100}" for k in range(500))
    table = read(f"time,x,y,{more}\n1,2,3")
    assert named_as_unused(table).endswith(" and 480 more") and len(table.notes[0]) < 1200


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("left", "yes"),
        ("left,Left,w (kg),box", "a,b,c,d"),
        ("x1,y1,x2,y2", "9,9,1,"),
        ("label,Label,name", "a,b,c"),
        ("confidence,Confidence", "1,2"),
        ("conf (stars)", "3"),
        ("frame_id,frame_index,tracker_id,object_id", "map,a,b,c"),
        ("width", '"1,5"'),
    ],
)
def test_a_table_of_points_opens_whatever_else_it_holds(read, headings, cells):
    text = f"time box\ntime,id,x,y,{headings}\n1,7,2.5,3,{cells}\n2,7,,,{cells}\n,,,,{cells}"
    positions = [scan.positions.tolist() for scan in read(text).scans]
    assert positions == [[[2.5, 3]], []]
    first, _ = read(text, read_frames, frame_rate=10)
    assert (first.time, first.ids.tolist(), first.positions.tolist()) == (1, ["7"], [[2.5, 3]])


def test_our_own_name_wins_over_another(read):
    (scan,) = read("time,x,y,confidence,score,label,class_id,class\n1,2,3,0.1,0.9,a,b,c").scans
    assert (scan.scores.tolist(), scan.classes.tolist()) == ([0.9], ["c"])


@pytest.mark.parametrize(
    ("labels", "is_class"),
    [(("car", "bus"), True), (("uav1", "uav1"), True), (("ID7", "ID8"), False), ((1, 2), False)],
)
def test_the_label_of_a_point_is_its_class_unless_it_is_a_serial_number(read, labels, is_class):
    table = read("time,x,y,label\n" + "".join(f"1,2,3,{label}\n" for label in labels * 2))
    assert (table.scans[0].classes is not None) == is_class
    assert named_as_unused(table) == ("" if is_class else "'label'")


@pytest.mark.parametrize("other", ["Car", "car.", "\uff43\uff41\uff52", "bus"])
def test_two_spellings_of_a_class_stay_apart_with_a_warning(read, other):
    table = read(f"time,x,y,class\n1,2,3,car\n1,4,5,{other}")
    assert table.scans[0].classes.tolist() == ["car", other]
    assert any("count as two classes" in note for note in table.notes) == (other != "bus")
