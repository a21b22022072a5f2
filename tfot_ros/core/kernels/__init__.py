"""The arithmetic of a step, as pure functions on arrays.

Each is written twice: in NumPy, which defines it, and in C++ beside that. The compiled one takes
its place where it was built, so call them as ``kernels.name``, with no keywords.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable, Mapping
from typing import Any

from tfot_ros.core.kernels.assignment import best_pairs
from tfot_ros.core.kernels.boxes import box_covariances, overlaps, wobbles
from tfot_ros.core.kernels.existence import detected, ghost_factors, missed
from tfot_ros.core.kernels.filtering import (
    average,
    correct,
    geometric_variances,
    interact,
    likelihoods,
    predict,
    project,
    rescale,
    running_means,
    start,
)
from tfot_ros.core.kernels.forecasts import are_sound, evaluate, forecast_distances, widen
from tfot_ros.core.kernels.neighbours import (
    close_pairs,
    in_order,
    local_density,
    moderated,
    nearest,
    shared_offset,
)
from tfot_ros.core.kernels.sizes import (
    correct_sizes,
    measure_sizes,
    predict_sizes,
    shared_rates,
    size_ratios,
)
from tfot_ros.core.kernels.tables import greatest, join, pick, take

__all__ = [
    "are_sound", "average", "best_pairs", "box_covariances", "close_pairs", "correct",
    "correct_sizes", "detected", "evaluate", "forecast_distances", "geometric_variances",
    "ghost_factors", "greatest", "in_order", "interact", "join", "likelihoods", "local_density",
    "measure_sizes", "missed", "moderated", "nearest", "overlaps", "pick", "predict",
    "predict_sizes", "project", "rescale", "running_means", "shared_offset", "shared_rates",
    "size_ratios", "start", "take", "widen", "wobbles",
]  # fmt: skip

Kernels = Mapping[str, Callable[..., Any]]


def _load() -> tuple[Kernels, str]:
    # It lies at the top of the package, where a checkout finds the one that colcon has built.
    try:
        module = importlib.import_module("tfot_ros._kernels")
        return {name: getattr(module, name) for name in __all__}, "compiled"
    except ModuleNotFoundError:
        return {}, "NumPy, since the compiled ones were not built"
    except (ImportError, AttributeError) as error:
        return {}, f"NumPy, since the compiled ones do not load: {error}"


TWINS: Kernels = {name: globals()[name] for name in __all__}
COMPILED, IN_USE = _load()
globals().update(COMPILED)
