"""tfot demo: the simulator node and the tracker node as two processes, with no launch system."""

from __future__ import annotations

import argparse
import contextlib
import importlib.util
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tfot_ros import plots
from tfot_ros.cli import packages, plays
from tfot_ros.cli.options import add_scenario, add_settings, given, laser_scene, note
from tfot_ros.core import TrackerConfig
from tfot_ros.core.errors import InputError
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.evaluation.metrics import format_distance, score
from tfot_ros.evaluation.scenarios import Conditions
from tfot_ros.formats.text import check_output, written_whole
from tfot_ros.nodes.run import NO_ROS
from tfot_ros.pipeline.parameter_files import read_parameter_file
from tfot_ros.pipeline.parameters import Parameters

SPEEDUP = 20.0
PATIENCE = 60.0
"""Seconds that the nodes get to start and find each other."""
LAST_WORD = 1.0
"""Seconds of silence after which the tracker is taken to have answered all that it will."""
ZENOH_HINT = (
    "on Zenoh the nodes find each other through a router: unless one runs, start it in another "
    "terminal with ros2 run rmw_zenoh_cpp rmw_zenohd"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser, " (default: linear)", nargs="?", default="linear")
    parser.add_argument("--speedup", type=float, default=SPEEDUP, help="(default: 20)")
    parser.add_argument(
        "-o", "--output", "--plot", type=Path, default=Path("demo.png"), metavar="FILE"
    )
    parser.add_argument("--params", type=Path, metavar="FILE", help="The tracker node's YAML")
    add_settings(parser, "tracker", TrackerConfig, without=vars(Conditions()))
    add_settings(parser, "picture", plots.View, without=("plot_unit",))


def run(options: argparse.Namespace) -> None:
    if importlib.util.find_spec("rclpy") is None:
        raise InputError(NO_ROS)
    if "zenoh" in os.environ.get("RMW_IMPLEMENTATION", ""):
        note(ZENOH_HINT)
    if not 1e-3 <= options.speedup <= 1e4:
        raise InputError(f"--speedup must be from 0.001 to 10000, not {options.speedup:g}")
    check_output(options.output)
    plots.check(options.output)
    packages.require(options.output)
    view = given(options, plots.View)
    scene = laser_scene(options)
    play = plays.of_laser(scene, options.seed) if scene else plays.of_points(options)
    speedup = min(options.speedup, play.fastest)
    if speedup < options.speedup != SPEEDUP:
        note(f"{options.scenario} plays at most {speedup:g} times as fast as it happens")
    tracker = play.tracker | {"max_backlog": PATIENCE}  # so that no scan is lost
    tracker |= read_parameter_file(options.params) if options.params else {}
    idle = vars(Conditions()) if scene else ()
    tracker |= TrackerConfig.picked({n: v for n, v in vars(options).items() if n not in idle})
    Parameters.from_values(tracker)
    origin = int(time.time())
    simulator = {"scenario": options.scenario, "seed": options.seed, "speedup": speedup}
    simulator |= {"start_time": origin, **play.conditions}
    times = {round(frame.time, 6) for frame in play.run.truth}
    shown = _perform(tracker, simulator, origin, PATIENCE + max(times) / speedup, play.run)

    frames = [frame for frame in shown.tracks if frame.time in times]
    heard = {frame.time for frame in frames}
    truth = [frame for frame in play.run.truth if round(frame.time, 6) in heard]
    if len(heard) < len(times):
        note(f"{len(times) - len(heard)} of {len(times)} scans had no output of their own to score")
    means = score(frames, truth, play.scoring).means()
    tracks = len({int(track) for frame in frames for track in frame.ids})
    print(
        f"Summary: scans {len(truth)}, tracks {tracks}, held {means['held']:.0%} of the truth, "
        f"RMSE {format_distance(means['rmse'])}, mean OSPA {format_distance(means['ospa'])}"
    )
    with written_whole(options.output) as scratch:
        plots.draw(scratch, replace(shown, tracks=frames), view)
    note(f"the picture is in {options.output}")


def _perform(
    tracker: Mapping[str, Any],
    simulator: Mapping[str, Any],
    origin: float,
    timeout: float,
    run: plots.Run,
) -> plots.Run:
    """Run both nodes until the simulator ends, telling of births and deaths as they happen."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    os.environ.setdefault("ROS_DOMAIN_ID", str(1 + os.getpid() % 100))
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from tfot_ros.nodes.watcher import Watcher

    frames: list[Snapshot] = []

    def on_frame(frame: Snapshot) -> None:
        if frames and frame.time == frames[-1].time and not len(frame.ids):
            return  # the empty output that answers the simulator's silence, and no scan
        before = set(frames[-1].ids) if frames else set()
        for track, (x, y) in zip(frame.ids, frame.positions, strict=True):
            if track not in before:
                event = "back" if any(track in earlier.ids for earlier in frames) else "born"
                print(
                    f"{frame.time:6.1f} s  track {track} {event} at ({x:.0f}, {y:.0f})", flush=True
                )
        for track in sorted(before.difference(frame.ids)):
            print(f"{frame.time:6.1f} s  track {track} ended", flush=True)
        frames.append(frame)

    namespace = f"__ns:=/tfot_demo_{os.getpid()}"  # never a real robot's topics
    rclpy.init(args=["--ros-args", "-r", namespace], signal_handler_options=SignalHandlerOptions.NO)
    watcher, deadline = Watcher(origin, on_frame), time.monotonic() + timeout
    dots = {} if run.scans else watcher.keep_dots()
    last_time = max(round(frame.time, 6) for frame in run.truth)

    def watch_until(is_done: Callable[[], bool]) -> None:
        while not is_done():
            if tracking.poll() is not None or time.monotonic() > deadline:
                raise InputError("the nodes stopped early or never found each other: see their log")
            rclpy.spin_once(watcher, timeout_sec=0.1)

    try:
        with _node("tracker_node", namespace, tracker) as tracking:
            watch_until(watcher.has_found_tracker)
            with _node("simulator_node", namespace, simulator) as simulating:
                watch_until(lambda: simulating.poll() is not None)
            while frames and frames[-1].time < last_time:  # a slow machine is still at work
                count, since = len(frames), time.monotonic()
                while len(frames) == count and time.monotonic() - since < LAST_WORD:
                    rclpy.spin_once(watcher, timeout_sec=0.1)
                if len(frames) == count:
                    break
        if simulating.returncode or not frames:
            raise InputError("the simulator failed, or nothing was detected: see the log")
    finally:
        watcher.destroy_node()
        rclpy.shutdown()
    scans, background = dots.get("detections", run.scans), dots.get("background", ())
    return replace(run, scans=scans, tracks=frames, background=background)


@contextlib.contextmanager
def _node(
    name: str, namespace: str, values: Mapping[str, Any]
) -> Iterator[subprocess.Popen[bytes]]:
    command = [sys.executable, "-m", "tfot_ros.nodes", name, "--ros-args", "-r", namespace]
    for key, value in values.items():
        command += ["-p", f"{key}:={json.dumps(value)}"]
    with subprocess.Popen(command) as process:
        try:
            yield process
        finally:
            process.terminate()
