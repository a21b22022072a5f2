"""Norfair and Stone Soup behind the trackers' calling interface, each with settings to tune."""

from __future__ import annotations

import itertools
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from tfot_ros.core.arrays import Array


class Estimate(NamedTuple):
    id: int
    position: Array
    velocity: Array
    size: None = None
    yaw: None = None
    score: None = None
    class_id: None = None
    coasting: bool = False


def grid(**choices: tuple[Any, ...]) -> list[dict[str, Any]]:
    return [dict(zip(choices, row, strict=True)) for row in itertools.product(*choices.values())]


class Norfair:
    """It works in noise deviations, so one grid serves any unit. It counts time in frames."""

    SETTINGS = grid(
        threshold=(4, 5.5, 7),
        counter=((2, 1), (3, 2), (4, 2), (4, 3), (6, 3)),
        q=(0.003, 0.01, 0.04),
    )

    def __init__(
        self,
        noise: float,
        threshold: float,
        counter: tuple[int, int],
        q: float,
        distance: str = "euclidean",
    ) -> None:
        import norfair

        self._noise, self._detection = noise, norfair.Detection
        self._tracker = norfair.Tracker(
            distance,
            threshold,
            hit_counter_max=counter[0],
            initialization_delay=counter[1],
            filter_factory=norfair.OptimizedKalmanFilterFactory(
                R=1, Q=q, pos_variance=1, vel_variance=1
            ),
        )

    def update(self, time: float, positions: Array, *_: Any, **__: Any) -> list[Estimate]:
        found = self._tracker.update([self._detection(p[None]) for p in positions / self._noise])
        return [Estimate(o.id, self._noise * o.estimate[0], np.zeros(2)) for o in found]


class StoneSoup:
    """Kalman filters that are told the true process noise, with global nearest-neighbour."""

    SETTINGS = grid(hits=(3, 4), misses=(2, 3))

    def __init__(self, noise: float, hits: int, misses: int, q: float = 1.0) -> None:
        from stonesoup.dataassociator.neighbour import GNNWith2DAssignment
        from stonesoup.deleter.time import UpdateTimeStepsDeleter
        from stonesoup.hypothesiser.distance import DistanceHypothesiser
        from stonesoup.initiator.simple import MultiMeasurementInitiator
        from stonesoup.measures import Mahalanobis
        from stonesoup.models.measurement.linear import LinearGaussian
        from stonesoup.models.transition import linear
        from stonesoup.predictor.kalman import KalmanPredictor
        from stonesoup.types.state import GaussianState
        from stonesoup.updater.kalman import KalmanUpdater

        self._sensor = LinearGaussian(4, (0, 2), noise**2 * np.eye(2))
        motion = linear.CombinedLinearGaussianTransitionModel([linear.ConstantVelocity(q)] * 2)
        self._updater = KalmanUpdater(self._sensor)
        gate = DistanceHypothesiser(KalmanPredictor(motion), self._updater, Mahalanobis(), 3.5)
        self._associator, self._deleter = GNNWith2DAssignment(gate), UpdateTimeStepsDeleter(misses)
        self._initiator = MultiMeasurementInitiator(
            prior_state=GaussianState(np.zeros(4), np.diag([0, 150.0, 0, 150.0])),
            measurement_model=self._sensor,
            deleter=UpdateTimeStepsDeleter(2),
            data_associator=self._associator,
            updater=self._updater,
            min_points=hits,
        )
        self._tracks: set[Any] = set()

    def update(self, time: float, positions: Array, *_: Any, **__: Any) -> list[Estimate]:
        from stonesoup.types.detection import Detection

        now = datetime(2000, 1, 1) + timedelta(seconds=time)
        free = {Detection(point, now, measurement_model=self._sensor) for point in positions}
        for track, best in self._associator.associate(self._tracks, free, now).items():
            track.append(self._updater.update(best) if best else best.prediction)
            free.discard(best.measurement)
        self._tracks -= self._deleter.delete_tracks(self._tracks)
        self._tracks |= self._initiator.initiate(free, now)
        states = [(hash(track.id), np.ravel(track.state_vector)) for track in self._tracks]
        return [Estimate(name, state[::2], state[1::2]) for name, state in states]
