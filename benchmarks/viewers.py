"""What a viewer costs the tracker node: its CPU time a scan with markers and paths subscribed."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import Point, Pose, PoseArray
from nav_msgs.msg import Path as PathMessage
from tfot_ros.msg import TrackArray
from visualization_msgs.msg import MarkerArray

TRACKER = ["-m", "tfot_ros.nodes", "tracker_node", "--ros-args", "-p", "position_std:=0.1"]
TARGETS, RATE, SCANS, ROUNDS = 20, 30, 150, 5
VIEWS = {"markers": MarkerArray, "path": PathMessage, "predicted_path": PathMessage}


class Driver:
    """Walkers side by side, sent in real time."""

    def __init__(self) -> None:
        self.node = rclpy.create_node("driver")
        self.publisher = self.node.create_publisher(PoseArray, "detections", 100)
        self.heard: Counter[str] = Counter()
        self._rng, self._scan = np.random.default_rng(0), 0

    def listen(self, name: str, kind: Any) -> Any:
        topic = f"tfot_tracker/{name}"
        return self.node.create_subscription(
            kind, topic, lambda _: self.heard.update([name]), 100, raw=True
        )

    def play(self, scans: int) -> None:
        began = time.monotonic()
        for index in range(1, scans + 1):
            self._scan += 1
            truth = np.column_stack([np.full(TARGETS, self._scan / RATE), 5 * np.arange(TARGETS)])
            points = self._rng.normal(truth, 0.1).tolist()
            message = PoseArray(poses=[Pose(position=Point(x=x, y=y)) for x, y in points])
            stamp, message.header.frame_id = message.header.stamp, "map"
            stamp.sec, stamp.nanosec = divmod(self._scan * 10**9 // RATE, 10**9)
            self.publisher.publish(message)
            while (left := began + index / RATE - time.monotonic()) > 0:
                rclpy.spin_once(self.node, timeout_sec=left)

    def cost(self, pid: int) -> float:
        """The node's CPU time a scan, in ms, once discovery has settled."""
        self.play(RATE)
        self.heard.clear()
        before = cpu_seconds(pid)
        self.play(SCANS)
        return 1e3 * (cpu_seconds(pid) - before) / SCANS


def cpu_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def main() -> None:
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.setdefault("ROS_DOMAIN_ID", str(1 + os.getpid() % 100))
    rclpy.init(args=[])
    driver, ratios = Driver(), []
    driver.listen("tracks", TrackArray)
    with subprocess.Popen([sys.executable, *TRACKER], stderr=subprocess.DEVNULL) as tracker:
        try:
            while not driver.publisher.get_subscription_count() and tracker.poll() is None:
                time.sleep(0.1)
            driver.play(200)  # until the path has its full length
            for _ in range(ROUNDS):
                alone = driver.cost(tracker.pid)
                views = [driver.listen(name, kind) for name, kind in VIEWS.items()]
                viewed = driver.cost(tracker.pid)
                for view in views:
                    driver.node.destroy_subscription(view)
                ratios.append(viewed / alone)
                print(f"{alone:.2f} ms a scan, {viewed:.2f} viewed; heard {dict(driver.heard)}")
        finally:
            tracker.terminate()
    print(f"{TARGETS} targets at {RATE} Hz: {np.median(ratios):.2f} times the cost, as the median")


if __name__ == "__main__":
    main()
