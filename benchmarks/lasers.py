"""Laser scans: accuracy on the simulated lobby, and time and memory against a MOT17 frame.

    python benchmarks/lasers.py DATA/mot17

A scan's time runs from the decoded message to its tracks, with its transforms looked up as in a
bag. A frame's is that of ``Tracker.update``. They take short turns, so that a busy spell of the
machine slows both alike.
"""

from __future__ import annotations

import math
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from tfot_ros.core import Tracker, kernels
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.laser.lobby import LOBBY
from tfot_ros.evaluation.laser.scene import Laser, LaserScene
from tfot_ros.evaluation.laser.world import Route, Walker, Wall
from tfot_ros.evaluation.metrics import score
from tfot_ros.evaluation.scenarios import ROOM
from tfot_ros.formats.bags.transforms import RecordedTransforms
from tfot_ros.formats.bags.types import known_types, message_types
from tfot_ros.formats.messages import robot
from tfot_ros.formats.messages.builders import TYPE_NAMES, Messages
from tfot_ros.formats.messages.stamps import from_seconds
from tfot_ros.journal import Journal
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.pipeline import Pipeline

MESSAGES = Messages(message_types(known_types()))
SEEDS = range(1, 11)
LAPS, TURNS = 3, 20


def hallway(duration: int) -> LaserScene:
    """The robot drives at 1 m/s between walls and posts, and ten people keep ahead and beside."""
    rng, times = np.random.default_rng(0), np.arange(0, duration + 5, 5)
    lanes = zip(np.linspace(-4, 4, 10), (1, 4, 2, 6, 3.5, 7.5, 5, 2, 4, 1), strict=True)
    people = [
        Walker(Route(tuple((t, t + ahead + rng.uniform(-0.7, 0.7), y) for t in times)))
        for y, ahead in lanes
    ]
    walls = tuple(Wall(((-20, y), (duration + 20, y))) for y in (-6, 6))
    posts = tuple((x, y, 0.2) for x in range(0, duration + 20, 10) for y in (-5, 5))
    way = Route(((0, 0, 0, 0), (duration, duration, 0, 0)))
    return LaserScene("hallway", duration, way, walls, posts, tuple(people))


def recorded(scene: LaserScene, seed: int = 0):
    """Each scan's truth, its message, and the odometry at its end."""
    for sweep, following in pairwise(scene.sweeps(seed)):
        stamp, end = (from_seconds(1 + each.time) for each in (sweep, following))
        scan = robot.laser_scan(MESSAGES, stamp, scene.laser, sweep.ranges)
        yield sweep.truth, scan, robot.odometry(MESSAGES, end, following.odometry)


class Run:
    def __init__(self, scene: LaserScene) -> None:
        self._transforms = RecordedTransforms()
        parameters = Parameters.from_values({"tracking_frame": robot.ODOM})
        self.pipeline = Pipeline(parameters, self._transforms.lookup, Journal(len, len))
        self._add(robot.mount(MESSAGES, 0, scene.laser.ahead), is_static=True)
        self._add(robot.odometry(MESSAGES, from_seconds(1), scene.robot.at(0.0)))
        self.seconds: list[float] = []

    def track(self, truth: Snapshot, scan, odometry) -> Snapshot:
        self._add(odometry)
        started = time.process_time()
        self.pipeline.receive("", TYPE_NAMES["LaserScan"], scan, from_seconds(1 + truth.time))
        (output,) = self.pipeline.drain(None)
        self.seconds.append(time.process_time() - started)
        return Snapshot.of(truth.time, output.tracks)

    def _add(self, transform, is_static: bool = False) -> None:
        self._transforms.add(SimpleNamespace(transforms=[transform]), is_static)


def accuracy(name: str, scene: LaserScene) -> None:
    rows = []
    for seed in SEEDS:
        run, scans = Run(scene), list(recorded(scene, seed))
        tracks = [run.track(*each) for each in scans]
        means = score(tracks, [truth for truth, *_ in scans], ROOM).means()
        ids = len({identity for each in tracks for identity in each.ids})
        rows.append([*(means[key] for key in ("held", "false", "switches", "rmse")), ids])
    print(
        "{:24} held {:.2f}, false {:.3f} a scan, switches {:.1f}, RMSE {:.3f} m, ids {:.1f}".format(
            name, *np.mean(rows, axis=0)
        ),
        flush=True,
    )


def mot17_frames(folder: Path) -> Iterator[Callable[[], object]]:
    """The update for each frame, in order."""
    for sequence in sorted(folder.glob("*/det/det.txt")):
        text = (sequence.parents[1] / "seqinfo.ini").read_text()
        rate = float(text.partition("frameRate=")[2].split()[0])
        table, update = np.loadtxt(sequence, delimiter=","), Tracker().update
        for number in range(1, int(table[:, 0].max()) + 1):
            rows = table[table[:, 0] == number]
            centres, sizes, scores = rows[:, 2:4] + rows[:, 4:6] / 2, rows[:, 4:6], rows[:, 6]
            yield partial(update, number / rate, centres, sizes=sizes, scores=scores)


def speed(mot17: Path) -> None:
    scene, counts, laps = hallway(60), [], []
    scans = list(recorded(scene))
    for _ in range(LAPS):
        run, frames, seconds = Run(scene), list(mot17_frames(mot17)), 0.0
        for turn in range(TURNS):
            counts += [len(run.track(*each).ids) for each in _part(scans, turn)]
            started = time.process_time()
            for update in _part(frames, turn):
                update()
            seconds += time.process_time() - started
        laps.append((np.mean(run.seconds), seconds / len(frames)))
    tracks, (scan, frame) = np.mean(counts), np.mean(laps, axis=0)
    print(
        f"1080 beams, {tracks:.1f} tracks of 10 people: {1e3 * scan:.2f} ms a scan, "
        f"{scan / frame:.2f} times a MOT17 frame's {1e3 * frame:.2f} ms"
    )


def _part(items: list, turn: int) -> list:
    return items[len(items) * turn // TURNS : len(items) * (turn + 1) // TURNS]


def endurance(stretch: int = 100, stretches: int = 6) -> None:
    scene = hallway(stretch * stretches + 1)
    run, scans = Run(scene), recorded(scene)
    for done in range(1, stretches + 1):
        run.seconds.clear()
        for each in list(islice(scans, stretch * 10)):
            run.track(*each)
        state = len(pickle.dumps(run.pipeline.tracking))
        each = 1e3 * np.median(run.seconds)
        print(f"after {done * stretch} m: median {each:.2f} ms a scan, {state / 1e6:.2f} MB kept")


if __name__ == "__main__":
    print(f"kernels: {kernels.IN_USE}")
    speed(Path(sys.argv[1]))
    endurance()
    bodies = tuple(replace(each, shows_legs=False) for each in LOBBY.movers)
    accuracy("lobby", LOBBY)
    accuracy("bodies, not legs", replace(LOBBY, movers=bodies))
    accuracy("five times the drift", replace(LOBBY, drift=5 * LOBBY.drift))
    accuracy("360 beams at 7 Hz", replace(LOBBY, laser=Laser(360, math.tau, 0.14, range_max=12)))
    accuracy("nobody", replace(LOBBY, movers=()))
