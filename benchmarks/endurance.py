"""Is memory flat? A million scans (or as many as given) through the core, and two bags."""

from __future__ import annotations

import itertools
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rosbags.rosbag2 import StoragePlugin, Writer

from tfot_ros.core import Tracker, TrackerConfig
from tfot_ros.evaluation.scenarios import named
from tfot_ros.evaluation.simulation import simulate
from tfot_ros.formats.bags.types import known_types, message_types
from tfot_ros.formats.messages.builders import TYPE_NAMES, Messages

SCANS = [scan.positions for run in range(100) for scan in simulate(named("linear"), 0, run).scans]


def core(block: int, blocks: int = 10) -> None:
    tracker, scans = Tracker(TrackerConfig(position_std=10)), enumerate(itertools.cycle(SCANS))
    for done in range(1, blocks + 1):
        started = time.process_time()
        for stamp, positions in itertools.islice(scans, block):
            tracker.update(stamp, positions)
        each, peak = (
            (time.process_time() - started) / block,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
        )
        print(
            f"{done * block} scans: {1e3 * each:.3f} ms a scan, peak {peak / 1e3:.1f} MB",
            flush=True,
        )


def bag(count: int) -> None:
    store, kind = known_types(), TYPE_NAMES["PoseArray"]
    messages = Messages(message_types(store))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bag")
        with Writer(path, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
            topic = writer.add_connection("/detections", kind, typestore=store)
            for index, positions in zip(range(1, count + 1), itertools.cycle(SCANS)):
                header, poses = (
                    messages.header(index * 10**9, "map"),
                    list(map(messages.pose, positions)),
                )
                message = messages.types.PoseArray(header=header, poses=poses)
                writer.write(topic, index * 10**9, store.serialize_cdr(message, kind))
        command = [
            "-m",
            "tfot_ros.cli",
            "track",
            path,
            "--position-std=10",
            "-o",
            path / "tracks.csv",
        ]
        with subprocess.Popen([sys.executable, *command]) as process:
            peak = 0
            while process.poll() is None:
                lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
                peak = max([peak, *(int(line.split()[1]) for line in lines if "VmHWM" in line)])
                time.sleep(0.1)
    print(f"a bag of {count} scans: peak {peak / 1e3:.1f} MB", flush=True)


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    scans = int(sys.argv[1]) if sys.argv[1:] else 1_000_000
    core(scans // 10)
    bag(scans // 125)
    bag(scans * 10 // 125)
