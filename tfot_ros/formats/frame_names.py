"""What a frame's name tells by ROS's conventions, whatever robot's prefix it has."""


def is_named_fixed(frame: str) -> bool:
    """Whether it stands still in the world, as those of REP 105 do."""
    return frame.endswith(("earth", "world", "map", "odom"))


def is_named_optical(frame: str) -> bool:
    """Whether its z points ahead, as REP 103 has it for cameras."""
    return "optical" in frame.lower()
