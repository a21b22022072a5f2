"""What a detection tells besides its place. Each cue is a bounded factor on the odds."""

from __future__ import annotations

from collections.abc import Iterable

from tfot_ros.core.adaptive.cues.classes import Classes
from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.cues.extent import Extent
from tfot_ros.core.adaptive.cues.heading import Heading
from tfot_ros.core.adaptive.cues.overlap import Overlap
from tfot_ros.core.adaptive.cues.quality import Intensity, Quality, Returns, Score
from tfot_ros.core.adaptive.cues.size import Size
from tfot_ros.core.adaptive.targets import Targets

_KINDS: tuple[type[Cue], ...] = (Extent, Size, Heading, Classes, Score, Returns, Intensity, Overlap)
CUES = {kind.name: kind for kind in _KINDS}
"""Of two that estimate the same, the later one is reported."""

__all__ = ["CUES", "Cue", "Quality", "Size", "add_unknown_traits"]


def add_unknown_traits(targets: Targets, names: Iterable[str], axes: int) -> None:
    """Give the targets a state for each of these cues that has not told of them."""
    for name in names:
        if name not in targets.traits:
            targets.traits[name] = CUES[name].unknown(len(targets), axes)
