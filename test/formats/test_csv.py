import datetime
import io

import numpy as np
import pytest

from tfot_ros.evaluation.scenarios import named
from tfot_ros.evaluation.simulation import simulate
from tfot_ros.formats.tables.csv_files import read_scans, write_scans
from tfot_ros.formats.tables.table import TableOptions
from tfot_ros.formats.text import written_whole
from tfot_ros.pipeline.parameters import Parameters, read_parameter_file

CLEAN = "time,x,y\n0.5,1234.5,-2.25\n0.5,3,4\n1.5,,\n2.5,5.125,6\n"
EXPECTED = [(0.5, [[3, 4], [1234.5, -2.25]]), (1.5, []), (2.5, [[5.125, 6]])]
HEADER, *ROWS = CLEAN.splitlines()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "scans.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        scans, _ = read_scans(path, TableOptions(**options))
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
    "iso": with_times(lambda t: f"1970-01-01T01:00:0{t}+01:00"),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_files_scans(read, name):
    assert read(SAVED[name]) == EXPECTED


@pytest.mark.parametrize(
    "spell",
    [
        lambda t: int(t * 1000) + 1_800_000_000_000,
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


def test_an_ambiguous_file_names_the_option_that_settles_it(read):
    in_ms = with_times(lambda t: int(t * 1000))
    with pytest.raises(ValueError, match="--time-unit"):
        read(in_ms)
    assert read(in_ms, time_unit="ms") == EXPECTED
    with pytest.raises(ValueError, match="--decimal"):
        read("time\tx\ty\n1\t1,234\t5")
    assert read("time\tx\ty\n1\t1,234\t5", decimal="comma") == [(1, [[1.234, 5]])]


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
    read, _ = read_scans(tmp_path / "scans.csv", TableOptions())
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


def test_a_parameter_file_gives_the_trackers_values_and_sensors_inherit_them(tmp_path):
    (tmp_path / "robot.yaml").write_text(
        "/**: {ros__parameters: {use_sim_time: true, window: 5, order: 2}}\n"
        "planner: {ros__parameters: {speed: 3}}\n"
        "/robot/tfot_tracker:\n  ros__parameters:\n"
        "    {window: 7, position_std: 1e-2, sensors: [a, b], b: {position_std: 3, topic: /lid}}\n"
    )
    parameters = Parameters.from_values(read_parameter_file(tmp_path / "robot.yaml"))
    assert (parameters.tracker.window, parameters.tracker.order) == (7, 2)
    assert [sensor.position_std for sensor in parameters.sensors.values()] == [0.01, 3]
    assert [parameters.topic(name) for name in "ab"] == ["a", "/lid"]
