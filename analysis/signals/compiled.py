"""numba compilation, with types that mypy can follow. Modules that use it are imported late."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """What it calls must be in the same file, as the cache watches no other."""
    jit = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    try:
        return cast(F, numba.njit(cache=True, **jit)(function))
    except RuntimeError:  # no folder is writable for the cache
        return cast(F, numba.njit(**jit)(function))
