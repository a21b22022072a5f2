"""What the tracker has dropped and learned, for diagnostics."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

LATE, REPEATED = "late scans", "repeated scans"
REPUBLISHED = "republished detections"


@dataclass(frozen=True)
class Learned:
    """What the scans have shown of one sensor; NaN where the method does not learn it."""

    clutter_rate: float = math.nan
    """Detections a scan that belong to no track."""
    clutter_density: float = math.nan
    """Those per m^d, where they fall."""
    detection_rate: float = math.nan
    """Share of the scans that detect a tracked target."""
    noise_ratio: float = math.nan
    """Noise seen in the tracks' residuals over the noise given, as deviations."""
    doppler_agreement: float = math.nan
    """From 1, range rates match how targets move, to -1, they have the opposite sign."""
    doppler_unexplained: float = math.nan
    """Share of the checks in which range rates match with neither sign."""
    rhythm: str = ""
    """How its messages make up scans; empty if each is one whole scan."""
    settings: str = ""
    """The learned noise and cluster radius, as the settings that would give them: the entries of a
    YAML mapping, without its braces."""
    offset: str = ""
    """Of its detections from the finest sensor's, in m on each axis; empty if there is none."""


@dataclass(frozen=True)
class Status:
    dropped: dict[str, int]
    """Counts by cause since the tracker was made, such as ``"late scans"``."""
    sensors: dict[str, Learned]
    warnings: list[str]
    """Signs that a setting is wrong, each with what to change."""
    why_no_tracks: str
    """Empty while there is a track."""
    withheld: dict[str, int] = field(default_factory=dict)
    """Counts by cause of the objects that are detected steadily now, and have no reported track."""
