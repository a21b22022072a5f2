"""Let threads take turns on one object, so that none sees it half changed."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


class Turns:
    """Holds a lock, which alone could be neither copied nor pickled. A copy has its own."""

    def __init__(self) -> None:
        self.lock = threading.RLock()

    def __reduce__(self) -> tuple[type[Turns], tuple[()]]:
        return Turns, ()


def in_turn(method: F) -> F:
    """For a method of an object that has ``_turns``."""

    @functools.wraps(method)
    def locked(self: Any, *arguments: Any, **keywords: Any) -> Any:
        with self._turns.lock:
            return method(self, *arguments, **keywords)

    return cast(F, locked)
