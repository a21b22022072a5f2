import itertools
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from helpers import needs_plotly
from matplotlib.collections import LineCollection, PolyCollection
from PIL import Image, ImageColor

from tfot_ros import plots
from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.plots import Run, View, figures
from tfot_ros.plots.run import Stretch
from tfot_ros.plots.theme import colour


def panels(run, **view):
    figure = figures.overview(Stretch(run, View(**view)))
    figure.canvas.draw()
    return dict(zip(("map", "counts", "x", "y"), figure.axes, strict=True))


def drawn(axes, kind):
    collections = [each for each in axes.collections if isinstance(each, kind)]
    return [path.vertices for each in collections for path in each.get_paths()]


@pytest.mark.parametrize(
    ("name", "opening"),
    [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF"), ("a.jpg", b"\xff\xd8"),
     ("a.gif", b"GIF89a"), pytest.param("a.html", b"<!doctype html>", marks=needs_plotly)],
)  # fmt: skip
def test_the_suffix_picks_the_kind_and_no_text_is_a_formula(make_run, tmp_path, name, opening):
    plots.draw(tmp_path / name, make_run(scans=3, title=r"$\bad{$", name="$^$\n"))
    assert (tmp_path / name).read_bytes().startswith(opening)


@pytest.mark.parametrize("name", ["a.png", "a.gif", pytest.param("a.html", marks=needs_plotly)])
@pytest.mark.parametrize("points", [[], [[1, 2, 3], [np.nan, 0, 0], [1e308, 0, 0]]])
def test_one_scan_with_no_track_can_be_drawn(tmp_path, name, points):
    run = Run("none", [Scan(0, np.reshape(points, (-1, 3)))], [Snapshot.of(0, [])])
    plots.draw(tmp_path / name, run)
    assert (tmp_path / name).stat().st_size > 1000


def test_what_cannot_be_drawn_is_named(make_run, tmp_path):
    with pytest.raises(ValueError, match=r"must end in .*\.html, \.gif"):
        plots.check(tmp_path / "run.mp4")
    with pytest.raises(ValueError, match=r"the run goes from 0 to 4\.9 s"):
        plots.draw(tmp_path / "run.png", make_run(), View(plot_from=60))
    with pytest.raises(ValueError, match="not be before"):
        View(plot_from=2, plot_to=1)


def test_no_plotting_library_loads_before_a_picture_is_drawn():
    code = "import sys, tfot_ros.cli.track, tfot_ros.cli.compare; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "tfot_ros.plots" in loaded and not {"matplotlib", "plotly", "PIL"} & set(loaded)


def test_a_stretch_of_a_clocks_times_counts_from_the_first_scan(make_run):
    shown = panels(make_run(start=1.7e9), plot_from=1, plot_to=2)
    assert shown["counts"].get_xlabel() == "time (s) since 1700000000.000"
    for line in drawn(shown["x"], LineCollection):
        assert line == pytest.approx(np.linspace([1, 5], [2, 10], 11), abs=1e-5)
    assert len(drawn(shown["x"], LineCollection)) == 2
    assert len(shown["map"].lines[0].get_xdata()) == 22


@pytest.mark.parametrize(
    ("said", "chosen", "unit"), [("m", "auto", "m"), ("px", "auto", "px"), ("m", "px", "px")]
)
def test_axes_have_units_and_pixels_go_downwards(make_run, said, chosen, unit):
    shown = panels(make_run(unit=said), plot_unit=chosen)
    for axes in (shown["map"], shown["y"]):
        assert (axes.get_ylabel(), axes.yaxis_inverted()) == (f"y ({unit})", unit == "px")


def test_a_box_is_turned_by_its_yaw(make_run):
    (box,) = drawn(panels(make_run(scans=3, tracks=1))["map"], PolyCollection)
    assert [*box.min(axis=0), *box.max(axis=0)] == pytest.approx([0, 8, 2, 12])


def test_labels_cover_neither_each_other_nor_a_tangle_of_tracks(make_run):
    assert [t.get_text() for t in panels(make_run())["map"].texts] == ["1 person", "2 person"]
    rng, ids = np.random.default_rng(0), np.arange(300)
    places = rng.uniform(-1, 1, (20, 300, 2))
    places[:, :20] = rng.uniform(2, 3, (20, 2))
    tangle = [Snapshot(time, ids, points, points) for time, points in enumerate(places)]
    axes = panels(Run("tangle", [], tangle))["map"]
    boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) > 10
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert all(np.abs(text.get_position()).max() > 0.7 for text in axes.texts)


def test_each_method_has_its_own_panel_to_one_scale(make_run):
    runs = [make_run(title="one", tracks=1), make_run(title="three", tracks=3)]
    first, second = figures.comparison("scene", runs).axes
    assert first.get_title() == "one: 1 track in 50 scans"
    assert [len(drawn(axes, LineCollection)) for axes in (first, second)] == [1, 3]
    assert first.get_ylim() == second.get_ylim()


def test_a_gif_moves_in_real_time(make_run, tmp_path):
    run = make_run(scans=12, tracks=1)
    plots.draw(tmp_path / "run.gif", replace(run, truth=run.tracks[:6]))
    fronts = []
    with Image.open(tmp_path / "run.gif") as gif:
        assert (gif.n_frames, gif.info["duration"]) == (12, 100)
        for picture in (0, 3, 6):
            gif.seek(picture)
            offsets = np.asarray(gif.convert("RGB"), int) - ImageColor.getrgb(colour("1"))
            fronts.append(np.nonzero(np.abs(offsets).max(axis=2) < 30)[1].max())
    first_step, second_step = np.diff(fronts)
    assert first_step > 20 and second_step == pytest.approx(first_step, abs=3)


def test_the_map_shows_the_stretchs_background_once_and_the_areas(make_run):
    wall = np.array([[3.0, 15], [4, 15]])
    background = [Scan(0, wall + 1), Scan(2, wall), Scan(3, wall)]
    areas = [("exclude_area", np.array([[0.0, 0], [1, 0], [0, 1]]))]
    axes = panels(make_run(background=background, areas=areas), plot_from=1)["map"]
    assert axes.lines[0].get_xydata().tolist() == wall.tolist()
    assert axes.patches[0].get_xy()[:3].tolist() == areas[0][1].tolist()
    assert "exclude_area" in [text.get_text() for text in axes.get_legend().texts]


def sensor_going_north(x):
    places = [np.array([[x, scan / 5]]) for scan in range(50)]
    return [
        Snapshot(scan / 10, np.array(["laser"]), place, place, yaws=np.array([np.pi / 2]))
        for scan, place in enumerate(places)
    ]


def test_the_map_holds_the_sensors_path_and_its_last_pose(make_run):
    axes = panels(make_run(sensors=sensor_going_north(-10.0)))["map"]
    path, heading = (line.get_xydata() for line in axes.lines[1:])
    assert path == pytest.approx(np.linspace([-10, 0], [-10, 9.8], 50))
    assert heading[0].tolist() == [-10, 9.8]
    assert np.arctan2(*(heading[1] - heading[0])[::-1]) == pytest.approx(np.pi / 2)
    assert axes.get_xlim()[0] < -10
    assert "sensor" in [text.get_text() for text in axes.get_legend().texts]


def test_a_far_sensor_does_not_shrink_the_map_and_an_image_has_none(make_run):
    assert panels(make_run(sensors=sensor_going_north(-5e5)))["map"].get_xlim()[0] > -10
    assert (
        len(panels(make_run(sensors=sensor_going_north(-10.0)), plot_unit="px")["map"].lines) == 1
    )


def test_a_long_class_is_marked_as_cut_and_keeps_its_accents(make_run):
    accented = "e\u0301"
    (label,) = panels(make_run(tracks=1, name=accented * 17))["map"].texts
    assert label.get_text() == f"1 {accented * 15}\u2026"
