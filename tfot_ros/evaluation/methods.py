"""Every method that can be compared, by name, behind one calling interface."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from tfot_ros.core import Smoother, Tracker, TrackerConfig
from tfot_ros.evaluation.bernoulli import FILTERS, BernoulliFilter, Model, make_filter
from tfot_ros.evaluation.scenarios import Scenario

Estimator = Tracker | BernoulliFilter
HINDSIGHT = "hindsight"
"""The one offline method: it sees the whole run before it answers."""
TRACKERS: dict[str, dict[str, Any]] = {
    "adaptive": {"method": "adaptive"},
    "paper": {"method": "paper"},
    "paper-gate6": {"method": "paper", "start_gate": 6.0},
    HINDSIGHT: {"method": "adaptive"},
}
ALL_BIRTHS = "unscented-all-births"
"""The paper's filters are told of the first target's birth alone. This one is told of each."""
METHODS = (*TRACKERS, *FILTERS, ALL_BIRTHS)


def rivals(scenario: Scenario) -> list[str]:
    """The Bernoulli filters that suit this scenario."""
    if not scenario.has_one_target:
        return []
    filters = ["linear"] if Model(scenario).is_linear else list(FILTERS[1:])
    return [*filters, ALL_BIRTHS] if len(scenario.births) > 1 else filters


def tracker_config(method: str, scenario: Scenario, settings: Mapping[str, Any]) -> TrackerConfig:
    """Told the noise and, where a Bernoulli filter is too, that there is one target at most."""
    told = {**scenario.sensor_settings(), "max_targets": int(scenario.has_one_target)}
    return TrackerConfig().changed({**told, **settings, **TRACKERS[method]})


def make_estimator(
    method: str, scenario: Scenario, settings: Mapping[str, Any], seed: int
) -> Estimator:
    if method in TRACKERS:
        kind = Smoother if method == HINDSIGHT else Tracker
        return kind(tracker_config(method, scenario, settings))
    if method == ALL_BIRTHS:
        return make_filter("unscented", Model(scenario, knows_all_births=True))
    return make_filter(method, Model(scenario), seed)
