"""The arithmetic of a step, as pure functions on arrays.

Each is written twice: in NumPy, which defines it, and in C++ beside that. The compiled one takes
its place where it was built, so call them as ``kernels.name``, with no keywords.
"""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Callable, Mapping
from typing import Any

from tfot_ros.core.kernels.assignment import best_pairs
from tfot_ros.core.kernels.boxes import box_covariances, overlaps, wobbles
from tfot_ros.core.kernels.covariances import usable_covariances
from tfot_ros.core.kernels.evidence import (
    background,
    ghost_factors,
    interpolated,
    probabilities,
    steadied,
)
from tfot_ros.core.kernels.existence import born, carried, detected, expectations, missed, summaries
from tfot_ros.core.kernels.filtering import (
    average,
    correct,
    drawn,
    elongation,
    interact,
    likeliest,
    likelihoods,
    predict,
    project,
    rescale,
    scaled,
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
from tfot_ros.core.kernels.segments import commonest, nearest_boxes, partition, set_means, united
from tfot_ros.core.kernels.selection import equal, greatest, split, within
from tfot_ros.core.kernels.sightings import sightings
from tfot_ros.core.kernels.sizes import (
    correct_sizes,
    looming,
    measure_sizes,
    predict_sizes,
    sides,
    size_ratios,
    start_sizes,
)
from tfot_ros.core.kernels.statistics import (
    capped_means,
    finite_mean,
    gaps,
    nudged,
    running_means,
    tallied,
    third_differences,
)
from tfot_ros.core.kernels.tables import appended, join, pick, records, take

Kernels = Mapping[str, Callable[..., Any]]
TWINS: Kernels = {name: each for name, each in globals().items() if inspect.isfunction(each)}
"""The NumPy forms: all the functions that are imported above."""


def _load() -> tuple[Kernels, str]:
    # It lies at the top of the package, where a checkout finds the one that colcon has built.
    try:
        module = importlib.import_module("tfot_ros._kernels")
        return {name: getattr(module, name) for name in TWINS}, "compiled"
    except ModuleNotFoundError:
        return {}, "NumPy, since the compiled ones were not built"
    except (ImportError, AttributeError) as error:
        return {}, f"NumPy, since the compiled ones do not load: {error}"


COMPILED, IN_USE = _load()
globals().update(COMPILED)
