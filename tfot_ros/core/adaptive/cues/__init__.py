"""What a detection tells besides its place. Each cue is one factor of the likelihood ratio."""

from __future__ import annotations

from tfot_ros.core.adaptive.cues.classes import Classes
from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.cues.heading import Heading
from tfot_ros.core.adaptive.cues.score import Score
from tfot_ros.core.adaptive.cues.size import Size
from tfot_ros.core.adaptive.cues.strength import Strength

_KINDS: tuple[type[Cue], ...] = (Strength, Size, Heading, Score, Classes)
CUES = {kind.name: kind for kind in _KINDS}
"""Of two that estimate the same, the later one is reported."""
