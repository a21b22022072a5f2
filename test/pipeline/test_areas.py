"""include_area and exclude_area."""

import numpy as np
import pytest
from bag_helpers import pose_array, transforms
from matplotlib.path import Path

from tfot_ros.core.declaration import SettingError
from tfot_ros.formats.bags.transforms import RecordedTransforms
from tfot_ros.frontends.setup import InputConfig
from tfot_ros.journal import Journal
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.pipeline import Pipeline

NOTCHED = [-4, -4, 4, -4, 4, 4, 0, 0, -4, 4]
TRIANGLE = [-2, -3, 2, -3, 0, -1]


def test_they_are_polygons_of_the_tracking_frame_and_what_they_drop_is_counted():
    points = np.random.default_rng(0).uniform(-6, 6, (500, 2))
    recorded, journal = RecordedTransforms(), Journal(print, print)
    recorded.add(transforms(0, "map", "radar", (1, 2, np.pi / 2)), is_static=True)
    values = {"tracking_frame": "map", "include_area": NOTCHED, "exclude_area": TRIANGLE}
    pipeline = Pipeline(Parameters.from_values(values), recorded.lookup, journal)
    message = pose_array(1, points, "radar")
    pipeline.receive("", message.__msgtype__, message, 0)
    (output,) = pipeline.drain(None)

    in_map = points[:, ::-1] * (-1, 1) + (1, 2)
    included, excluded = (
        Path(np.reshape(area, (-1, 2))).contains_points(in_map) for area in (NOTCHED, TRIANGLE)
    )
    kept = in_map[included & ~excluded]
    assert np.sort(output.detections, axis=0) == pytest.approx(np.sort(kept, axis=0))
    assert journal.dropped == {
        "detections outside include_area": (~included).sum(),
        "detections in exclude_area": excluded.sum(),
    }


@pytest.mark.parametrize("value", [0, 0.0, "0", "", [], [""], [0], "[0.0]"])
def test_a_lone_zero_or_nothing_is_no_area(value):
    assert InputConfig(include_area=value) == InputConfig()


@pytest.mark.parametrize(
    "value", ["-2,-3, 2,-3, 0,-1", "[-2, -3, 2.0, -3, 0, -1]", np.array(TRIANGLE)]
)
def test_a_polygon_may_be_written_as_text_or_as_numbers(value):
    assert InputConfig(exclude_area=value).exclude_area == tuple(TRIANGLE)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("1,2,3,4", "three or more corners"),
        ("1,2,3,4,5,6,7", "three or more corners"),
        ("0,0,1,0,nan,1", "finite"),
        ("0,0,1,1,2,2", "on one line"),
        ("kitchen", "numbers"),
        (None, "numbers"),
    ],
)
def test_what_is_no_polygon_is_refused(value, words):
    with pytest.raises(SettingError, match=f"include_area must be .*{words}"):
        InputConfig(include_area=value)
