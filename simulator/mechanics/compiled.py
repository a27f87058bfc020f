"""numba compilation, with types that mypy can follow."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    jit = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **jit)(function))
    except RuntimeError:  # no folder is writable for the cache
        return cast(F, numba.njit(**jit)(function))


def inlined(function: F) -> F:
    """A part of a compiled function. It must be in the same file, as the cache watches no other."""
    return cast(F, numba.njit(error_model="numpy", forceinline=True)(function))
