"""The named scenarios: the paper's two, those that try what it leaves out, and a robot's.

docs/results.md describes each.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.declaration import SettingError, Settings, setting, unknown_name
from tfot_ros.evaluation.laser.lobby import LOBBY
from tfot_ros.evaluation.metrics import Scoring
from tfot_ros.evaluation.occlusion import is_hidden


@dataclass(frozen=True, kw_only=True)
class Conditions(Settings):
    """What a user may change in a scenario. Each scenario has defaults of its own."""

    position_std: float = setting(10.0, "Noise per axis of a position sensor", "m", (1e-3, 1e4))
    range_std: float = setting(0.0, "Above 0: a range and bearing sensor", "m", (0, 1e4))
    bearing_std: float = setting(0.0, "Its bearing noise", "rad", (0, 1))
    range_rate_std: float = setting(0.0, "Above 0: the sensor gives Doppler", "m/s", (0, 1e3))
    acceleration_std: float = setting(1.0, "Process noise, the root of Q", "m/s^2", (0, 1e3))
    detection_probability: float = setting(0.9, "Chance to detect a target", limits=(0, 1))
    clutter_rate: float = setting(5.0, "Mean count of false detections a scan", limits=(0, 4000))

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.range_std > 0) != (self.bearing_std > 0):
            raise SettingError("range_std and bearing_std must both be above 0, or both be 0")

    @property
    def is_polar(self) -> bool:
        return self.range_std > 0


@dataclass(frozen=True)
class Birth:
    """A Gaussian over the first state, and the first and last second of the target's life."""

    mean: tuple[float, ...]
    std: tuple[float, ...] = (100, 100, 10, 10)
    life: tuple[int, int] = (10, 80)


@dataclass(frozen=True)
class SimulatedSensor:
    """It is at the origin; times in s. It sees nothing beyond x = ``sees_up_to``."""

    name: str = ""
    period: float = 1.0
    first: float = 1.0
    latency: float = 0.0
    sees_up_to: float = math.inf

    @property
    def topic(self) -> str:
        return f"detections/{self.name}".rstrip("/")


@dataclass(frozen=True)
class Scenario:
    name: str
    conditions: Conditions = Conditions()
    births: tuple[Birth, ...] = (Birth((-500, -500, 10, 10)),)
    """The paper's Bernoulli filters are told the first."""
    crowd: int = 0
    """Further targets, born anywhere in the area at staggered times."""
    crowd_speed: float = 10.0
    """The deviation of their first velocity on each axis, in m/s."""
    duration: int = 100
    reach: float = 1000.0
    """Clutter fills a square of this half-width in m, or a disk of this radius."""
    is_disk: bool = False
    """In a disk, detection also fades with range, as in the paper's nonlinear system."""
    weaves: bool = False
    extent: float = 0.0
    """Above 0: a target gives 5 to 10 returns, over a disk of this radius in m."""
    sensors: tuple[SimulatedSensor, ...] = (SimulatedSensor(),)
    motion_step: float = 1.0
    """A target draws a new acceleration this often, in s."""
    pillars: tuple[tuple[float, float, float], ...] = ()
    """The x, y and radius of each, in m. What is behind one is not detected."""
    body_radius: float = 0.0
    """Above 0: a target hides those behind it, as a pillar of this radius in m does."""
    scoring: Scoring = field(default_factory=Scoring)
    """Cut-offs that suit the scene's scale."""
    steady: tuple[float, float] = (30.0, 80.0)
    """A span in s, well after the births, over which accuracy is compared apart."""

    def under(self, conditions: Mapping[str, Any]) -> Scenario:
        return replace(self, conditions=self.conditions.changed(conditions))

    @property
    def title(self) -> str:
        c = self.conditions
        motion = "" if self.is_disk else f" Q={c.acceleration_std**2:g}"
        return f"{self.name}{motion} pD={c.detection_probability:g} clutter={c.clutter_rate:g}"

    @property
    def scan_period(self) -> float:
        """The slowest sensor's period, in s."""
        return max(sensor.period for sensor in self.sensors)

    @property
    def loop_period(self) -> float:
        """In s from one run to the next, so that a sensor's scans are at least a period apart."""
        return self.duration + max(0.0, *(each.period - each.first for each in self.sensors))

    @property
    def area(self) -> float:
        return (math.pi if self.is_disk else 4) * self.reach**2

    @property
    def has_one_target(self) -> bool:
        """Whether it suits a Bernoulli filter: one point target at a time, and one sensor."""
        lives = sorted(birth.life for birth in self.births)
        take_turns = bool(lives) and all(one[1] < next_[0] for one, next_ in pairwise(lives))
        return take_turns and not (self.crowd or self.extent) and len(self.sensors) == 1

    def detection_probability(self, positions: Array) -> Array:
        """p_D at positions (..., 2); in a disk, p_max exp(-r^2 / (2 reach^2)); 0 if hidden."""
        fading = 0.5 / self.reach**2 if self.is_disk else 0.0
        squared = positions[..., 0] ** 2 + positions[..., 1] ** 2
        chance = self.conditions.detection_probability * np.exp(-fading * squared)
        return chance * ~is_hidden(positions, np.array(self.pillars)) if self.pillars else chance

    def sensor_settings(self) -> dict[str, Any]:
        """All that a tracker is told: the noise, and how far apart one object's returns lie."""
        noises = ("position_std", "range_std", "bearing_std", "range_rate_std")
        settings = {name: getattr(self.conditions, name) for name in noises}
        return settings | {"cluster_radius": 1.5 * self.extent}

    def node_parameters(self) -> dict[str, Any]:
        """Those with which the tracker node follows the simulator node."""
        topics = {f"{s.name}.topic": s.topic for s in self.sensors if s.name}
        sensors = {"sensors": [s.name for s in self.sensors]} if topics else {}
        return {**self.sensor_settings(), **sensors, **topics}


_LINEAR = Scenario("linear")
_TURNING = (100, 100, 10, 10, 0.01)
_NONLINEAR = Scenario(
    "nonlinear",
    Conditions(range_std=10, bearing_std=math.pi / 90, acceleration_std=2),
    (Birth(_TURNING, _TURNING), Birth((500, 500, 10, 10, 0.01), _TURNING, life=(90, 110))),
    duration=150,
    reach=2000.0,
    is_disk=True,
)
ROOM = Scoring(cutoff=10.0, near=1.0)
_WALKER = (0.3, 0.3, 0.05, 0.1)
_ROBOT_SCENES = (
    Scenario(
        "pillars",
        Conditions(position_std=0.1, acceleration_std=0.1, clutter_rate=0.5),
        (
            Birth((6, -7, 0, 1.4), _WALKER, life=(1, 11)),
            Birth((8, 7, 0, -1.2), _WALKER, life=(1, 13)),
            Birth((10, -6, 0, 1.0), _WALKER, life=(2, 14)),
        ),
        duration=15,
        reach=12.0,
        sensors=(SimulatedSensor(period=1 / 30, first=0.0),),
        pillars=((3, -1.5, 0.2), (3, 1.2, 0.25)),
        scoring=ROOM,
        steady=(3.0, 11.0),
    ),
    Scenario(
        "hall",
        Conditions(position_std=0.05, acceleration_std=0.15, clutter_rate=1),
        births=(),
        crowd=12,
        crowd_speed=0.5,
        duration=20,
        reach=10.0,
        sensors=(SimulatedSensor(period=0.1, first=0.0),),
        body_radius=0.25,
        scoring=ROOM,
        steady=(9.0, 13.0),
    ),
    Scenario(
        "drone",
        Conditions(position_std=0.1, acceleration_std=10, clutter_rate=0.2),
        (Birth((15, -8, 0, 4), (1, 1, 0.5, 0.5), life=(1, 6)),),
        duration=7,
        reach=25.0,
        sensors=(SimulatedSensor(period=0.01, first=0.0),),
        motion_step=0.01,
        pillars=((5, 0, 0.25),),
        scoring=ROOM,
        steady=(2.0, 6.0),
    ),
)
_ALL = (
    _LINEAR,
    _NONLINEAR,
    Scenario("fast", births=(Birth((-500, -500, 60, 60)),)),
    Scenario("faint", Conditions(detection_probability=0.6)),
    Scenario(
        "weave", Conditions(acceleration_std=6), (Birth((-500, -500, 21.2, 21.2)),), weaves=True
    ),
    Scenario("cluttered", Conditions(clutter_rate=20)),
    Scenario("dense", Conditions(clutter_rate=50)),
    Scenario("empty", births=()),
    Scenario("crowd", Conditions(clutter_rate=20), births=(), crowd=20),
    replace(_NONLINEAR.under({"range_rate_std": 0.5}), name="doppler"),
    Scenario(
        "passing",
        Conditions(position_std=3, acceleration_std=0.05, detection_probability=1),
        (Birth((-350, -25, 10, 0), (10, 2, 1, 0)), Birth((350, 25, -10, 0), (10, 2, 1, 0))),
        extent=20.0,
    ),
    Scenario(
        "fusion",
        births=(Birth((-350, -350, 10, 10), (50, 100, 2, 5)),),
        sensors=(
            SimulatedSensor("wide", 0.3, latency=0.13),
            SimulatedSensor("west", 0.2, 1.05, sees_up_to=0),
        ),
    ),
    *_ROBOT_SCENES,
)
SCENARIOS = {scenario.name: scenario for scenario in _ALL}
LASER_SCENES = {LOBBY.name: LOBBY}
NAMES = (*SCENARIOS, *LASER_SCENES)


def named(name: str) -> Scenario:
    if name in LASER_SCENES:
        raise SettingError(f"{name} is a laser's scene, and this takes point detections alone")
    if name not in SCENARIOS:
        choices = ", ".join(NAMES)
        raise SettingError(f"{unknown_name(name, NAMES, 'scenario')} (there are {choices})")
    return SCENARIOS[name]


def paper_grid() -> list[Scenario]:
    """The paper's 8 linear and 4 nonlinear cells."""
    cells = [
        {"detection_probability": seen, "clutter_rate": rate}
        for seen in (0.9, 0.95)
        for rate in (2, 5)
    ]
    linear = [_LINEAR.under(cell | {"acceleration_std": std}) for std in (1, 2) for cell in cells]
    return linear + [_NONLINEAR.under(cell) for cell in cells]
