"""The parameters by which a node chooses a scenario and changes its conditions."""

from __future__ import annotations

from dataclasses import dataclass, replace

from tfot_ros.core.declaration import Settings, setting
from tfot_ros.evaluation.laser.scene import LaserScene
from tfot_ros.evaluation.scenarios import LASER_SCENES, NAMES, SCENARIOS, Scenario
from tfot_ros.nodes.base import BaseNode


@dataclass(frozen=True, kw_only=True)
class _Choice(Settings):
    scenario: str = setting("linear", "The scene to simulate", choices=tuple(SCENARIOS))


@dataclass(frozen=True, kw_only=True)
class _AnyChoice(Settings):
    scenario: str = setting("linear", "The scene to simulate", choices=NAMES)


def declare_choice(node: BaseNode) -> Scenario:
    return SCENARIOS[node.fixed_settings(_Choice()).scenario]


def declare_scenario(node: BaseNode) -> Scenario:
    return _with_conditions(node, declare_choice(node))


def declare_any_scenario(node: BaseNode) -> Scenario | LaserScene:
    name = node.fixed_settings(_AnyChoice()).scenario
    return LASER_SCENES.get(name) or _with_conditions(node, SCENARIOS[name])


def _with_conditions(node: BaseNode, scenario: Scenario) -> Scenario:
    return replace(scenario, conditions=node.fixed_settings(scenario.conditions))
