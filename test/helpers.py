"""Scenes and recordings that several test files use."""

import csv
import importlib.util
import io
import os
from pathlib import Path

import numpy as np
import pytest

from tfot_ros.core import Tracker, TrackerConfig

ROOT = Path(__file__).parents[1]
RECORDINGS = Path(os.environ.get("TFOT_RECORDINGS", ROOT.parent / "shared" / "recordings"))
EPOCH = 1_800_000_000
needs_plotly = pytest.mark.skipif(
    importlib.util.find_spec("plotly") is None, reason="needs the Python package plotly"
)


def recording(name):
    if not (RECORDINGS / name).exists():
        pytest.skip(f"the recording {name} is absent; TFOT_RECORDINGS names its folder")
    return RECORDINGS / name


def noisy(path, times, std=1.0, seed=0):
    """(time, positions) for each time; ``path`` gives the true positions at a time."""
    rng = np.random.default_rng(seed)
    truths = [(float(time), np.array(path(time), float)) for time in times]
    return [(time, truth + std * rng.standard_normal(truth.shape)) for time, truth in truths]


def walker(time):
    return [[5 + time, 3 + 0.5 * time]]


def track_all(scans, **settings):
    tracker = Tracker(TrackerConfig(**settings))
    return [tracker.update(*scan) for scan in scans]


def ids_of(outputs):
    return {track.id for tracks in outputs for track in tracks}


def rows_of(text):
    """A tracks CSV as an array of time, id, x, y."""
    rows = csv.DictReader(io.StringIO(text))
    return np.array([[float(row[key]) for key in ("time", "id", "x", "y")] for row in rows])


def joyride():
    """Its scans, and where its sensor was: x, y and a heading along its course."""
    folder = recording("joyride")
    table, places = (
        np.genfromtxt(folder / name, delimiter=",", skip_header=1)
        for name in ("detections.csv", "sensor.csv")
    )
    found = table[np.isfinite(table[:, 1])]
    scans = [(time, found[found[:, 0] == time, 1:]) for time in np.unique(table[:, 0]).tolist()]
    course = np.gradient(places[:, 1:], axis=0)
    return scans, np.column_stack([places[:, 1:], np.arctan2(course[:, 1], course[:, 0])])


def seen_from(place, points):
    x, y, yaw = place
    return (points - [x, y]) @ np.array([[np.cos(yaw), -np.sin(yaw)], [np.sin(yaw), np.cos(yaw)]])


def as_rows(outputs):
    return np.array([[t.time, t.id, *t.position[:2]] for tracks in outputs for t in tracks])
