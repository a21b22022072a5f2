"""Read and write ROS bags without ROS."""

from pathlib import Path

ROS2_ENDINGS = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd")


def is_bag(path: Path) -> bool:
    endings = (*ROS2_ENDINGS, ".bag", ".active")
    return path.is_dir() or path.name.endswith(endings) or path.name == "metadata.yaml"
