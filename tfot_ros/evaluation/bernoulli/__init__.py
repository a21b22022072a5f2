"""The paper's rivals: Bernoulli filters that are told a scenario's true models."""

from __future__ import annotations

from tfot_ros.core.errors import InputError
from tfot_ros.evaluation.bernoulli.filter import BernoulliFilter
from tfot_ros.evaluation.bernoulli.mixture import GaussianMixture
from tfot_ros.evaluation.bernoulli.model import Model
from tfot_ros.evaluation.bernoulli.particles import Particles
from tfot_ros.evaluation.bernoulli.transforms import linearised, unscented

FILTERS = ("linear", "extended", "unscented", "particle")


def make_filter(name: str, model: Model, seed: int = 0) -> BernoulliFilter:
    """One of ``FILTERS``. On a linear model, linearising is exact, so the first two are one."""
    if name == "linear" and not model.is_linear:
        raise InputError(
            f"the linear filter cannot follow scenario {model.scenario.name!r}: "
            "choose extended, unscented or particle"
        )
    if name == "particle":
        return BernoulliFilter(model, Particles(model, seed))
    transform = unscented if name == "unscented" else linearised
    return BernoulliFilter(model, GaussianMixture(model, transform))
