"""Silence NumPy's floating-point warnings. Absurd input may overflow, and the fits that it spoils
are never reported."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

_IGNORE_ALL = 0


def quietly(function: F) -> F:
    """As ``np.errstate``, which before NumPy 2 is slow, and shares its state among threads."""
    if np.lib.NumpyVersion(np.__version__).major >= 2:
        return np.errstate(all="ignore")(function)
    get_state, set_state = vars(np)["geterrobj"], vars(np)["seterrobj"]

    @functools.wraps(function)
    def quiet(*arguments: Any, **keywords: Any) -> Any:
        buffer_size, _, handler = before = get_state()
        set_state([buffer_size, _IGNORE_ALL, handler])
        try:
            return function(*arguments, **keywords)
        finally:
            set_state(before)

    return cast(F, quiet)
