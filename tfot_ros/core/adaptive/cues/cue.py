"""The interface of a cue."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from tfot_ros.core.adaptive.look import Look
from tfot_ros.core.arrays import Array


class Cue(ABC):
    """One sensor's. What it remembers of each target, the ``states``, all sensors share."""

    name: ClassVar[str]
    """Of its column in ``Detections``, and of its states in ``Targets``."""
    field: ClassVar[str]
    """Of its estimate in ``Track``."""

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

    def birth_odds(self, look: Look, odds: Array) -> Array:
        """That each detection is a new target's and not clutter, given its ``odds`` by all else."""
        return odds

    def ghost_odds(self, states: Array, odds: Array) -> Array:
        """That each of these tracks is a ghost, given its ``odds`` by all else."""
        return odds

    def count(self, look: Look, tracked: Array) -> None:  # noqa: B027
        """Take note of a scan. ``tracked`` is 1 for each detection that went to a track, else 0."""

    def study(self, look: Look) -> None:  # noqa: B027
        """Learn what is too costly for every scan."""
