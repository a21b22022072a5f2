"""The programs in docs/library.md run as they are shown."""

import re

import numpy as np
import pytest
from helpers import ROOT

PAGE = (ROOT / "docs" / "library.md").read_text("utf-8")
POINT, YOLO = re.findall(r"```python\n([^`]*)```", PAGE)


def test_the_point_is_forecast(capsys):
    exec(POINT, {})
    printed = [float(number) for number in re.findall(r"[-\d.e]+", capsys.readouterr().out)]
    assert printed == pytest.approx([1, 18, 5, 22, 5], abs=0.1)


def test_a_yolo_models_array_gives_boxes_with_identities():
    exec(YOLO, page := {})
    for frame in range(20):
        person, car = (
            [100 + 4 * frame, 200, 160 + 4 * frame, 350, 0.9, 0],
            [500, 0, 720, 110, 0.8, 2],
        )
        rows = [] if frame in (0, 10) else [person, car][:: (-1) ** frame]
        tracks = page["track"](frame / 25, np.array(rows, "f4").reshape(-1, 6))
    found = {track.class_id: [*track.position, *track.size, track.detection] for track in tracks}
    assert found["0"] == pytest.approx([206, 275, 60, 150, 1], abs=0.5)
    assert found["2"] == pytest.approx([610, 55, 220, 110, 0], abs=0.5)
    assert {track.id for track in tracks} == {1, 2}
