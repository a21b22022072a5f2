"""Tables of image boxes, held to the same boxes in MOTChallenge's files."""

import csv
import io
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

SEEN, PRESENT = (*range(3, 12), *range(13, 25)), range(3, 25)
RATE = "--frame-rate", 20
MOT = "{frame},-1,{l},{t},{w},{h},{score},-1,-1,-1"
CORNERS, SIZED = "{frame},{l},{t},{r},{b},{score}", "{frame},{l},{t},{w},{h},{score}"
CENTRED = "{frame},{cx},{cy},{w},{h},{score}"
ULTRALYTICS = "\"{{'x1': {l}, 'y1': {t}, 'x2': {r}, 'y2': {b}}}\""


def boxes(scale, frames):
    """Quarters of a pixel, which every layout holds exactly."""
    rng = np.random.default_rng(0)
    for frame in frames:
        for code, name in enumerate(("person", "person", "dog")):
            true = [100 + 4 * frame, 50 + 300 * code, 40 + 20 * code, 90]
            left, top, width, height = ((true + rng.integers(-6, 7, 4) / 4) * scale).tolist()
            yield {
                "frame": frame, "time": frame / 20, "id": code + 1, "name": name,
                "code": 16 * (name == "dog"), "score": int(rng.integers(70, 95)) / 100,
                "l": left, "t": top, "w": width, "h": height, "r": left + width, "b": top + height,
                "cx": left + width / 2, "cy": top + height / 2,
            }  # fmt: skip


def write(header, row, name="boxes.csv", scale=1, frames=SEEN):
    rows = [row.format(**box) for box in boxes(scale, frames)]
    Path(name).write_text("\n".join([header, *rows]).lstrip() + "\n")
    return name


def column(printed, name):
    return [row[name] for row in csv.DictReader(io.StringIO(printed.out))]


@pytest.fixture
def mot_tracks(tfot):
    printed = tfot("track", write("", MOT, "det.txt"), *RATE)
    assert set(column(printed, "id")) == {"1", "2", "3"}
    return printed.out


@pytest.mark.parametrize(
    ("header", "row", "columns"),
    [
        ("frame,x1,y1,x2,y2,confidence", CORNERS, ""),
        ("frame,x0,y0,x1,y1,prob", CORNERS, ""),
        ("frame_id,xmin,ymin,xmax,ymax,conf", CORNERS, ""),
        ("Frame Index,X min (px),Y min (px),X max (px),Y max (px),Score", CORNERS, ""),
        ("Box by frame\nframe,left,top,right,bottom,score", CORNERS, ""),
        ("frame,box.x1,box.y1,box.x2,box.y2,score", CORNERS, ""),
        ("frame,left,top,width,height,score", SIZED, ""),
        ("frame,x1,y1,w,h,score", SIZED, ""),
        ("frame,x_center,y_center,width,height,score", CENTRED, ""),
        ("frame,id,bb_left,bb_top,bb_width,bb_height,conf,x,y,z", MOT, ""),
        ("width,height,frame,xmin,ymin,xmax,ymax,score", "1920,1080," + CORNERS, ""),
        ("frame,confidence,box", "{frame},{score}," + ULTRALYTICS, ""),
        ("frame,a,b,c,d,e", CORNERS, "left=a,top=b,right=c,bottom=d,score=e"),
        ("frame,a,b,c,d,e", CORNERS, "x1=a,y1=b,xmax=c,y_max=d,confidence=e"),
        ("frame,x1,y1,x2,y2,score", SIZED, "width=x2,height=y2"),
        ("frame,x,y,w,h,score", SIZED, "left=x,top=y"),
        ("frame,x,y,w,h,score", CENTRED, "centre_x=x,center_y=y"),
        ("x,y,frame,x1,y1,x2,y2,score", "7,8," + CORNERS, "left=x1"),
    ],
)
def test_each_layout_gives_the_tracks_of_a_det_txt(tfot, mot_tracks, header, row, columns):
    more = ["--columns", columns] if columns else []
    assert tfot("track", write(header, row), *RATE, *more).out == mot_tracks


def test_boxes_with_times_are_tracked_by_their_centres_and_drawn_in_pixels(tfot):
    name = write("time,x1,y1,x2,y2", "{time},{l},{t},{r},{b}")
    printed = tfot("track", name, "--plot", "run.svg")
    found = np.array([column(printed, key)[-3:] for key in ("y", "x", "size_x", "size_y")], float)
    true = [[95, 216, 40, 90], [395, 226, 60, 90], [695, 236, 80, 90]]
    assert sorted(found.T.tolist()) == pytest.approx(np.array(true), abs=2)
    assert "(px)" in Path("run.svg").read_text()


@pytest.mark.parametrize(
    ("header", "row", "columns", "classes"),
    [
        ("class,name", "{code},{name}", "", {"0", "16"}),
        ("class,name", "{code},{name}", "class=name", {"person", "dog"}),
        ("class_id,tracker_id,class_name", "{code},,{name}", "", {"0", "16"}),
        ("name,ClassName", "a.png,{name}", "", {"person", "dog"}),
        ("label", "{name}", "", {"person", "dog"}),
        ("label", "{code}", "", {"0", "16"}),
        ("cls", "{code}", "", {"0", "16"}),
        ("label", "{id}", "class=label", {"1", "2", "3"}),
    ],
)
def test_the_class_comes_from_the_best_column(tfot, header, row, columns, classes):
    name = write(f"frame,xmin,ymin,xmax,ymax,confidence,{header}", f"{CORNERS},{row}")
    more = ["--columns", columns] if columns else []
    assert set(column(tfot("track", name, *RATE, *more), "class")) == classes


@pytest.mark.parametrize("cell", ["{frame}{id}", "image_{frame}.png"])
def test_a_label_that_numbers_rows_or_images_is_no_class(tfot, mot_tracks, cell):
    printed = tfot("track", write("frame,x1,y1,x2,y2,score,label", f"{CORNERS},{cell}"), *RATE)
    assert printed.out == mot_tracks and "not used: 'label'" in printed.err


def test_normalised_boxes_give_the_same_tracks_in_fractions_and_say_so(tfot):
    header = "frame,x1,y1,x2,y2,score"
    pixels, fractions = (
        tfot("track", write(header, CORNERS, scale=scale), *RATE) for scale in (1, 1 / 1024)
    )
    assert "normalised" in fractions.err and "normalised" not in pixels.err
    for key in ("x", "y", "size_x"):
        found, wanted = (np.array(column(each, key), float) for each in (fractions, pixels))
        assert found * 1024 == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize(
    ("header", "row", "choice"),
    [
        ("frame,x,y,w,h,score", CENTRED, 0),
        ("frame,x,y,w,h,score", SIZED, 1),
        ("x,y,frame,x1,y1,x2,y2,score", "{l},{b}," + CORNERS, 0),
    ],
)
def test_x_and_y_stay_points_and_the_note_gives_the_option_for_boxes(
    tfot, mot_tracks, header, row, choice
):
    printed = tfot("track", write(header, row), *RATE)
    assert "size_x" not in printed.out
    words = shlex.split(printed.err.replace("'s", "").partition("image boxes")[2])
    options = [words[k + 1] for k, word in enumerate(words) if word == "--columns"]
    assert tfot("track", "boxes.csv", *RATE, "--columns", options[choice]).out == mot_tracks


@pytest.mark.parametrize(
    ("text", "columns", "reasons"),
    [
        ("x1,y1,x2,y2\n1,50,5,40,90", "", ["line 2", "x1 is 50 and x2 is 40", "width=x2"]),
        ("x1,y1,x2,y2\n1,5,5,9,9\n2,5,90,40,20", "", ["line 3", "y1 is 90 and y2 is 20"]),
        ("left,top,w,h\n1,5,5,9,-2", "", ["line 2", "h is -2"]),
        ("x1,y1,x2,y2\n1,5,5,,9", "", ["line 2: right is missing"]),
        ("x1,y1,x2,y2\n1,5,5,9", "", ["line 2: bottom is missing"]),
        ("x1,y1,x2\n1,5,5,9", "", ["--columns bottom=NAME"]),
        ("x1 (m),y1,x2,y2\n1,5,5,9,9", "", ["'m', not in px"]),
        ("x1,y1,x2,y2,x3,y3,x4,y4\n1,1,1,5,2,4,6,0,5", "", ["no header with", "'x3'"]),
        ("xmin,ymin,zmin,xmax,ymax,zmax\n1,1,1,1,5,5,5", "", ["no header with", "'zmin'"]),
        ("bbox_x,bbox_y,bbox_w,bbox_h\n1,5,5,9,9", "", ["left=NAME,top=NAME", "centre_x=NAME"]),
        ("x,y,w,h\n1,5,5,9,9", "width=w,height=h", ["left=NAME,top=NAME", "centre_x=NAME"]),
        ("x1,xmin,y1,x2,y2\n1,5,5,5,9,9", "", ["two columns mean 'left'"]),
        ('bbox\n1,"[5, 5, 9, 9]"', "", ["line 2", "[5, 5, 9, 9]", "left,top,right,bottom"]),
        ("box\n1," + ULTRALYTICS.format(l=9, t=1, r=5, b=4), "", ["ends before it starts"]),
    ],
)
def test_a_box_that_cannot_be_trusted_is_refused_with_the_cause(tfot, text, columns, reasons):
    Path("bad.csv").write_text(f"time,{text}\n")
    told = tfot("track", "bad.csv", *(["--columns", columns] if columns else []), status=2).err
    assert [reason for reason in reasons if reason not in told] == []


@pytest.mark.parametrize(
    ("header", "row", "more"),
    [
        ("frame,tracker_id,x1,y1,x2,y2", "{frame},{id},{l},{t},{r},{b}", []),
        ("time,id,x,y,w,h", "{time},{id},{l},{t},{w},{h}", ["--columns", "left=x,top=y"]),
    ],
)
def test_true_boxes_give_the_scores_of_a_gt_txt(tfot, header, row, more):
    write("", "{frame},{id},{l},{t},{w},{h},1,1,1", "gt.txt", frames=PRESENT)
    truth = write(header, row, frames=PRESENT)
    for name in ("results.txt", "tracks.csv"):
        tfot("track", write("", MOT, "det.txt"), *RATE, "-o", name)
    wanted = json.loads(tfot("score", "results.txt", "gt.txt", *RATE, "--json").out)
    found = json.loads(tfot("score", "tracks.csv", truth, *RATE, "--json", *more).out)
    assert 0.5 < wanted["hota"] < 0.99
    for key in ("hota", "idf1", "rmse"):
        assert found[key] == pytest.approx(wanted[key], abs=1e-3)


def test_a_truth_of_x_y_w_h_is_not_read_as_points_without_a_word(tfot):
    Path("truth.csv").write_text("time,id,x,y,w,h\n0,1,10,20,5,9\n1,1,11,20,5,9\n")
    Path("tracks.csv").write_text("time,id,x,y,vx,vy\n0,1,10,20,1,0\n1,1,11,20,1,0\n")
    notes = tfot("score", "tracks.csv", "truth.csv").err
    assert "truth.csv: The rows were read as points" in notes and "tracks.csv" not in notes
