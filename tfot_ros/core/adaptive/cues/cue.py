"""The interface of a cue."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from tfot_ros.core import kernels
from tfot_ros.core.adaptive.hits import CalibratedScan
from tfot_ros.core.adaptive.priors import LEARNING_RATE
from tfot_ros.core.arrays import Array

_GAIN = np.array([LEARNING_RATE])


class Cue(ABC):
    """One sensor's. What it remembers of each target, the ``states``, all sensors share."""

    name: ClassVar[str]
    """Of its column in ``Measurements``, and of its states in ``Targets.traits``."""
    field: ClassVar[str] = ""
    """Of its estimate in ``Track``, if it gives one."""

    @staticmethod
    @abstractmethod
    def unknown(count: int, axes: int) -> Array:
        """The states of targets of which no detection has told."""

    @staticmethod
    def estimates(states: Array) -> list[Any]:
        """For reports; None where it is unknown."""
        return [None] * len(states)

    @abstractmethod
    def updated(self, states: Array, gaps: Array, scan: CalibratedScan) -> Array:
        """The states after one detection each. ``gaps`` is the s since each target's last."""

    def column(self, scan: CalibratedScan) -> Array:
        return getattr(scan.detections, self.name)

    def first(self, scan: CalibratedScan) -> Array:
        """The states of targets that these detections start."""
        return self.updated(self.unknown(*scan.position.shape), np.zeros(len(scan)), scan)

    def likeness(self, states: Array, gaps: Array, scan: CalibratedScan, rows: Array) -> Any:
        """How much likelier the detections ``rows``, (targets, choices), are to be so if they are
        each target's than if they are another object's."""
        return 1.0

    def credibility(self, values: Array) -> Any:
        """How much likelier these values of detections, or these states of targets, are a real
        object's than clutter's or a ghost's."""
        return 1.0

    def novelty(self, scan: CalibratedScan) -> Any:
        """The further factor on the odds that each detection is the first of a new object."""
        return 1.0

    def count(self, scan: CalibratedScan, is_lasting: Array) -> None:  # noqa: B027
        """Take note of a scan, and of which detections went to a lasting track."""

    def learn(self) -> None:  # noqa: B027
        """Learn what is too costly for every scan."""


def running_mean(means: Array, values: Array) -> Array:
    """Where either is NaN, the other."""
    return kernels.running_means(means.ravel(), values.ravel(), _GAIN).reshape(means.shape)
