"""What a detection tells besides its place. Each cue is one factor of the likelihood ratio."""

from __future__ import annotations

from tfot_ros.core.adaptive.cues.classes import Classes
from tfot_ros.core.adaptive.cues.cue import Cue
from tfot_ros.core.adaptive.cues.heading import Heading
from tfot_ros.core.adaptive.cues.score import Score
from tfot_ros.core.adaptive.cues.size import Size

CUES: tuple[type[Cue], ...] = (Size, Heading, Score, Classes)
