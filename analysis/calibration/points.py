"""Calibration points, taken from two columns of a table."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.readers import ReadOptions, read_table, unit_factor
from analysis.records import Channel


@dataclass(frozen=True, eq=False)
class Points:
    loads: Channel
    readings: Channel
    warnings: tuple[str, ...]


def read_points(
    path: str | Path, loads: str, readings: str, options: ReadOptions | None = None
) -> Points:
    """The options' scale and unit are those of the loads: a factor on both columns would cancel.
    Readings in a unit of the same kind are converted to that unit too."""
    options = options or ReadOptions()
    table = read_table(path, replace(options, unit=None, scale=None))
    x, y = table.column(loads), table.column(readings)
    if x is y:
        raise InputError(f"{path}: --x and --y both name the column {x.name!r}")
    warnings = list(table.warnings)
    has_x, has_y = ~np.isnan(x.values), ~np.isnan(y.values)
    if halves := int((has_x != has_y).sum()):
        warnings.append(f"{path}: rows left out for want of {x.name} or {y.name}: {halves}")
    x, y = (replace(column, values=column.values[has_x & has_y]) for column in (x, y))
    unit = options.unit
    if options.scale is not None:
        x = replace(x, values=x.values * options.scale, unit=unit)
    elif unit:
        x = _converted(x, unit) if x.unit else replace(x, unit=unit)
        if x.unit != unit:
            raise InputError(
                f"{path}: {x.name!r} is in {x.unit}, which does not convert to --unit {unit}; "
                "--x must name the load, and --scale can give the factor"
            )
    return Points(x, _converted(y, unit) if unit else y, tuple(warnings))


def _converted(column: Channel, unit: str) -> Channel:
    factor = unit_factor(column.unit, unit) if column.unit and column.unit != unit else None
    return column if factor is None else replace(column, values=column.values * factor, unit=unit)
