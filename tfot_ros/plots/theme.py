"""The look that still pictures, moving pictures and the replay page share."""

import zlib

COLOURS = ("#1f77b4", "#e8710a", "#2ca02c", "#d62728", "#9467bd",
           "#8c564b", "#d84fb0", "#9a9b12", "#12a5b5")  # fmt: skip
"""Of tracks. Grey is kept for detections and the truth."""
AREA_COLOURS = {"include_area": "#2ca02c", "exclude_area": "#d62728"}
BACKGROUND_TINT = "#dccfb8"
SENSOR_COLOUR = "#222222"
HEADING_LENGTH = 0.04
"""The length of a sensor's heading line, as a share of the map's longer side."""
LONGEST_CLASS = 16
"""The most characters of a class that a label shows."""


def colour(identity: str) -> str:
    """The same in every picture and stretch; tracks that start in a row differ."""
    number = int(identity) - 1 if identity.isdecimal() else zlib.crc32(identity.encode())
    return COLOURS[number % len(COLOURS)]
