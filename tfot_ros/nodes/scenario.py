"""The parameters by which a node chooses a scenario and changes its conditions."""

from __future__ import annotations

from dataclasses import dataclass, replace

from tfot_ros.core.declaration import Settings, setting
from tfot_ros.evaluation.scenarios import SCENARIOS, Scenario
from tfot_ros.nodes.base import BaseNode


@dataclass(frozen=True, kw_only=True)
class _Choice(Settings):
    scenario: str = setting("linear", "The scene to simulate", choices=tuple(SCENARIOS))


def declare_choice(node: BaseNode) -> Scenario:
    return SCENARIOS[node.fixed_settings(_Choice()).scenario]


def declare_scenario(node: BaseNode) -> Scenario:
    scenario = declare_choice(node)
    return replace(scenario, conditions=node.fixed_settings(scenario.conditions))
