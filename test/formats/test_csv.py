import datetime
import io

import numpy as np
import pytest

from tfot_ros.evaluation.scenarios import named
from tfot_ros.evaluation.simulation import simulate
from tfot_ros.formats.tables.csv_files import write_scans
from tfot_ros.formats.tables.detections import DetectionTable
from tfot_ros.formats.tables.options import TableOptions
from tfot_ros.formats.text import written_whole

CLEAN = "time,x,y\n0.5,1234.5,-2.25\n0.5,3,4\n1.5,,\n2.5,5.125,6\n"
EXPECTED = [(0.5, [[3, 4], [1234.5, -2.25]]), (1.5, []), (2.5, [[5.125, 6]])]
HEADER, *ROWS = CLEAN.splitlines()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "scans.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        scans = DetectionTable(path, TableOptions(**options)).scans
        return [(scan.time, sorted(scan.positions.round(9).tolist())) for scan in scans]

    return read


def with_times(spell, header="time"):
    rows = [f"{spell(float(row.split(',')[0]))},{row.partition(',')[2]}" for row in ROWS]
    return "\n".join([f"{header},x,y", *rows])


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "mac lines": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " , "),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "capitals and units": CLEAN.replace(HEADER, "Time (s),X [m],Y_m"),
    "units in a row": CLEAN.replace(HEADER, HEADER + "\ns,m,m\n# a comment"),
    "title": ("Caf\u00e9 radar, run 3\n\n" + CLEAN).encode("cp1252"),
    "extra columns": "\n".join(f"{n},{row},note" for n, row in enumerate(CLEAN.splitlines())),
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "unsorted": "\n".join([HEADER, *ROWS[::-1]]),
    "two files joined": "\n".join([HEADER, *ROWS[:2], HEADER, *ROWS[2:]]),
    "ms in the header": with_times(lambda t: int(t * 1000), "time_ms"),
    "us in the header": with_times(lambda t: int(t * 1e6), "time (\u00b5s)"),
    "a frame column that names a frame": CLEAN.replace("\n", ",map\n").replace("y,map", "y,frame"),
    "a score column of words": CLEAN.replace("\n", ",high\n").replace("y,high", "y,score"),
    "iso": with_times(lambda t: f"1970-01-01T01:00:0{t}+01:00"),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_files_scans(read, name):
    assert read(SAVED[name]) == EXPECTED


@pytest.mark.parametrize(
    "spell",
    [
        lambda t: int(t * 1000) + 1_800_000_000_000,
        lambda t: int(t * 1e6) + 1_800_000_000 * 10**6,
        lambda t: int(t * 1e9) + 1_800_000_000 * 10**9,
        lambda t: datetime.datetime.fromtimestamp(1.8e9 + t, datetime.timezone.utc).replace(
            tzinfo=None
        ),
    ],
)
def test_stamps_since_1970_show_their_unit(read, spell):
    assert read(with_times(spell)) == [(time + 1.8e9, points) for time, points in EXPECTED]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"time,range,bearing\n1,2,{np.pi / 2}", {}),
        ("time,range,bearing\n1,2,90", {}),
        ("time,Range (km),Bearing (\u00b0)\n1,0.002,90", {}),
        ("time,range,bearing\n1,2,90", {"angle_unit": "deg"}),
    ],
)
def test_range_and_bearing(read, text, options):
    assert read(text, **options) == [(1, [[0, 2]])]


@pytest.mark.parametrize(
    ("unit", "metres_a_second"), [(" (km/h)", 10), ("_km/h", 10), (" [kn]", 18.52), ("", 36)]
)
def test_speeds_are_converted(tmp_path, unit, metres_a_second):
    (tmp_path / "scans.csv").write_text(f"time,x,y,range_rate{unit}\n1,2,3,36")
    (scan,) = DetectionTable(tmp_path / "scans.csv", TableOptions()).scans
    assert scan.range_rates == pytest.approx([metres_a_second])


TRACKMATE = """LABEL,ID,QUALITY,POSITION_X,POSITION_Y,POSITION_T,FRAME
Label,Spot ID,Quality,X,Y,T,Frame
Label,Spot ID,Quality,X,Y,T,Frame
,,(quality),(micron),(micron),(sec),
ID7,7,9.5,1,2,0.5,1
ID8,8,9.5,3,4,1.5,3
"""
FIRST, SKIPPED, LAST = (0.5, [[1, 2]]), (1, []), (1.5, [[3, 4]])
TOOLS = {
    "TI": (
        "Frame #,# Obj,X,Y,Doppler,y,m,d\n1,1,1,2,0,2019,7,1\n3,1,3,4,0,2019,7,1",
        {"frame_rate": 2, "columns": "y=Y"},
    ),
    "trackpy": (",y,x,mass,size,frame\n0,2,1,90,2,1\n1,4,3,90,2,3", {"frame_rate": 2}),
    "TrackMate": (TRACKMATE, {}),
    "TrackMate's keys": (TRACKMATE, {"columns": "time=POSITION_T,x=position_x,y=POSITION_Y"}),
    "TrackMate's frames": (TRACKMATE, {"columns": "x=POSITION_X,y=POSITION_Y", "frame_rate": 2}),
    "PlotJuggler": (
        "__time,/imu/z,/seen/data[0],/seen/data[1]\n0.5,,1,2\n0.7,9.8,,\n1.5,,3,4",
        {"columns": "time=__time,x=/seen/data[0],y=/seen/data[1]"},
    ),
    "rostopic": (
        "%time,field.point.x,field.point.y\n500000000,1,2\n1500000000,3,4",
        {"columns": "time=%time,x=field.point.x,y=field.point.y", "time_unit": "ns"},
    ),
    "swapped, with units": ("t,x (cm),y\n0.5,200,1\n1.5,400,3", {"columns": "x=y,y=x"}),
}


@pytest.mark.parametrize("tool", TOOLS)
def test_other_tools_tables(read, tool):
    text, options = TOOLS[tool]
    assert read(text, **options) == [FIRST, *[SKIPPED] * ("frame_rate" in options), LAST]


@pytest.mark.parametrize(
    ("tool", "options", "reason"),
    [
        ("trackpy", {}, r"(?s)'mass', 'size', 'frame'.*--columns time=NAME.*--frame-rate"),
        ("rostopic", {}, r"(?s)'%time', 'field.point.x'.*--columns time=NAME,x=NAME,y=NAME"),
        ("TI", {"frame_rate": 2}, "'Y' and 'y'. Choose with --columns y="),
        ("trackpy", {"frame_rate": 2, "columns": "score=mas"}, "did you mean 'mass'"),
        ("trackpy", {"columns": "mass=score"}, "before the = goes one of time, x"),
        ("trackpy", {"columns": "mass"}, "pairs like"),
        ("PlotJuggler", {"columns": "time=__time,x=/imu/z,y=/imu/z", "frame_rate": 2}, "line 2"),
        ("rostopic", {"columns": TOOLS["rostopic"][1]["columns"], "frame_rate": 2}, "skipped"),
    ],
)
def test_a_refusal_shows_the_columns_found_and_the_option_to_use(read, tool, options, reason):
    with pytest.raises(ValueError, match=reason):
        read(TOOLS[tool][0], **options)


def test_a_sensors_place_is_read_or_else_lies_between_its_neighbours(tmp_path):
    path = tmp_path / "scans.csv"
    path.write_text("time,x,y,sensor_x,sensor_y\n0,5,5,0,2\n1,5,5,,\n4,5,5,,\n4,6,6,8,2\n")
    scans = DetectionTable(path, TableOptions()).scans
    assert [scan.sensor_pose[:3, 3].tolist() for scan in scans] == [[x, 2, 0] for x in (0, 2, 8)]
    assert [scan.positions[0].tolist() for scan in scans] == [[5, 3], [3, 3], [-3, 3]]


def test_an_ambiguous_file_names_the_option_that_settles_it(read):
    in_ms = with_times(lambda t: int(t * 1000))
    with pytest.raises(ValueError, match="--time-unit"):
        read(in_ms)
    assert read(in_ms, time_unit="ms") == EXPECTED
    with pytest.raises(ValueError, match="--decimal"):
        read("time\tx\ty\n1\t1,234\t5")
    assert read("time\tx\ty\n1\t1,234\t5", decimal="comma") == [(1, [[1.234, 5]])]


def test_a_point_in_whole_pixels_may_mark_the_thousands(read):
    header, row = "time;left;top;width;height", "1;1.500;940;220;110"
    assert read(f"{header};conf\n{row};0,9") == [(1, [[1610, 995]])]
    assert read(f"{header};conf\n{row};0.9") == [(1, [[111.5, 995]])]
    assert read(f"{header}\n{row}".replace(";", ",")) == [(1, [[111.5, 995]])]
    with pytest.raises(ValueError, match="--decimal"):
        read(f"{header}\n{row}")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "it is empty"),
        ("a,b,c\n1,2,3", "no header with the columns time,x,y or time,range,bearing"),
        (CLEAN + "3,=1+1,2", "line 6: x is '=1"),
        (CLEAN + "#REF!,1,2", "line 6: time is '#REF!'"),
        (CLEAN + "3,1", "line 6: y is missing"),
        (CLEAN + ",1,2", "line 6: the time"),
        (CLEAN + "3,5,1,5,2,5", "line 6: 6 fields"),
        ("time,x,X,y\n1,2,3,4", "two columns mean 'x'"),
        ("time,x (furlongs),y\n1,2,3", "furlongs"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(read, text, reason):
    with pytest.raises(ValueError, match=reason):
        read(text)


@pytest.mark.filterwarnings("error")
def test_random_and_cut_off_bytes_are_read_or_refused_cleanly(read):
    rng, refusals = np.random.default_rng(0), 0
    samples = [text if isinstance(text, bytes) else text.encode() for text in SAVED.values()]
    for trial in range(1500):
        data = bytearray(samples[trial % len(samples)] if trial % 10 else rng.bytes(80))
        for _ in range(rng.integers(3)):
            data[rng.integers(len(data))] = rng.choice([rng.integers(256), *b'",;.e-\n9'])
        try:
            read(bytes(data[: rng.integers(len(data) * 2)]))
        except ValueError as error:
            assert "scans.csv" in str(error)
            refusals += 1
    assert 300 < refusals < 1400


@pytest.mark.parametrize("scenario", ["doppler", "fusion"])
def test_written_scans_read_back(tmp_path, scenario):
    scans, stream = (
        simulate(named(scenario).under({"clutter_rate": 0.5}), seed=0).scans,
        io.StringIO(),
    )
    write_scans(stream, scans)
    (tmp_path / "scans.csv").write_text(stream.getvalue())
    read = DetectionTable(tmp_path / "scans.csv", TableOptions()).scans
    for ours, theirs in zip(sorted(scans, key=lambda scan: scan.time), read, strict=True):
        assert (ours.time, ours.sensor) == (theirs.time, theirs.sensor)
        assert ours.positions == pytest.approx(theirs.positions)
        assert theirs.range_rates == pytest.approx(ours.range_rates)


def test_a_file_appears_whole_or_not_at_all(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), written_whole(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]
