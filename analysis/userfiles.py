"""Reading and validating the TOML files that users write."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from analysis.errors import InputError
from analysis.readers.encoding import read_text

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Percent = Annotated[float, Field(ge=0, lt=100)]
Name = Annotated[str, Field(min_length=1, max_length=120)]


class Section(BaseModel):
    """A table of a user's file: no unknown keys, no coerced types, no NaN."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


S = TypeVar("S", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_syntax_hint(text, error)}") from None


def _syntax_hint(text: str, error: tomllib.TOMLDecodeError) -> str:
    place = re.search(r"line (\d+)", str(error))
    lines = text.splitlines() or [""]
    line = lines[min(int(place[1]), len(lines)) - 1 if place else -1].strip()
    hint = ""
    if re.search(r"=\s*-?\d+,\d", line):
        hint = "\n  Write numbers with a decimal point, not a comma."
    elif re.search("[“”„«»]", line):
        hint = '\n  Use straight quotes (").'
    elif "\\" in line:
        hint = "\n  Write a Windows path in 'single quotes' or with forward slashes."
    return f"\n  {line[:120]}{hint}"


def validate(model: type[S], data: Mapping[str, Any], source: str) -> S:
    """Build `model`, or report every problem at once with file, key and remedy."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        problems = [_describe(model, data, detail) for detail in error.errors()]
        raise InputError("\n".join(f"{source}: {problem}" for problem in problems)) from None


def suggestion(word: str, choices: list[str]) -> str:
    """The remedy for a name that is not among `choices`."""
    close = difflib.get_close_matches(word, choices, n=1)
    if close:
        return f"did you mean {close[0]!r}?"
    return f"choose from {', '.join(choices)}" if choices else "there is none to choose from"


def require_unique(kind: str, names: list[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"more than one {kind} is named {name!r}; give each its own name")


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it. Arrays of named tables are matched by name."""
    result = dict(base)
    for key, value in changes.items():
        old = result.get(key)
        if isinstance(old, dict) and isinstance(value, dict):
            result[key] = merged(old, value)
        elif _named_tables(old) and _named_tables(value):
            changed = {table["name"]: table for table in value}
            known = {table["name"] for table in base[key]}
            result[key] = [merged(table, changed.get(table["name"], {})) for table in base[key]]
            result[key] += [table for table in value if table["name"] not in known]
        else:
            result[key] = value
    return result


def flattened(data: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every value under its dotted key, such as `link.belt.stiffness_nm_rad`."""
    for key, value in data.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        elif _named_tables(value):
            for table in value:
                rest = {field: item for field, item in table.items() if field != "name"}
                yield from flattened(rest, f"{prefix}{key}.{table['name']}.")
        else:
            yield f"{prefix}{key}", value


def _named_tables(value: object) -> bool:
    """Whether `value` is an array of tables that their names tell apart."""
    if not isinstance(value, list) or not value:
        return False
    names = [table.get("name") if isinstance(table, dict) else None for table in value]
    return all(isinstance(name, str) for name in names) and len(set(names)) == len(names)


def _describe(model: type[BaseModel], data: Mapping[str, Any], detail: ErrorDetails) -> str:
    location, kind, given = detail["loc"], detail["type"], detail["input"]
    if kind == "extra_forbidden":
        problem = f"unknown key; {suggestion(str(location[-1]), _keys_at(model, location[:-1]))}"
    elif kind == "missing":
        problem = "this key is required; add it"
    elif kind == "value_error":
        problem = detail["msg"].removeprefix("Value error, ")
    elif kind == "list_type" and isinstance(given, dict):
        problem = f"write [[{location[-1]}]] with double brackets"
    elif kind in ("model_type", "dict_type"):
        problem = "should be one table of keys"
    else:
        problem = f"{detail['msg'].removeprefix('Input ')}, not {repr(given)[:60]}"
    return f"{_dotted(data, location)}: {problem}" if location else problem


def _dotted(data: Any, location: tuple[int | str, ...]) -> str:
    parts = []
    for number, step in enumerate(location, start=1):
        # pydantic puts the `kind` that chose a table's model into the path, where it is no key.
        is_kind = isinstance(data, dict) and data.get("kind") == step and number < len(location)
        if is_kind or step == "[key]":
            continue
        try:
            data = data[step]
        except (KeyError, IndexError, TypeError):
            data = None
        if isinstance(step, str):
            parts.append(step)
        else:
            name = data.get("name") if isinstance(data, dict) else None
            parts.append(name if isinstance(name, str) and name else f"#{step + 1}")
    return ".".join(parts)


def _keys_at(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    models = [model]
    for step in location:
        kinds = [(m, m.model_fields["kind"]) for m in models if "kind" in m.model_fields]
        models = [m for m, kind in kinds if step in get_args(kind.annotation)] or models
        fields = [m.model_fields[str(step)] for m in models if step in m.model_fields]
        models = [inner for field in fields for inner in _sections_in(field.annotation)] or models
    return list(dict.fromkeys(key for found in models for key in found.model_fields))


def _sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)
