"""The interface of a cue."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.arrays import Array


class Cue(ABC):
    """One sensor's. What it remembers of each target, the ``states``, all sensors share."""

    name: ClassVar[str]
    """Of its column in ``Detections`` and in ``Targets``, and of its estimate in ``Track``."""

    @staticmethod
    @abstractmethod
    def unknown(count: int, axes: int) -> Array:
        """The states of targets of which no detection has told."""

    @staticmethod
    @abstractmethod
    def estimates(states: Array) -> list[Any]:
        """For reports; None where it is unknown."""

    @abstractmethod
    def ratio(self, states: Array, gaps: Array, look: Look, rows: Array) -> Array:
        """How much likelier the detections ``rows``, (targets, choices), are to be so if they are
        each target's than if no track's. ``gaps`` is the s since each target was detected."""

    @abstractmethod
    def updated(self, states: Array, gaps: Array, look: Look) -> Array:
        """The states after one detection each, the rows of ``look``."""

    def promise(self, look: Look) -> Array | float:
        """The factor on each detection's odds of being a new target's. At 0 it starts none."""
        return 1.0

    def learn(self, look: Look, claims: Array) -> None:  # noqa: B027
        """``claims`` is the probability that each detection is a track's."""
