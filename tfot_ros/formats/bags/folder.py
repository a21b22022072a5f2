"""Which files make up a ROS 2 bag's folder, and what its metadata.yaml promises of them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path, PurePath

import yaml

from tfot_ros.formats.bags import ROS2_ENDINGS


def read_folder(folder: Path, report: Callable[[str], object]) -> tuple[list[Path], Counter[str]]:
    """The files in the order of recording, and the messages promised by topic.

    ``report`` is told what is amiss. All else in metadata.yaml is ignored: the files know better.
    """
    present = _recorded_files(folder)
    try:
        listed, promised = _read_metadata(folder / "metadata.yaml")
    except FileNotFoundError:
        report("it has no metadata.yaml, which a recorder writes when it stops")
        return list(present.values()), Counter()
    except (yaml.YAMLError, LookupError, TypeError, ValueError, RecursionError):
        report("its metadata.yaml cannot be read")
        return list(present.values()), Counter()
    missing = [name for name in listed if _plain(name) not in present]
    if missing:
        report(f"metadata.yaml lists {', '.join(missing)}, which it lacks")
    if missing or not listed:  # they may only have been renamed
        return list(present.values()), promised
    return [present[name] for name in dict.fromkeys(map(_plain, listed))], promised


def _read_metadata(path: Path) -> tuple[list[str], Counter[str]]:
    about = yaml.safe_load(path.read_bytes())["rosbag2_bagfile_information"]
    promised: Counter[str] = Counter()
    for topic in about["topics_with_message_count"]:
        promised[topic["topic_metadata"]["name"]] += int(topic["message_count"])
    return [PurePath(name).name for name in about["relative_file_paths"]], promised


def _recorded_files(folder: Path) -> dict[str, Path]:
    """By name without .zstd. Where both exist, compressing was cut short: the plain one wins."""
    files = (f for f in folder.iterdir() if f.name.endswith(ROS2_ENDINGS) and f.is_file())
    found: dict[str, Path] = {}
    for file in sorted(files, key=_natural_order):
        found.setdefault(_plain(file.name), file)
    return found


def _plain(name: str) -> str:
    return name.removesuffix(".zstd")


def _natural_order(file: Path) -> str:
    """bag_9 before bag_10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), file.name)
