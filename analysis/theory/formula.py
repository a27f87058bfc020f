"""What makes a plain function a `knitrig theory` sub-command.

Its inputs are keyword-only, annotated with their range, and named with their unit. It may take a
`machine` first. It returns a frozen dataclass, whose fields are named with their units too. Three
field names are special: `machine_values` (keys of a machine file that the result fills),
`warnings` and `plots`.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, get_args

import numpy as np
from pydantic import create_model

from analysis.errors import InputError
from analysis.userfiles import Section, validate

P = ParamSpec("P")
R = TypeVar("R")


def inputs_of(function: Callable[..., Any]) -> type[Section]:
    """The keyword-only parameters, as a table that can be validated and described."""
    fields: dict[str, Any] = {
        name: (p.annotation, ... if p.default is p.empty else p.default)
        for name, p in inspect.signature(function).parameters.items()
        if p.kind is p.KEYWORD_ONLY
    }
    return create_model(function.__name__, __base__=Section, **fields)


def described_inputs(function: Callable[..., Any]) -> list[str]:
    """One line for each input, with its default or its choices."""
    lines = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            default, choices = parameter.default, get_args(parameter.annotation)
            notes = (
                [" or ".join(choices)] if choices and all(type(x) is str for x in choices) else []
            )
            if default is parameter.empty:
                notes.append("required")
            elif default is not None:
                shown = f"{default:g}" if isinstance(default, float) else str(default).lower()
                notes.append(f"default {shown}")
            lines.append(f"{name:<32} {'; '.join(notes)}".rstrip())
    return lines


def formula(function: Callable[P, R]) -> Callable[P, R]:
    """Refuse an unknown, missing or impossible input with an InputError that names it."""
    inputs = functools.cache(lambda: inputs_of(function))

    @functools.wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        given = {key: _plain(value) for key, value in kwargs.items() if key != "machine"}
        validate(inputs(), given, function.__name__)
        try:
            return function(*args, **kwargs)
        except (OverflowError, ZeroDivisionError):
            raise InputError(
                f"{function.__name__}: the inputs are too large or too small; check their units"
            ) from None

    return checked


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value
