"""A model's results as named figures, and how they change with one parameter."""

import csv
import inspect
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.findings import TextTable
from analysis.keys import label_of, words_and_unit
from analysis.machine import Machine, with_values
from analysis.numbers import shown
from analysis.plots import Panel, Plot, Trace
from analysis.theory.catalogue import Model
from analysis.userfiles import suggestion

_NOT_FIGURES = ("warnings", "plots", "history")
_MOST_PANELS = 6


def evaluate(model: Model, machine: Machine | None, values: Mapping[str, Any]) -> Any:
    """`values` are the model's own inputs, or else keys of the machine."""
    parameters = inspect.signature(model).parameters
    own = {key: value for key, value in values.items() if key in parameters and key != "machine"}
    if machine is None:
        if "machine" in parameters and parameters["machine"].default is inspect.Parameter.empty:
            raise InputError("this model needs a machine: name a machine file or a preset")
        return model(**values)
    if "machine" not in parameters:
        raise InputError("this model takes no machine; give its inputs with --set KEY=VALUE")
    return model(with_values(machine, {k: v for k, v in values.items() if k not in own}), **own)


def as_data(result: Any) -> Any:
    """Plain dicts and lists, as for JSON."""
    if is_dataclass(result):
        values = {field.name: getattr(result, field.name) for field in fields(result)}
        curves = [name for name, value in values.items() if isinstance(value, np.ndarray)]
        return as_data({k: v for k, v in values.items() if k not in (*_NOT_FIGURES, *curves)})
    if isinstance(result, Mapping):
        return {key: as_data(value) for key, value in result.items()}
    if isinstance(result, tuple | list):
        return [as_data(value) for value in result]
    return result.item() if isinstance(result, np.generic) else result


@dataclass(frozen=True)
class Figure:
    """One value of a result, under its dotted key."""

    key: str
    words: str
    unit: str
    value: float | bool | str | None

    @property
    def text(self) -> str:
        if isinstance(self.value, bool):
            return "yes" if self.value else "no"
        return self.value if isinstance(self.value, str) else shown(self.scaled, 5)

    @property
    def scaled(self) -> float | None:
        """In `unit`, where `value` is in the unit of the key."""
        if self.value is None or isinstance(self.value, str):
            return None
        return self.value * (1e-6 if self.unit == "MPa" else 1)


def figures_of(result: Any) -> list[Figure]:
    def walk(data: Any, path: tuple[str, ...]) -> Iterator[Figure]:
        if isinstance(data, dict | list):
            items = data.items() if isinstance(data, dict) else enumerate(data, start=1)
            for name, value in items:
                yield from walk(value, (*path, str(name)))
        else:
            words, units = zip(*map(words_and_unit, path), strict=True)
            said = " ".join(words[path[0] == "links" :])
            unit = next(filter(None, units), "")
            yield Figure(".".join(path), said, "MPa" if unit == "Pa" else unit, data)

    data = as_data(result)
    return list(walk({k: v for k, v in data.items() if k != "machine_values"}, ()))


@dataclass(frozen=True)
class Sweep:
    """`rows` has the figures at each point, by key. A point that was refused has none."""

    key: str
    points: tuple[float, ...]
    rows: tuple[dict[str, Figure], ...]
    warnings: tuple[str, ...]

    def column(self, key: str) -> list[Any]:
        return [row[key].value if key in row else None for row in self.rows]

    @property
    def figures(self) -> dict[str, Figure]:
        return {key: figure for row in self.rows for key, figure in row.items() if key != self.key}

    def chosen(self, wanted: Sequence[str] = ()) -> list[Figure]:
        """Those with `wanted` in their keys, or else the first few that change."""
        figures = self.figures
        for word in wanted:
            if not any(word in key for key in figures):
                raise InputError(f"there is no result {word!r}; {suggestion(word, list(figures))}")
        if wanted:
            return [figure for key, figure in figures.items() if any(w in key for w in wanted)]
        changing = [
            x for key, x in figures.items() if len({r[key].text for r in self.rows if key in r}) > 1
        ]
        return (changing or list(figures.values()))[:_MOST_PANELS]

    def table(self, title: str, wanted: Sequence[str] = ()) -> TextTable:
        chosen = self.chosen(wanted)
        header = (label_of(self.key), *(", ".join(filter(None, (x.words, x.unit))) for x in chosen))
        rows = tuple(
            (shown(point, 6), *(row[x.key].text if x.key in row else shown(None) for x in chosen))
            for point, row in zip(self.points, self.rows, strict=True)
        )
        return TextTable(title, header, rows)

    def plot(self, title: str, wanted: Sequence[str] = ()) -> Plot:
        """One panel for each unit."""
        numbers = [x for x in self.chosen(wanted) if not isinstance(x.value, str | bool)]
        panels: dict[str, list[tuple[Figure, Trace]]] = {}
        for series, figure in enumerate(numbers):
            scaled = [row[figure.key].scaled if figure.key in row else None for row in self.rows]
            values = [math.nan if value is None else value for value in scaled]
            trace = Trace(figure.words, self.points, values, "line", series)
            panels.setdefault(figure.unit or figure.key, []).append((figure, trace))
        drawn = []
        for (first, trace), *others in panels.values():
            label = ", ".join(filter(None, ("" if others else first.words, first.unit)))
            drawn.append(Panel(label, (trace, *(other for _, other in others))))
        return Plot(title, label_of(self.key), tuple(drawn))

    def write_csv(self, path: Path) -> None:
        """Every figure, to full precision. An existing file is not replaced."""
        keys = list(self.figures)
        with path.open("x", encoding="utf-8-sig", newline="") as file:
            columns = zip(self.points, *map(self.column, keys), strict=True)
            csv.writer(file).writerows([[self.key, *keys], *columns])


def sweep(
    model: Model, key: str, points: Sequence[float], machine: Machine | None = None, **values: Any
) -> Sweep:
    """`key` and `values` are the model's inputs, or keys of the machine."""
    rows: list[dict[str, Figure]] = []
    notes: dict[str, list[float]] = {}
    for point in points:
        try:
            result = evaluate(model, machine, values | {key: point})
            row, warnings = {x.key: x for x in figures_of(result)}, getattr(result, "warnings", ())
        except InputError as error:
            row, warnings = {}, (str(error),)
        rows.append(row)
        for warning in warnings:
            notes.setdefault(warning, []).append(point)
    if not any(rows):
        raise InputError(next(iter(notes), "a sweep needs at least one point"))
    told = [
        text if len(at) == len(rows) else f"at {key} = {', '.join(map(shown, at))}: {text}"
        for text, at in notes.items()
    ]
    return Sweep(key, tuple(points), tuple(rows), tuple(told))
