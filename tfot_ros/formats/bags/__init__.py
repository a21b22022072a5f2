"""Read and write ROS bags without ROS."""

from pathlib import Path


def is_bag(path: Path) -> bool:
    suffixes = (".mcap", ".db3", ".bag", ".active")
    return path.is_dir() or path.suffix in suffixes or path.name == "metadata.yaml"
