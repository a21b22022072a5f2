"""The tracker node over DDS: latency against a node that only republishes, and sustained load."""

from __future__ import annotations

import argparse
import contextlib
import itertools
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import Point, Pose, PoseArray
from rclpy.executors import SingleThreadedExecutor
from tfot_ros.msg import TrackArray

from tfot_ros.evaluation.scenarios import Birth, Scenario, named
from tfot_ros.evaluation.simulation import simulate

TRACKER = ["-m", "tfot_ros.nodes", "tracker_node", "--ros-args", "-p", "position_std:=10"]
HEAVY = replace(
    named("linear").under({"clutter_rate": 200}),
    births=(Birth((0, 0, 0, 0), (1200, 1200, 10, 10), life=(1, 100)),) * 100,
    reach=3000.0,
)


def republish() -> None:
    node = rclpy.create_node("republisher")
    publisher = node.create_publisher(PoseArray, "echo", 256)
    node.create_subscription(PoseArray, "detections", publisher.publish, 256)
    with contextlib.suppress(Exception):  # of being shut down
        rclpy.spin(node)


class Driver:
    """Publishes a scenario's scans at a steady rate, and times the answers on one topic."""

    def __init__(self, scenario: Scenario) -> None:
        scans = [scan for run in range(5) for scan in simulate(scenario, 0, run).scans]
        self._messages = [
            PoseArray(poses=[Pose(position=Point(x=x, y=y)) for x, y in scan.positions.tolist()])
            for scan in scans
        ]

    @contextlib.contextmanager
    def connected(
        self, arguments: Sequence[str], kind: Any, topic: str, folder: Path | None = None
    ) -> Iterator[int]:
        """Starts a node in a process of its own, and gives that process's id. In the folder of a
        checkout, it runs that one's code."""
        node, self._executor = rclpy.create_node("driver"), SingleThreadedExecutor()
        self._executor.add_node(node)
        self._publisher = node.create_publisher(PoseArray, "detections", 256)
        self._stamps = itertools.count(1)
        self._answered: dict[int, float] = {}
        node.create_subscription(kind, topic, self._on_answer, 256, raw=True)
        command = [sys.executable, *arguments]
        with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
            try:
                while not self._publisher.get_subscription_count() and process.poll() is None:
                    self._wait(time.perf_counter() + 0.1)
                self._wait(time.perf_counter() + 1)
                yield process.pid
            finally:
                process.terminate()
                node.destroy_node()

    def play(self, rate: float, seconds: float) -> Any:
        """The latency of each scan, in ms; NaN for one that got no answer."""
        sent, began = {}, time.perf_counter()
        for index, stamp in enumerate(itertools.islice(self._stamps, round(rate * seconds)), 1):
            message = self._messages[(stamp - 1) % len(self._messages)]
            message.header.stamp.sec, message.header.frame_id = stamp, "map"
            sent[stamp] = time.perf_counter()
            self._publisher.publish(message)
            self._wait(began + index / rate)
        self._wait(time.perf_counter() + 0.6)
        return np.array(
            [1e3 * (self._answered.pop(stamp, np.nan) - at) for stamp, at in sent.items()]
        )

    def _on_answer(self, data: bytes) -> None:
        # Left as bytes, so that decoding is not timed: the stamp's seconds follow the CDR header.
        self._answered.setdefault(int.from_bytes(data[4:8], "little"), time.perf_counter())

    def _wait(self, moment: float) -> None:
        while (left := moment - time.perf_counter()) > 0:
            self._executor.spin_once(timeout_sec=left)


def describe(name: str, latencies: Any) -> float:
    median, worst = np.nanpercentile(latencies, [50, 99])
    lost = f"{np.isnan(latencies).sum()} of {len(latencies)} lost"
    print(f"{name}: median {median:.2f} ms, 99th percentile {worst:.2f} ms, {lost}", flush=True)
    return median


def resident_megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def compare(driver: Driver, other: Path) -> None:
    """The two take turns on the same scans, so that a busy spell slows both alike."""
    latencies: dict[Path | None, list[float]] = {other: [], None: []}
    for folder in [*latencies] * 3:
        with driver.connected(TRACKER, TrackArray, "tfot_tracker/tracks", folder):
            latencies[folder].extend(driver.play(10, 10))
    theirs = describe(f"{other.name}, 10 Hz", np.array(latencies[other]))
    print(f"  {describe('this one', np.array(latencies[None])) / theirs:.2f} times as long")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=10, help="Of the heavy scene")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="Compare with its node")
    parser.add_argument("--republish", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.setdefault("ROS_DOMAIN_ID", str(1 + os.getpid() % 100))
    rclpy.init(args=[])
    if options.republish:
        republish()
        return
    if options.against:
        if not (options.against / "tfot_ros" / "nodes").is_dir():
            parser.error(f"{options.against} is no checkout of this package")
        compare(Driver(HEAVY), options.against)
        return
    driver = Driver(named("linear"))
    with driver.connected([__file__, "--republish"], PoseArray, "echo"):
        bare = describe("republisher, 100 Hz", driver.play(100, 20))
    with driver.connected(TRACKER, TrackArray, "tfot_tracker/tracks"):
        tracked = describe("tracker, 100 Hz", driver.play(100, 20))
    print(f"  {tracked / bare:.2f} times the republisher; now 100 targets and 200 clutter at 20 Hz")
    driver = Driver(HEAVY)
    with driver.connected(TRACKER, TrackArray, "tfot_tracker/tracks") as pid:
        for minute in range(1, options.minutes + 1):
            latencies = driver.play(20, 60)
            describe(f"minute {minute}, {resident_megabytes(pid):.0f} MB", latencies)


if __name__ == "__main__":
    main()
