"""The samples in docs/tables.md can be used as they are shown."""

import csv
import re
from pathlib import Path

import pytest
from helpers import ROOT

from tfot_ros.formats.tables.columns import plain_name

PAGE = (ROOT / "docs" / "tables.md").read_text("utf-8")
SAMPLE = r"```csv\n([^`]*)```\s*```sh\ntfot (track [^`]*)```.*?```csv\n([^`]*)```"


def cells(text):
    def value(cell):
        return float(cell) if re.fullmatch(r"[-+\d.e]+", cell) else cell

    return [value(cell) for row in csv.reader(text.splitlines()) for cell in row]


@pytest.mark.parametrize("index", [0, 1], ids=["points", "boxes"])
def test_a_sample_gives_the_output_that_is_shown(tfot, index):
    table, command, shown = re.findall(SAMPLE, PAGE, re.DOTALL)[index]
    Path(command.split()[1]).write_text(table)
    printed = tfot(*command.split())
    assert cells(printed.out) == pytest.approx(cells(shown), abs=0.0051)
    assert "not used" not in printed.err


def test_each_heading_that_is_listed_means_its_column():
    rows = re.findall(r"^\| (`.*) \| (.*) \|$", PAGE.split("### ")[1], re.MULTILINE)
    assert len(rows) > 10
    for ours, theirs in rows:
        headings = set(re.findall("`(.*?)`", theirs)) - {"center"}
        assert set(map(plain_name, headings)) == set(re.findall("`(.*?)`", ours))
